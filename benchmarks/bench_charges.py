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
        over = [f"{excess:.1%} in problem {seed}" for excess, seed in ranked if excess > AGREE]
        line(f"{name}, at worst", f"{ranked[-1][0]:.2%}", "<= 2%")
        line("  problems over 2%", str(len(over)), ", ".join(over))
