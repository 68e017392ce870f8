"""[forecast] and [schedule]: the series that go with the record."""

from typing import Literal, Self

from pydantic import model_validator

from sizing.config.data import DataConfig
from sizing.config.fields import Duration
from sizing.language.phrases import listed


class Companion(DataConfig):
    """A second series, which may be another column of the record's own file."""

    @property
    def own_keys(self) -> dict[str, object]:
        """Those of the keys of [data] that it sets."""
        keys = ((key, getattr(self, key)) for key in DataConfig.model_fields)
        return {key: value for key, value in keys if value not in (None, ())}

    def as_data(self, record: DataConfig | None) -> DataConfig:
        """With no file, all keys but the column default to the record's."""
        if record is None or self.file or self.example:
            return DataConfig().model_copy(update=self.own_keys)
        return record.model_copy(update={"column": None, **self.own_keys})


class ForecastConfig(Companion):
    """A forecast of what [data] holds, which goes through the same plant. It also takes the keys
    of [data]; with no file, all but `column` default to those."""

    known_ahead: Duration | None = None
    """How long before its time each value is known, such as "2h"."""
    kind: Literal["perfect"] | None = None
    """In place of all the other keys: the record is its own forecast, as a best case."""

    @model_validator(mode="after")
    def _perfect_or_given(self) -> Self:
        if self.kind and (others := [*self.own_keys, *self.given(["known_ahead"])]):
            raise ValueError(f'kind = "perfect" stands alone, so remove it or {listed(others)}')
        if not (self.kind or self.known_ahead):
            raise ValueError(
                'give known_ahead, how long before its time each value is known, such as "2h"; or '
                'use kind = "perfect"'
            )
        return self


class ScheduleConfig(Companion):
    """Your own schedule, as power, for a `schedule` limit. Without it the controller declares
    one. It takes the keys of [data]; with no file, all but `column` default to those."""
