"""Follow the rounding for weighted completion time to SVG. The data is made up."""

from pathlib import Path

import schedround as sr
import schedround_viz as viz

instance = sr.read(Path(__file__).parent / "data" / "identical.csv")
relaxation = sr.relax(instance, prune=False, solver="CLARABEL")  # an interior point leaves most to round
trace = sr.round_completion(relaxation.fractional, seed=0)

(out := Path("out/completion")).mkdir(parents=True, exist_ok=True)
for number, picture in enumerate(viz.pictures(trace), 1):
    (out / f"{number}-{picture.name}.svg").write_text(picture.svg, encoding="utf-8")
    print(f"{picture.name:<11} {picture.caption}")
viz.write_page(trace, out / "index.html")
print(f"LP value {relaxation.value:.0f}, rounded {trace.schedule.value():.0f}; the pictures are in {out}")
