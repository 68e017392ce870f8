"""Build each distinct plant of a sweep once, and hold a record only while it is needed."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from sizing.config.data import Column, DataConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.companions import Given, plant_with_companions
from sizing.plant.series import PlantSeries
from sizing.readers.load import period_reader
from sizing.readers.record import Record
from sizing.studies.sweep.grid import Grid

# Any other table, also one added later, is taken to shape the plant.
_NOT_OF_THE_PLANT = {"limits", "battery", "controller", "search", "economics"}


class Plants:
    """Yields each plant, or the error in building it, with the points that share it."""

    def __init__(self, grid: Grid, given: Given) -> None:
        tables = (name for name, series in vars(given).items() if series is not None)
        tables = ("refine.sample" if name == "sample" else name for name in tables)
        stood_in_for = {f"{name}.{key}" for name in tables for key in ("file", "example")}
        if keys := grid.axes.keys() & stood_in_for:
            raise InputError(
                f"The pandas data stands in for the record, so sweeping {min(keys)} would change "
                "nothing. Leave one of them out."
            )
        self._grid, self._given = grid, given
        groups = defaultdict(list)
        for point in range(len(grid)):
            described = repr(grid.config_at(point).model_dump(exclude=_NOT_OF_THE_PLANT))
            groups[hashlib.sha256(described.encode()).digest()].append(point)
        # Plants on one record run one after the other, so that it can then be let go.
        by_record = defaultdict(list)
        for points in groups.values():
            by_record[_records_of(grid.config_at(points[0]))].append(points)
        self._groups = [(tables, points) for tables, same in by_record.items() for points in same]
        self._last_use = {
            table: turn for turn, (tables, _) in enumerate(self._groups) for table in tables
        }

    def __len__(self) -> int:
        return len(self._groups)

    def __iter__(self) -> Iterator[tuple[PlantSeries | Exception, list[int]]]:
        records = _Records(self._last_use)
        for turn, (tables, points) in enumerate(self._groups):
            records.start(turn, tables)
            plant: PlantSeries | Exception
            try:
                plant = plant_with_companions(
                    self._grid.config_at(points[0]), self._given, records.read
                )
            except Exception as error:
                plant = error
            yield plant, points


def _records_of(config: Config) -> tuple[DataConfig, ...]:
    tables = (config.data, *(source.data for source in config.sources))
    return tuple(table.without_period() for table in tables if table)


class _Records:
    """`read_record`, remembering each parsed file or refusal until the last plant that needs it."""

    def __init__(self, last_use: dict[DataConfig, int]) -> None:
        self._last_use = last_use
        self._until = 0
        self._held: dict[object, tuple[int, Callable[[DataConfig], Record] | str]] = {}

    def start(self, turn: int, tables: tuple[DataConfig, ...]) -> None:
        self._held = {key: held for key, held in self._held.items() if held[0] >= turn}
        self._until = max((self._last_use[table] for table in tables), default=turn)

    def read(
        self,
        data: DataConfig,
        columns: Sequence[Column] | None = None,
        *,
        directions: Sequence[Column] = (),
    ) -> Record:
        whole = data.without_period()
        key = whole, None if columns is None else tuple(columns), tuple(directions)
        if key not in self._held:
            # A site derives tables of its own from [data]; they last as long as that does.
            until = self._last_use.get(whole, self._until)
            try:
                self._held[key] = until, lru_cache(1)(period_reader(whole, columns, directions))
            except InputError as error:
                self._held[key] = until, str(error)
        cut = self._held[key][1]
        if isinstance(cut, str):
            raise InputError(cut)
        return cut(data)
