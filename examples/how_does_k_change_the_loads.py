"""k = 1 minimises total work and makespan the highest load; the norms between trade one for the other.

The data is made up.
"""

from pathlib import Path

import schedround as sr

instance = sr.read(Path(__file__).parent / "data" / "gpus.csv")
print(f"{'':9}", *(f"{name:>11}" for name in [*instance.machines, "total"]))
for label, objective, k in [*((f"k = {k}", "norm", k) for k in (1, 1.5, 2, 4, 16)), ("makespan", "makespan", 1)]:
    loads = sr.solve(instance, objective, k).schedule.loads
    print(f"{label:9}", *(f"{load:11.1f}" for load in [*loads, loads.sum()]))
