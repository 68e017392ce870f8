"""A trial: one set of controller settings, and the design found for it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.search.lattice import Design, Lattice
from sizing.search.over_charges import life_search
from sizing.search.problem import Problem
from sizing.search.sizer import Sizer

FAILED = 1e100  # above any cost


@dataclass(frozen=True)
class Trial:
    kind: ControllerKind
    settings: Settings
    design: Design
    """The cheapest that passes, or else the one that comes closest."""
    passed: bool
    usage: float = 1.0
    """For a trial that fails: its worst limit's value over the bound."""

    @property
    def rank(self) -> tuple[bool, float, float]:
        return not self.passed, round(self.usage, 9), self.design.objective

    def within(self, share: float, other: "Trial") -> bool:
        """Whether both pass, and this costs at most that share more."""
        close = self.design.objective <= (1 + share) * other.design.objective
        return close and self.passed and other.passed

    def behind(self, share: float, other: "Trial") -> bool:
        """Whether both pass, and this costs over that share more."""
        return self.passed and other.passed and not self.within(share, other)

    @property
    def score(self) -> float:
        """For a sampler: the cost, or else how far it is from passing, above any cost."""
        return self.design.objective if self.passed else FAILED * self.usage


Report = Callable[[Trial, int], None]
"""Gets each trial in order, and how many there will be."""


def best_of(trials: Iterable[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.rank)


def try_settings(
    problem: Problem, lattice: Lattice, kind: ControllerKind, settings: Settings
) -> Trial:
    sizer = Sizer(problem, lattice, kind, settings)
    design = sizer.by_grid()
    if design is None:
        closest, usage = sizer.closest()
        return Trial(kind, settings, closest, passed=False, usage=max(usage, 1.0))
    if problem.config.search.objective == "lifetime":
        design = life_search(sizer, design).rough()
    return Trial(kind, settings, design, passed=True)
