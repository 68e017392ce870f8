"""Whether the default run with charges can be beaten, on random problems."""

from joblib import Parallel, delayed

from benchmarks.charged_problems import excesses
from benchmarks.harness import heading, line

PROBLEMS = range(100, 200)
AGREE = 0.02

if __name__ == "__main__":
    heading(f"How much dearer the default run is than it should be, on {len(PROBLEMS)} problems")
    found = Parallel(n_jobs=-1)(delayed(excesses)(seed) for seed in PROBLEMS)
    for name in found[0]:
        ranked = sorted((own[name], seed) for own, seed in zip(found, PROBLEMS, strict=True))
        worst, seed = ranked[-1]
        over = sum(excess > AGREE for excess, _ in ranked)
        line(f"{name}: worst (problem {seed}); count over 2%", f"{worst:.2%}; {over}", "<= 2%")
