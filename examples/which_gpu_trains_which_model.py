"""Training jobs on mixed GPUs, from a table of hours to a checked report. The data is made up."""

from pathlib import Path

import schedround as sr
import schedround_viz as viz

instance = sr.read(Path(__file__).parent / "data" / "gpus.csv")
result = sr.solve(instance, time_limit=5)  # heavier jobs finish sooner
print(result, result.schedule, sr.verify(instance, result), sep="\n\n")

Path("out").mkdir(exist_ok=True)
sr.write(result, "out/gpus.xlsx")
viz.write_page(result, "out/gpus.html", title="Training jobs")
