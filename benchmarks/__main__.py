"""Print each benchmark beside its baseline and target: ``python -m benchmarks [NAME...]``."""

import importlib
import os
import sys
from pathlib import Path


def main() -> int:
    os.environ["METAPOP_TEACH_PROGRESS"] = "0"
    names = sys.argv[1:] or sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))
    print("| Benchmark | Ours | Baseline | Result | Target | Met |\n|---|---|---|---|---|---|")
    missed = 0
    for name in names:
        for row in importlib.import_module(f"benchmarks.{name}").run():
            cells = row.name, row.ours, row.baseline, row.result, row.target
            verdict = "" if row.met is None else "yes" if row.met else "NO"
            print("|", " | ".join(cells), "|", verdict, "|", flush=True)
            missed += verdict == "NO"
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
