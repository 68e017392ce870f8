"""The command that assesses a plan from the layout editor, as each shell takes it."""

import json
import re
import shlex
from collections.abc import Callable, Mapping
from typing import Any

from sizing.config.overrides import parse_assignments

PLAN = "\uffff"
"""Stands for the download's name, which the page fills in. No text holds it."""

# Between double quotes, some shell still reads these. PowerShell takes curly quotes for straight.
_READ_IN_QUOTES = re.compile(r'["$`%!\u201c-\u201e]|\\\\|\\$')


def commands(config_name: str, overrides: Mapping[str, Any]) -> dict[str, str]:
    """By the shells that take it: one for all, unless a name holds a sign such as $ or %."""
    words = ["sizing", "site", re.sub("^-", "./-", config_name), "--out", f"results/{PLAN}"]
    for key, value in overrides.items():
        words += ["--set", _assignment(key, value)]
    shells: dict[str, list[str]] = {}
    for shell, quoted in _QUOTING.items():
        shells.setdefault(" ".join(_word(word, quoted) for word in words), []).append(shell)
    return {", ".join(names): command for command, names in shells.items()}


def _assignment(key: str, value: Any) -> str:
    bare = f"{key}={value}"
    is_text = isinstance(value, str) and "\n" not in value
    return (
        bare if is_text and parse_assignments([bare]) == {key: value} else f"{key}={_toml(value)}"
    )


def _toml(value: Any) -> str:
    """Text takes single quotes, since no two shells pass a double one on alike."""
    if isinstance(value, dict):
        pairs = (f"{_key(key)}={_toml(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str) and not re.search(r"'''|[\x00-\x1f]", value):
        return f"'''{value}'''" if "'" in value else f"'{value}'"
    return json.dumps(value, ensure_ascii=False)


def _key(key: str) -> str:
    if re.fullmatch(r"[\w-]+", key, re.ASCII):
        return key
    return json.dumps(key, ensure_ascii=False) if "'" in key else _toml(key)


def _word(word: str, quoted: Callable[[str], str]) -> str:
    if re.fullmatch(rf"[\w./={PLAN}-]+", word, re.ASCII):
        return word
    return quoted(word) if _READ_IN_QUOTES.search(word) else f'"{word}"'


def _for_cmd(word: str) -> str:
    """A percent sign can be escaped only outside the quotes."""
    escaped = re.sub(r'\\+(?=["%]|$)', r"\g<0>\g<0>", word).replace('"', '""')
    return '"' + re.sub("%+", lambda signs: '"' + "^%" * len(signs[0]) + '"', escaped) + '"'


def _for_powershell(word: str) -> str:
    return "'" + re.sub(r"['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"


_QUOTING = {"Command Prompt": _for_cmd, "PowerShell": _for_powershell, "macOS, Linux": shlex.quote}
