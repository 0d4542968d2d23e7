"""Run the benchmark, and print its tables as Markdown. All of it takes about half an hour on Linux."""

import argparse
import itertools
import os
import platform
import sys
from pathlib import Path

import comparisons
import schedround as sr
import targets
from measuring import table


def main():
    names = [*targets.SECTIONS, *comparisons.SECTIONS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public instances; see docs/benchmarks.md")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="run just these sections")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python with ortools, pyjobshop and highspy")
    arguments = parser.parse_args()
    if not (arguments.data / "completion" / "optima.csv").exists():
        parser.error(f"{arguments.data} does not hold the public instances")
    print(f"schedround {sr.__version__}, Python {platform.python_version()}, {os.cpu_count()} cores")
    for objective in targets.LABELS:  # compile every kernel before any clock starts
        sr.solve(sr.theory.family("job-correlated", 60, 12), objective, time_limit=0.5)
    if sections := [section for name, section in targets.SECTIONS.items() if name in arguments.only]:
        rows = itertools.chain.from_iterable(section(arguments.data) for section in sections)
        table("Targets", ["work", "target", "measured", "met"], rows)
    for name, section in comparisons.SECTIONS.items():
        if name in arguments.only:
            section(arguments.data, arguments.peer_python)


if __name__ == "__main__":
    main()
