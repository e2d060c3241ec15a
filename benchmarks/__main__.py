"""Print the table of book/performance.md: ``python -m benchmarks [GROUP ...]``."""

import argparse
import platform
from importlib.metadata import version

from benchmarks.baselines import FOCUS
from benchmarks.jobs import GROUPS
from qcd.system import usable_cores


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    groups = parser.parse_args().groups or list(GROUPS)
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"no group is named {', '.join(sorted(unknown))}")
    packages = ("numpy", "numba", "river", FOCUS)
    machine = f"{platform.system()} {platform.machine()} with {usable_cores()} cores"
    print(f"Measured on {machine}, under Python {platform.python_version()},")
    print(", ".join(f"{name} {version(name)}" for name in packages) + ".")
    print("\n| Job | Against | Each took | Result | Target |\n|:--|:--|:--|--:|--:|")
    for group in groups:
        for row in GROUPS[group]():
            target = f"{'≤' if row.at_most else '≥'} {row.target:g}{row.unit}"
            result = f"{row.measured:.3g}{row.unit} {row.sense}".rstrip()
            result = result if row.met else f"**{result}, missed**"
            cells = row.job, row.against, row.detail, result, target
            print(f"| {' | '.join(cells)} |", flush=True)


main()
