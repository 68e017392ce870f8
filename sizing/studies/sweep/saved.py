"""The finished points of a folder: one small file each, named after all that decided it."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from pydantic import TypeAdapter

from sizing.config.schema import Config
from sizing.disk.locks import held
from sizing.disk.staging import staged
from sizing.errors import NotReplacedError
from sizing.plant.series import PlantSeries
from sizing.studies.sweep.point import Answer
from sizing.studies.versions import library_versions
from sizing.version import __version__

_SAVED = TypeAdapter(Answer)


def plant_key(plant: PlantSeries) -> str:
    """The input's hash, and the series itself, which also covers a time zone given by pandas."""
    clock = plant.time[0].isoformat(), plant.step_s, plant.joins, plant.utc, str(plant.zone)
    facts = plant.input_hash, clock, plant.rated_kw, plant.span_kw
    series = plant.power_kw, plant.forecast.power_kw if plant.forecast else None, plant.schedule_kw
    values = b"|".join(b"" if own is None else own.tobytes() for own in series)
    return hashlib.sha256(repr(facts).encode() + values).hexdigest()


def point_key(config: Config, plant: str) -> str:
    given = config.as_dict(), config.prices_in_dollars
    facts = json.dumps([_made_with(), plant, *given], sort_keys=True)
    return hashlib.sha256(facts.encode()).hexdigest()[:32]


def _made_with() -> dict[str, object]:
    return {"package_version": __version__, "library_versions": library_versions()}


@dataclass(frozen=True)
class SavedPoints:
    """Without a folder, nothing is kept."""

    folder: Path | None = None

    def get(self, key: str) -> Answer | None:
        """A file that is damaged counts as missing."""
        if self.folder is None:
            return None
        try:
            return _SAVED.validate_json((self.folder / f"{key}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def put(self, key: str, answer: Answer) -> None:
        if self.folder is not None and answer.is_final:
            text = json.dumps(asdict(answer) | _made_with())
            # A damaged file that is held open only means that its point runs again next time.
            with suppress(NotReplacedError), staged(self.folder) as scratch:
                (scratch / f"{key}.json").write_text(text, encoding="utf-8")


@contextmanager
def claimed(folder: Path | None) -> Iterator[SavedPoints]:
    """Keep other sweeps out of the folder. One thread may claim it more than once."""
    if folder is None:
        yield SavedPoints()
        return
    busy = f"Another sweep is running in {folder}. Wait for it to end, or choose another folder."
    with held(folder / "points", if_busy=busy):
        yield SavedPoints(folder / "points")
