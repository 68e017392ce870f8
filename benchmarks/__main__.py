"""Run every `bench_*.py`, or those named, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

known = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)
wanted = sys.argv[1:] or known
if unknown := set(wanted) - set(known):
    sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. Use: {', '.join(known)}.")
failed = [
    name
    for name in wanted
    if subprocess.run([sys.executable, "-m", f"benchmarks.bench_{name}"]).returncode
]
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
