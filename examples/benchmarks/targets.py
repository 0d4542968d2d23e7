"""schedround against its own targets. Each function yields rows of work, target, measurement and verdict."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import schedround as sr
from measuring import alone, ours, percent
from schedround.theory import FAMILIES, family

LABELS = {"completion": "completion", "norm": "L2", "makespan": "makespan"}


def row(work, target, measured, met):
    return work, target, measured, "yes" if met else "**no**"


def published(folder):
    rows = csv.DictReader((folder / "optima.csv").read_text().splitlines())
    return {entry["file"]: float(entry["optimum"]) for entry in rows if entry["optimum"]}


def optima(data):
    known = published(data / "completion")
    runs = {
        path.name: ours(sr.read(path), "completion", time_limit=30)
        for path in sorted(data.glob("completion/*TWCT*.csv"))
    }
    proven = sum(runs[name].lower_bound == runs[name].value == optimum for name, optimum in known.items())
    total = sum(runs[name].seconds for name in known)
    yield row(
        f"{len(known)} published completion optima",
        "all proven, 45 s in all",
        f"{proven} proven, {total:.1f} s",
        proven == len(known) and total <= 45,
    )
    rest = [run for name, run in runs.items() if name not in known]
    proven, slowest = sum(run.gap == 0 for run in rest), max(run.seconds for run in rest)
    yield row(
        f"{len(rest)} with no published result",
        "all proven, 30 s each",
        f"{proven} proven, slowest {slowest:.1f} s",
        proven == len(rest),
    )


def families(_):
    cases = [("completion", 200, 50, 10, 0.0015), ("completion", 1000, 30, 10, 0.0005)]
    for objective, jobs, machines, seconds, target in [
        *cases,
        *((name, 10_000, 100, 20, 0.0005) for name in ("completion", "norm")),
    ]:
        draws = [[family(name, jobs, machines, seed) for seed in range(3 if jobs <= 1000 else 1)] for name in FAMILIES]
        every = [[ours(instance, objective, time_limit=seconds) for instance in instances] for instances in draws]
        runs = [max(own, key=lambda run: run.gap) for own in every]
        work, gaps = (
            f"{LABELS[objective]}, each family, {jobs:,} x {machines}, {seconds} s",
            [run.gap for run in runs],
        )
        measured = f"{', '.join(map(percent, gaps))}; longest {max(run.seconds for run in runs):.1f} s"
        yield row(work, f"gap {percent(target)}", measured, max(gaps) <= target)


_SCALED = """
import re, time, schedround as sr
sr.solve(sr.theory.family("unrelated", 4000, 3), {objective!r}, time_limit=1)
instance, began = sr.theory.family("unrelated", {jobs}, 100), time.perf_counter()
result = sr.solve(instance, {objective!r}, time_limit=45, gap=0.0005)
print(result.gap, time.perf_counter() - began)
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e6)
"""


def scale(_):
    for objective in "completion", "norm":
        small, (gap, seconds, memory) = (
            alone(_SCALED.format(objective=objective, jobs=jobs)) for jobs in (10_000, 100_000)
        )
        measured = f"{percent(gap)} in {seconds:.1f} s, {memory:.2f} GB"
        yield row(
            f"{LABELS[objective]}, unrelated, 100,000 x 100",
            "gap 0.05% in 45 s, 3 GB",
            measured,
            gap <= 5e-4 and seconds <= 45 and memory < 3,
        )
        growth = seconds / small[1], memory / small[2]
        yield row(
            "the same, against 10,000 jobs",
            "15-fold at most",
            "time {:.1f}-fold, memory {:.1f}-fold".format(*growth),
            max(growth) <= 15,
        )


def loads(data):
    known = published(data / "makespan")
    files = [*(data / "makespan" / name for name in known), *sorted(data.glob("etc/[Au]*"))]
    mean = np.mean([ours(sr.read(path), "norm", time_limit=10).gap for path in files])
    yield row(f"L2, {len(files)} makespan and ETC files, 10 s", "mean gap 0.03%", percent(mean), mean <= 3e-4)
    runs = {name: ours(sr.read(data / "makespan" / name), "makespan", time_limit=5) for name in known}
    found, proven = (sum(runs[name].value == known[name] for name in known), sum(run.gap == 0 for run in runs.values()))
    yield row(
        f"makespan, {len(known)} published optima, 5 s",
        "28 found",
        f"{found} found, {proven} of them proven",
        found >= 28,
    )


def measured(data):
    instances = [*map(sr.read, sorted(data.glob("measured/*.csv")))]
    instances += [sr.read(path, machines=count) for path in data.glob("measured/*durations") for count in (4, 16)]
    for objective, label in LABELS.items():
        worst = max(ours(instance, objective, time_limit=6).gap for instance in instances)
        yield row(f"{label}, measured run times, 6 s", "gap 0.1%", f"worst {percent(worst)}", worst <= 1e-3)


def units(data):
    base = sr.read(data / "completion" / "20_200_TWCT_2.csv")
    for objective, label in LABELS.items():
        copies = [sr.Instance(base.times * factor, base.weights) for factor in (1, 1000, np.pi)]
        runs = [min((ours(copy, objective) for _ in range(3)), key=lambda run: run.seconds) for copy in copies]
        ratio, same = (max(run.seconds for run in runs) / runs[0].seconds, np.ptp([run.gap for run in runs]) < 1e-9)
        words = f"{'the same gap' if same else 'another gap'}, {ratio:.1f} times"
        yield row(f"{label}, times x 1,000 and x pi", "the same gap, 3 times the time", words, same and ratio <= 3)


def limits(_):
    for jobs, machines, seconds in (1000, 300, 2), (3000, 100, 2), (10_000, 100, 4), (100_000, 100, 20):
        instances = (family(name, jobs, machines) for name in FAMILIES)
        longest = max(ours(one, objective, time_limit=seconds).seconds for one in instances for objective in LABELS)
        most = seconds + max(0.5, seconds / 10)
        work = f"a {seconds} s limit, each objective and family, {jobs:,} x {machines}"
        yield row(work, f"{most:g} s", f"longest {longest:.1f} s", longest <= most)


def command(data):
    def timed(*arguments, **environment):
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "schedround", *arguments],
            check=True,
            capture_output=True,
            env=os.environ | environment,
        )
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as folder:
        small, large, wide = (Path(folder) / name for name in ("small.json", "large.json", "wide.csv"))
        sr.write(family("unrelated", 20, 4), small)
        sr.write(family("unrelated", 1000, 30, seed=1), large)
        file = data / "completion" / "20_200_TWCT_1.csv"
        cases = {
            "`--help`": (1, timed("--help")),
            "`solve`, 20 jobs, the first run ever": (20, timed("solve", small, NUMBA_CACHE_DIR=folder)),
            "`solve`, 20 jobs": (3, timed("solve", small)),
            "`solve`, 200 jobs, slowest objective": (
                5,
                max(timed("solve", file, "--objective", name) for name in LABELS),
            ),
            "`steps`, 1,000 jobs": (15, timed("steps", large, "--out", folder)),
        }
        header = ",".join(f"M{machine}" for machine in range(100))
        times = np.random.default_rng(0).uniform(1, 100, (100_000, 100))
        for label, form in ("two decimals", "%.2f"), ("17 digits", "%.17g"):
            np.savetxt(wide, times, form, ",", header=header, comments="")
            began = time.perf_counter()
            sr.read(wide)
            cases[f"reading a CSV of 100,000 x 100, {label}"] = 10, time.perf_counter() - began
    slowest = max(ours(family("job-correlated", 1000, 30), objective).seconds for objective in LABELS)
    cases["no time limit, job-correlated, 1,000 x 30, slowest objective"] = 10, slowest
    for work, (target, seconds) in cases.items():
        yield row(work, f"{target} s", f"{seconds:.1f} s", seconds <= target)


SECTIONS = {section.__name__: section for section in (optima, families, scale, loads, measured, units, limits, command)}
