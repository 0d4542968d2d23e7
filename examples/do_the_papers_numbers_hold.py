"""Recompute the constants, the table and the plots of Im and Li's paper."""

from pathlib import Path

import numpy as np

import schedround as sr
import schedround_viz as viz
from schedround import theory

PRINTED = {1.5: 1.085, 2: 1.155, 2.5: 1.214, 3: 1.265, 3.5: 1.309, 4: 1.349, 4.5: 1.384, 5: 1.415}

grid = np.linspace(0, 1, 5001)
print(f"eta            {theory.eta_curve(grid).min():.6f}  (the paper takes 0.1561)")
print(f"least saving   {theory.saving_curve(grid).min():.6f}  (0.102)")
print(f"final ratio    {theory.completion_ratio():.6f}  (1.45)")
print(f"with no eta    {theory.completion_ratio(eta=0):.6f}  (independent rounding's 1.5)\n")
print("  k  recomputed  printed")
for k, printed in PRINTED.items():
    print(f"{k:3}  {sr.guarantee('norm', k):10.4f}  {printed:7}")

Path("out").mkdir(exist_ok=True)
for name in "eta", "saving", "q", "ratio", "norm":
    viz.save(viz.paper_plot(name), f"out/plot-{name}.svg")
