"""`sizing rules`: the presets for [[limits]]."""

import textwrap
from typing import TYPE_CHECKING, Any

import typer

from sizing.cli import options, terminal
from sizing.language.phrases import inline_table

if TYPE_CHECKING:
    from sizing.config.presets import Part


def register(app: typer.Typer) -> None:
    app.command("rules", help="List the grid rules that a limit can name as its preset.")(_rules)


def _rules(as_json: options.Json = False) -> None:
    from sizing.config.presets import RULE_CAVEAT, RULES

    rules: dict[str, dict[str, Any]] = {
        name: {
            "limits": [_keys(part) for part in rule.parts],
            "source": f"{rule.source}.",
            "caveat": f"{rule.caveat} {RULE_CAVEAT}".lstrip(),
        }
        for name, rule in RULES.items()
    }
    if as_json:
        terminal.print_json(rules)
        return
    for name, rule in RULES.items():
        terminal.out.print(name, style="bold")
        lines = [
            *map(_spelt, rule.parts),
            f"Source: {rules[name]['source']}",
            rules[name]["caveat"],
        ]
        for line in lines:
            width = terminal.out.width
            text = textwrap.fill(
                f"  {line}", width, subsequent_indent="    ", break_on_hyphens=False
            )
            terminal.out.print(text)
        terminal.out.print()
    terminal.print_prose('Name one under [[limits]], as in preset = "tohoku".')


def _keys(part: "Part") -> dict[str, Any]:
    extra = {"within_kw": part.within_kw, "charges_as_shares_of_price": part.charges}
    return part.keys | {key: value for key, value in extra.items() if value}


def _spelt(part: "Part") -> str:
    keys = {k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in part.keys.items()}
    text = inline_table(keys).strip("{ }")
    if part.within_kw:
        text += ", but at least {:,g} kW and at most {:,g} kW".format(*part.within_kw)
    if part.charges:
        bands = (
            f"{100 * share:g} % of it from {pct:g} % of the rating" for pct, share in part.charges
        )
        text += f"; charged by economics.price_per_mwh: {', and '.join(bands)}"
    return text
