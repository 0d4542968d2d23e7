"""schedround beside general solvers, and its stages beside each other."""

import numpy as np

import schedround as sr
from measuring import ours, peer, percent, table
from schedround.theory import family
from targets import LABELS

PEERS = "CP-SAT", "PyJobShop", "HiGHS"


def _instances(data):
    return {
        "job-correlated, 100 x 10": family("job-correlated", 100, 10),
        "20_200_TWCT_1, 200 x 20": sr.read(data / "completion" / "20_200_TWCT_1.csv"),
        "machine-correlated, 500 x 20": family("machine-correlated", 500, 20),
        "unrelated, 1,000 x 30": family("unrelated", 1000, 30),
    }


def peers(data, python):
    def rows():
        for objective, label in LABELS.items():
            for name, instance in _instances(data).items():
                own = ours(instance, objective, time_limit=2)
                others = [peer(other, instance, objective, 10, python) for other in PEERS]
                bound = max(run.lower_bound for run in [own, *others])
                cells = [percent(run.value / bound - 1) for run in [own, *others]]
                cells[2] = "no model" if objective == "norm" else cells[2]
                yield (
                    label,
                    name,
                    f"{cells[0]} in {own.seconds:.1f} s",
                    *cells[1:],
                    "yes" if own.value <= others[0].value * (1 + 1e-12) else "**no**",
                )

    header = ["objective", "instance", "schedround", *PEERS, "as good as CP-SAT"]
    table("Above the best bound: schedround with 2 s, each peer with 10 s", header, rows())


def braun(data, python):
    def rows():
        for path in sorted(data.glob("etc/u_*")):
            own, other = (
                ours(instance := sr.read(path), "makespan", time_limit=10),
                peer("CP-SAT", instance, "makespan", 10, python),
            )
            yield (
                path.name,
                f"{own.value:,.2f}",
                percent(own.gap),
                f"{other.value:,.2f}",
                "yes" if own.value <= other.value else "**no**",
            )

    table("Makespan on Braun's twelve, 10 s each", ["file", "schedround", "proven gap", "CP-SAT", "no worse"], rows())


def stages(data, _):
    def mean(rounding, fractional, objective):
        values = np.array([rounding(fractional, seed).schedule.value(objective) for seed in range(100)])
        return values.mean()

    def rows():
        chosen = {name: family(name, 200, 50) for name in ("unrelated", "job-correlated", "identical")}
        chosen["20_200_TWCT_2"] = sr.read(data / "completion" / "20_200_TWCT_2.csv")
        for objective, label in LABELS.items():
            for name, instance in chosen.items():
                result = sr.solve(instance, objective, time_limit=3)
                fractional = result.trace.fractional
                # Loads ignore the order, so any start times will do for the baseline.
                anchored = fractional if fractional.start is not None else _stacked(fractional)
                paper = mean(
                    sr.round_completion if objective == "completion" else sr.round_loads, fractional, objective
                )
                values = (
                    result.stage_values["fractional"],
                    paper,
                    mean(sr.round_independent, anchored, objective),
                    result.value,
                )
                divided = len(np.unique(fractional.job[fractional.height < 1]))
                yield label, name, divided, *(percent(value / result.lower_bound - 1) for value in values)

    header = [
        "objective",
        "instance",
        "jobs in parts",
        "fractional",
        "paper's rounding",
        "independent rounding",
        "improved",
    ]
    table("What each stage reaches, above the final bound", header, rows())


def _stacked(fractional):
    start = np.cumsum(fractional.length) - fractional.length
    return sr.Fractional(fractional.instance, fractional.job, fractional.machine, fractional.height, start)


SECTIONS = {section.__name__: section for section in (peers, braun, stages)}
