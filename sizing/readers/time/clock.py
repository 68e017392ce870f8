"""What a file, or the definition of its format, says about its times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, Self

from sizing.config.data import zone

Stamps = Literal["start", "middle", "end", "interval"]
"""With "interval" the file gives whole intervals, so `data.stamps` has nothing to settle."""


@dataclass(frozen=True)
class StatedZone:
    """A zone as a file names it."""

    name: str
    """As `data.timezone` takes it."""
    is_certain: bool = True
    """If not, as with a logger's setting or an abbreviation, `data.timezone` overrules it."""
    other: str | None = None
    """The same zone with or without summer time, which the rows may show to be the one in use."""
    doubtful_word: str | None = None
    """An abbreviation that people also use in another sense."""
    may_be_shared: bool = True
    """Whether other files with no zone may be taken to keep it too."""


UTC = StatedZone("UTC")


@dataclass(frozen=True)
class Clock:
    """Each field is left at its default where the file is silent."""

    zone: StatedZone | None = None
    stamps: Stamps | None = None
    columns: tuple[int, ...] = ()
    """The positions that hold the time."""
    date_pattern: str = ""
    """Such as "DD/MM/YYYY"."""
    first_time: str | None = None
    step_s: float | None = None
    is_standard_time: bool = False
    """Whether the times ignore summer time, in whatever zone they are."""
    may_be_typical: bool = False
    """Whether the format is one whose months can come from different years."""
    unread_zone: str = ""
    """Words that seem to state a zone, which count only if no other is known."""
    sampled_after_s: float | None = None
    """How long after its stamp each value was sampled, where it is no mean over the step."""

    def with_unread_zone(self, words: Sequence[str]) -> Self:
        """LST is local standard time, or the solar time that is nearest it."""
        said = words[0] if words else self.unread_zone
        is_standard = self.is_standard_time or bool(re.search(r"(?i)\blst\b|local standard", said))
        return replace(self, unread_zone=said, is_standard_time=is_standard)

    def changing_zone(self, given: str | None) -> str | None:
        """A zone with summer time that the times may follow. `given` is `data.timezone`."""
        names = [self.zone.name, self.zone.other] if self.zone else []
        if not (self.is_standard_time or (self.zone and self.zone.is_certain)):
            names.insert(0, given)
        return next((name for name in names if name and zone(name).utcoffset(None) is None), None)


def offset_name(hours: float) -> str:
    """An offset as `data.timezone` takes it."""
    minutes = round(abs(hours) * 60)
    return f"{'-' if hours < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}" if minutes else "UTC"


def standard_time(name: str) -> str:
    """A zone's offset in its winter."""
    offsets = (datetime(2021, month, 15, tzinfo=zone(name)).utcoffset() for month in (1, 7))
    return offset_name(min(offset or timedelta() for offset in offsets) / timedelta(hours=1))


def fixed_zone(hours: float) -> StatedZone | None:
    return StatedZone(offset_name(hours)) if abs(hours) <= 14 else None


def stamps_in(heading: str) -> Stamps | None:
    """Which end of its interval a column such as "PeriodEnd" or "Hour Ending" gives."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)
    found = {word.lower() for word in words}
    starts = found & {"start", "starting", "begin", "beginning", "from", "von", "beginn"}
    ends = found & {"end", "ending", "ended", "periodend", "hourending", "endtime", "bis", "ende"}
    if starts:
        return None if ends else "start"
    return "end" if ends or "HE" in words else None
