"""The stages that every study of a design shares, with their progress."""

from collections.abc import Iterator
from contextlib import contextmanager

from sim.jit import told_of_compiling
from sizing.config.schema import Config
from sizing.kinds.controllers.own import OwnKind
from sizing.plant.companions import Given, plant_with_companions
from sizing.progress import COMPILING, Progress, warn_early
from sizing.search.problem.own import faults_explained
from sizing.search.problem.problem import Problem
from sizing.studies.design.own import slow_warnings


@contextmanager
def build_problem(
    config: Config, given: Given, progress: Progress, jobs: int = 1, own: OwnKind | None = None
) -> Iterator[Problem]:
    """Read the data, and say so whenever the work inside has to compile a kernel."""
    compiled = 0

    def tell(busy: bool) -> None:
        nonlocal compiled
        compiled += not busy
        progress(COMPILING, compiled, compiled + busy, "only the first time")

    if own:  # apart from the kernels, since it is compiled in every run
        progress("Compiling your controller", 0, 1, "")
        warn_early(list(slow_warnings(own)))
        progress("Compiling your controller", 1, 1, "")
    with told_of_compiling(tell):
        progress("Reading", 0, 1, "")
        problem = Problem.build(config, plant_with_companions(config, given), jobs, own)
        progress("Reading", 1, 1, f"{len(problem.plant.power_kw):,} samples")
        warn_early(problem.plant.warnings)
        with faults_explained(problem.plant):
            yield problem
