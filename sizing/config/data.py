"""[data]: where the measurements are, and what a file cannot say about itself."""

from sizing.config.fields import FilePath, Table


class DataConfig(Table):
    """The measured or modelled record."""

    file: FilePath | tuple[FilePath, ...] | None = None
    """A path, a glob or a list of them."""
    example: str | None = None
    """A built-in record, in place of `file`."""
    column: int | str | tuple[int | str, ...] | None = None
    """The column's name, or its number from 1."""
    unit: str | None = None
    """The column's unit, if the file does not say it."""
    start: str | None = None
    """The first time to use, inclusive."""
    end: str | None = None
    """Where to stop, exclusive."""
