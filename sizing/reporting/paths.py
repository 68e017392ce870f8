"""Short names for files, by their text alone: a result may come from any system."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

Parts = tuple[str, ...]

_ROOT = re.compile(r"[A-Za-z]:[\\/]+|[\\/]+")
# In a sentence, a slash after a word is a unit's or a web address's.
_START = re.compile(r"(?<![^\s'\"`(\[{=,])(?:[A-Za-z]:[\\/]|[\\/])")
_WORD = r"[^\s\\/\"]+"
# A word that ends a clause or a file's name is not followed by more of the same folder's name.
_INNER_WORD = rf"(?![^\s\\/]*\.[A-Za-z]\w{{1,6}}\s){_WORD}(?<![.,:;'])"
_FOLDERS = re.compile(
    rf"(?:[^\\/\"\n:]*[^\\/\"\s:]\\+|(?:{_INNER_WORD} ){{0,5}}{_WORD}[\\/]+)*(?=[^\s\\/])"
)
# Without a drive, the first folder is one word: "$ /kWh or $/kW" is no path.
_TOP_FOLDER = re.compile(rf"[A-Za-z]:|[\\/]+{_WORD}[\\/]")
_END_OF_NAME = re.compile(r"(?![\w-]|\.\w)")


def is_absolute(path: str) -> bool:
    return bool(_ROOT.match(path))


def parts_of(path: str) -> Parts:
    """A drive counts as a folder named after its letter."""
    plain = re.sub(r"^[\\/]+[?.][\\/]+(?:UNC[\\/]+)?", "", path)
    plain = re.sub(r"^([A-Za-z]):", r"\1", plain)
    return tuple(part for part in re.split(r"[\\/]+", plain) if part not in ("", "."))


def short_names(paths: Iterable[str]) -> dict[Parts, str]:
    """Each file's name, with just the folders that tell it from others or hold a wildcard."""
    distinct = set(map(parts_of, paths))
    endings = Counter(parts[start:] for parts in distinct for start in range(len(parts)))
    names = {}
    for parts in distinct:
        wild = (at for at, part in enumerate(parts) if "*" in part or "?" in part)
        start = next(wild, len(parts) - 1)
        while start > 0 and endings[parts[start:]] > 1:
            start -= 1
        names[parts] = "/".join(parts[start:]) or "."
    return names


class Shortener:
    """Shortens the paths in a message: the known ones to their `names`, others to their last part.

    Folders that are known are matched exactly, whatever spaces and signs their names hold.
    """

    def __init__(self, names: Mapping[str, str], folders: Iterable[str], texts: Iterable[str]):
        """`texts` are the user's own, and stay as they are even if they look like paths."""
        self._known: dict[str, str | None] = {}
        for path in (*names, *(f"{folder}/" for folder in folders)):
            for spelt in _spellings(path):
                ends = (found.end() for found in re.finditer(r"[\\/]+", spelt))
                self._known |= dict.fromkeys(spelt[:end] for end in ends if parts_of(spelt[:end]))
        for text in texts:
            for spelt in (text, text.replace("\\", "\\\\")):
                tails = (spelt[found.start() :] for found in _START.finditer(spelt))
                self._known |= {tail: tail for tail in tails if parts_of(tail)}
        for path, name in names.items():
            self._known |= dict.fromkeys(_spellings(path), name)
        self._lengths = sorted(set(map(len, self._known)), reverse=True)

    def __call__(self, message: str) -> str:
        pieces, done = [], 0
        while found := _START.search(message, done):
            short, end = self._shortened(message, found.start())
            pieces += [message[done : found.start()], short]
            done = end
        return "".join(pieces) + message[done:]

    def _shortened(self, message: str, start: int) -> tuple[str, int]:
        """What to write for the path at `start`, and where the message goes on."""
        for length in self._lengths:
            end = start + length
            if end <= len(message) and (known := message[start:end]) in self._known:
                name = self._known[known]
                if name is None:
                    return "", _after_folders(message, end)
                if _END_OF_NAME.match(message, end):
                    return name, end
        root = _ROOT.match(message, start)
        assert root
        end = _after_folders(message, root.end())
        is_path = end > root.end() and _TOP_FOLDER.match(message, start)
        return ("", end) if is_path else (root[0], root.end())


def _after_folders(message: str, start: int) -> int:
    found = _FOLDERS.match(message, start)
    return found.end() if found else start


def _spellings(path: str) -> Iterator[str]:
    """As given, as either system writes it, and as Python and TOML quote it."""
    windows = path.replace("/", "\\")
    for spelt in {path, path.replace("\\", "/"), windows}:
        yield spelt
        yield spelt.replace("\\", "\\\\")
