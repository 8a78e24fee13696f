"""The critical point, by extrapolating a binodal."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainswarm.estimate import Estimate
from chainswarm.points import View, outcome_of

# The gap between the densities closes as (Tc - T) to the first power, which is Ising's. At some
# distance it can look like the second.
EXPONENTS = {2: (0.125, 0.2), 3: (0.326, 0.35)}
FARTHEST = 0.15  # of the hottest row, below Tc


@dataclass(eq=False)
class Given:
    mean: float
    error: float


def critical_point(table: pd.DataFrame, dimensions: int) -> tuple[Estimate, Estimate]:
    """From the two hottest rows. The third, and the other exponent, show how far that errs."""
    rows = table.tail(3)
    temperatures = rows["temperature"].to_numpy()
    given = [
        [Given(*pair) for pair in rows[[name, f"{name}_error"]].to_numpy()]
        for name in ("vapour", "liquid")
    ]

    def extrapolated(view: View) -> list[Any]:
        vapour, liquid = (np.array([view(it) for it in column]) for column in given)
        count = 3 if view.doubts("the straight line") else 2
        gaps = (liquid - vapour) ** (1 / EXPONENTS[dimensions][view.doubts("the exponent")])
        temperature = np.polyfit(gaps[-count:], temperatures[-count:], count - 1)[-1]
        middle = np.polyfit(temperatures[-count:], (vapour + liquid)[-count:] / 2, count - 1)
        return [temperature, np.polyval(middle, temperature)]

    if len(rows) == 3:
        found = outcome_of(extrapolated)
        if 1 - FARTHEST < temperatures[-1] / found.values[0] < 1:
            first, second = (
                Estimate(float(mean), float(error))
                for mean, error in zip(found.values, found.errors, strict=True)
            )
            return first, second
    reason = f"It needs three temperatures with two phases, and one within {FARTHEST:.0%} of it."
    none = Estimate(math.nan, math.nan, withheld=reason)
    return none, none
