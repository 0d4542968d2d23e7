"""Schedule jobs on unrelated machines by LP rounding, with a bound that anyone can check."""

from schedround.model.instance import Instance
from schedround.solve import solve
