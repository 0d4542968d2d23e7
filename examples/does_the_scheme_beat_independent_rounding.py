"""n equal jobs spread evenly over n machines: independent rounding nears 1.5, and the scheme stays below 1.45."""

from pathlib import Path

import numpy as np

import schedround as sr
import schedround_viz as viz

print("machines  scheme  independent   (mean cost / LP value, 200 draws)")
for n in 2, 4, 8, 16:
    fractional = sr.theory.even_rectangles(n)
    scheme, independent = (
        np.mean([rounding(fractional, seed).schedule.value() for seed in range(200)]) / fractional.value()
        for rounding in (sr.round_completion, sr.round_independent)
    )
    print(f"{n:8}  {scheme:6.3f}  {independent:11.3f}")

Path("out").mkdir(exist_ok=True)
for name, rounding in ("scheme", sr.snc.sample), ("independent", sr.theory.independent_sample):
    audit = sr.theory.audit(rounding, *sr.theory.even_shares(5), size=5000)
    viz.save(viz.heat_map(audit), f"out/audit-{name}.svg")
    print(f"\n{name}: {audit}")
