"""Size one point of a sweep.

This is all that a worker needs, so it stays clear of xarray and the readers, which load slowly.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.series import PlantSeries
from sizing.progress import silent
from sizing.search.evaluation import Evaluation
from sizing.search.holdout import holdout
from sizing.search.optimise import optimise
from sizing.search.problem import Problem
from sizing.studies.design import wording


class Task(NamedTuple):
    key: str
    """Stands for everything that decides the answer."""
    config: Config
    plant: PlantSeries


@dataclass(frozen=True)
class Answer:
    status: Literal["passed", "no design", "bad input", "failed"]
    reason: str = ""
    controller_kind: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of_error(cls, error: Exception) -> Self:
        if isinstance(error, InputError):
            return cls("bad input", str(error))
        return cls("failed", f"The point failed with {type(error).__name__}: {error}")

    @property
    def is_final(self) -> bool:
        """An error may not happen next time, so it is never saved."""
        return self.status in ("passed", "no design")


WORKER_DIED = Answer(
    "failed",
    "The worker died each time that it ran this point, perhaps for lack of memory. Give it "
    "more, or use a shorter record, and run the sweep again.",
)


def solve(key: str, config: Config, plant: PlantSeries, threads: int = 1) -> tuple[str, Answer]:
    """The key goes back with the answer, since points finish in any order."""
    try:
        return key, _size(Problem.pose(config, plant, threads))
    except Exception as error:
        return key, Answer.of_error(error)


def _size(problem: Problem) -> Answer:
    search = problem.config.search
    best = optimise(problem, silent).best
    design = Evaluation.of(problem, best.trial)
    if not design.passed:
        return Answer("no design", wording.why_none_passes(problem, best, design))
    figures = {**design.headline, **design.settings}
    warnings = [*wording.edge_warnings(problem, best), *wording.design_warnings(problem, design)]
    if search.bound:
        from sizing.studies.design.bound import bound_variables

        figures["bound_cost"] = float(bound_variables(problem, design)["bound_cost"].values)
    if search.holdout:
        folds = holdout(problem, silent)
        figures["holdout_folds"] = len(folds)
        figures["holdout_held"] = sum(all(v.passed for v in fold.verdicts) for fold in folds)
        warnings += wording.holdout_warnings(folds)
    plain = {name: float(value) for name, value in figures.items()}
    return Answer("passed", "", design.kind, plain, tuple(warnings))
