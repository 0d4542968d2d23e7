"""Split a test suite over CI runners so that the slowest ends soonest. The durations are made up."""

from pathlib import Path

import schedround as sr

durations = Path(__file__).parent / "data" / "durations.json"
for runners in 2, 4, 8, 16:
    result = sr.solve(sr.read(durations, machines=runners), "makespan", gap=0.001)
    print(f"{runners:2} runners: {result.value:6.1f} s, and no split beats {result.lower_bound:6.1f} s")

mixed = sr.read(durations, speeds=[1, 1, 2])  # the third runner is twice as fast
rows = sr.solve(mixed, "makespan", gap=0.001).schedule.rows()
Path("out").mkdir(exist_ok=True)
for runner in mixed.machines:  # run each list with: pytest @out/tests-M1.txt
    Path(f"out/tests-{runner}.txt").write_text("".join(f"{row['job']}\n" for row in rows if row["machine"] == runner))
