"""Progress on standard error: two lines that leave no trace, or a few plain ones in a log."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import RenderableType
from rich.table import Column
from rich.text import Text

from sizing.cli.terminal import err
from sizing.progress import COMPILING, Progress

_FIRST_PAUSE_S = 5
_PAUSE_GROWTH = 3  # so that even a day's work logs about ten lines


class _Display(bars.Progress):
    """Stages may overlap. Each keeps its own time left, and the newest unfinished one is shown."""

    note = ""

    def __init__(self) -> None:
        super().__init__(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(bar_width=20),
            bars.MofNCompleteColumn(table_column=Column(no_wrap=True)),
            bars.TimeRemainingColumn(table_column=Column(no_wrap=True)),
            console=err,
            transient=True,
            disable=not err.is_interactive,
            redirect_stdout=False,
            speed_estimate_period=3600,  # by default, steps over 30 s apart show no time left
        )

    def get_renderables(self) -> Iterable[RenderableType]:
        running = [task for task in self.tasks if not task.finished] or self.tasks
        yield self.make_tasks_table(running[-1:])
        yield Text(self.note, no_wrap=True, overflow="ellipsis")


@contextmanager
def shown_progress() -> Iterator[Progress]:
    display, tasks = _Display(), dict[str, bars.TaskID]()
    started_s, due_s, unlogged = time.monotonic(), 0.0, ""

    def update(stage: str, done: int, total: int, note: str) -> None:
        nonlocal due_s, unlogged
        if is_new := stage not in tasks:
            tasks[stage] = display.add_task(stage, total=total)
            display.start()
        if done < total:  # rich takes a task that has once been full to be finished for good
            display.tasks[tasks[stage]].finished_time = None
        display.note = note
        display.update(tasks[stage], completed=done, total=total)
        if not display.disable:
            return
        passed_s = time.monotonic() - started_s
        line = stage + f" {done:,}/{total:,}" * (total > 1) + f" - {note}" * bool(note)
        if is_new if stage == COMPILING else passed_s >= due_s:
            due_s, unlogged = max(_FIRST_PAUSE_S, _PAUSE_GROWTH * passed_s), ""
            err.print(line, soft_wrap=True)
        elif note and total > 1 and stage != COMPILING:
            unlogged = line

    try:
        yield update
        if unlogged:  # such as how many points were reused
            err.print(unlogged, soft_wrap=True)
    finally:
        if not display.disable:  # or rich would end the log with an empty line
            display.stop()
