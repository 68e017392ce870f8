"""Find a user's files, unpack archives, and keep what is read within bounds."""

import bz2
import glob
import gzip
import hashlib
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

from sizing.config.bounds import MAX_ROWS
from sizing.disk.text import as_utf8
from sizing.errors import InputError
from sizing.readers.table.dialect import join_quoted_breaks, without_line_quotes

MAX_BYTES = 2_000_000_000
"""For one file, and for all that one archive expands to."""
_MAX_EXPANSION = 200
"""Measurements shrink about 3 to 30 times. Applies above `_ALWAYS_UNPACKED_BYTES`."""
_ALWAYS_UNPACKED_BYTES = 50_000_000
_MAX_NESTING = 3
_HEAD_LINES = 2000
_HEAD_BYTES = 4_000_000
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGED = (
    OSError, EOFError, ValueError, LookupError, TypeError, OverflowError, RuntimeError, zlib.error,
    lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError,
)  # fmt: skip


@dataclass(frozen=True)
class Source:
    """The contents of one file, or of one member of an archive."""

    name: str
    raw: bytes
    encoding: str | None = None

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()

    @cached_property
    def text(self) -> tuple[bytes, str]:
        """The contents as UTF-8 with plain line ends, and the encoding that they were in."""
        problem = f"{self.name} is not in {self.encoding}"
        with if_damaged(problem, "Correct data.encoding, or leave it out."):
            text, encoding = as_utf8(self.raw, self.encoding)
        return without_line_quotes(text), encoding

    @cached_property
    def head(self) -> list[str]:
        """The first lines, which are enough to tell how the file is written."""
        start = self.text[0][:_HEAD_BYTES]
        count = _HEAD_LINES + len(start) - len(start.lstrip(b"\n"))
        lines = start.split(b"\n", count)
        if len(lines) > count or len(self.text[0]) > _HEAD_BYTES:
            lines.pop()
        text = b"\n".join(lines).decode().replace("\0", "").replace("\x1a", "")
        return (join_quoted_breaks(text) if '"' in text else text).split("\n")


def find_files(patterns: Iterable[str]) -> list[Path]:
    """The files that paths, folders and globs name, each once, in the order of their names."""
    found: set[Path] = set()
    for pattern in patterns:
        path = Path(pattern)
        with if_damaged(f"Cannot read {pattern}", "Check the path."):
            paths = _in_folder(path) if path.is_dir() else _matches(path)
        if not paths:
            raise InputError(
                f"No file is found at {pattern}. Check the path; in a config, a relative one "
                "starts from the config's folder."
            )
        found.update(paths)
    return sorted(found)


def read_source(path: Path) -> Source:
    """One file as it is."""
    with if_damaged(f"Cannot read {path}", "Check the path."):
        if path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:
                raw = file.read() if path.is_file() else file.read(MAX_BYTES + 1)
            if len(raw) <= MAX_BYTES:
                return Source(path.name, raw)
    raise InputError(
        f"{path} is larger than {MAX_BYTES / 1e9:g} GB, the most that one file may hold. "
        "Split it by month, or export only the columns that you need."
    )


def unpack(source: Source) -> Iterator[Source]:
    """The members of an archive, or else the file itself."""
    with if_damaged(f"{source.name} cannot be unpacked", "Fetch it again, or unpack it yourself."):
        yield from _unpack(source, _Budget(source), _MAX_NESTING)


@contextmanager
def if_damaged(problem: str, remedy: str, *own_errors: type[Exception]) -> Iterator[None]:
    """A library can fail on a damaged file in many ways, which users need as one plain error."""
    try:
        yield
    except InputError:
        raise
    except _DAMAGED + own_errors as error:
        raise InputError(
            f"{problem}: {getattr(error, 'strerror', None) or error}. {remedy}"
        ) from None


def check_rows(count: int, what: str) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"{what} has {count:,} rows; the most that can be read is {MAX_ROWS:,}. "
            "Use a shorter period or a longer step."
        )


class _Budget:
    """The bytes that an archive may still expand to."""

    def __init__(self, archive: Source) -> None:
        self.name = archive.name
        allowed = max(len(archive.raw) * _MAX_EXPANSION, _ALWAYS_UNPACKED_BYTES)
        self.limit = self.left = min(allowed, MAX_BYTES)

    def require(self, size: int) -> None:
        if size > self.left:
            raise InputError(
                f"{self.name} expands to more than {self.limit / 1e6:,.0f} MB; an archive may "
                f"grow {_MAX_EXPANSION} times, up to {MAX_BYTES / 1e9:g} GB. If it is sound, "
                "unpack it and name the files that you need."
            )

    def read(self, stream: IO[bytes]) -> bytes:
        pieces = []
        while piece := stream.read(1 << 22):
            self.require(len(piece))
            self.left -= len(piece)
            pieces.append(piece)
        return b"".join(pieces)


def _unpack(source: Source, budget: _Budget, depth: int) -> Iterator[Source]:
    for member in _members(source, budget):
        if member is source:
            yield source
        elif depth:
            yield from _unpack(member, budget, depth - 1)
        else:
            raise ValueError("its archives are nested too deeply")


def _members(source: Source, budget: _Budget) -> Iterator[Source]:
    file = io.BytesIO(source.raw)
    opener = next((o for magic, o in _STREAMS.items() if source.raw.startswith(magic)), None)
    if opener:
        with opener(file) as stream:
            yield Source(PurePosixPath(source.name).stem, budget.read(stream))
    elif source.raw.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file) as archive:
            budget.require(sum(entry.file_size for entry in archive.infolist()))
            if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {*archive.namelist()}:
                yield source
                return
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if not entry.is_dir() and not _is_hidden(entry.filename):
                    with archive.open(entry) as stream:
                        yield Source(f"{source.name}/{entry.filename}", budget.read(stream))
    elif source.raw[257:262] == b"ustar":
        with tarfile.open(fileobj=file, mode="r:") as bundle:
            for item in bundle:
                is_wanted = item.isfile() and not _is_hidden(item.name)
                if is_wanted and (part := bundle.extractfile(item)):
                    yield Source(f"{source.name}/{item.name}", budget.read(part))
    else:
        yield source


def _in_folder(folder: Path) -> list[Path]:
    """Its own files or, if it has none, those below it, as in a folder for each year."""
    for pattern in ("*", "**/*"):
        paths = [
            path
            for path in folder.glob(pattern)
            if path.is_file() and not any(map(_is_hidden, path.relative_to(folder).parts))
        ]
        if paths:
            return paths
    return []


def _matches(pattern: Path) -> list[Path]:
    """Folders that exist are taken literally, so that brackets in their names do no harm."""
    if pattern.exists():
        return [pattern]
    root = next((folder for folder in pattern.parents if folder.is_dir()), Path())
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    return [p for name in names if (p := root / name).is_file() and not _is_hidden(p.name)]


def _is_hidden(name: str) -> bool:
    """The by-products of macOS, of an open workbook and of Spark."""
    return PurePosixPath(name).name.startswith((".", "~$", "_SUCCESS"))
