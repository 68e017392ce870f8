"""Where a config came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Origin:
    """All origins are equal, so that configs are told apart by their keys alone."""

    file: str = field(default="", compare=False)
    """The full path, or empty if it was no file."""
    overrides: Mapping[str, Any] = field(default_factory=dict, compare=False)
