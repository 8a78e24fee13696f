"""The one form of every measured number."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from chainswarm.tables import with_error


def text_of(mean: Any, error: Any) -> str:
    if np.ndim(mean) > 0:
        return f"[{', '.join(map(text_of, mean, error))}]"
    if np.isnan(mean):
        return "withheld"
    parts = [mean.real, *[mean.imag] * bool(np.iscomplexobj(mean))]
    return ", ".join(with_error(part, error) for part in parts) + "i" * (len(parts) - 1)


@dataclass(frozen=True, repr=False)
class Estimate:
    """A number, or an array of them, as `mean`, with its standard `error`.

    The mean of an observable also has `tau_int` and `tau_int_error`, in sweeps. Unresolved and
    withheld numbers are NaN, and `withheld` gives the reason.
    """

    mean: Any
    error: Any
    tau_int: Any = field(default=math.nan, kw_only=True)
    tau_int_error: Any = field(default=math.nan, kw_only=True)
    tau_int_is_bound: Any = field(default=False, kw_only=True)
    withheld: str = field(default="", kw_only=True)

    @property
    def value(self) -> Any:
        """The same as `mean`."""
        return self.mean

    def __float__(self) -> float:
        return float(self.mean)

    def __repr__(self) -> str:
        if self.withheld:
            return f"withheld: {self.withheld}"
        text = f"mean = {text_of(self.mean, self.error)}"
        if np.isnan(self.tau_int).all():
            return text
        sign = "<" if np.any(self.tau_int_is_bound) else "="
        tau = text_of(self.tau_int, self.tau_int_error).replace("withheld", "unresolved")
        return f"{text}, tau_int {sign} {tau} sweeps"


def fields_in(found: Mapping[str, Any], interval: float = 1) -> dict[str, Any]:
    """An Estimate's, from the program's JSON, whose times are in units of `interval` sweeps."""

    def number(value: Any) -> Any:
        if isinstance(value, list):
            return complex(*map(number, value))
        return math.nan if value is None else value

    return {
        "mean": number(found["mean"]),
        "error": number(found["error"]),
        "tau_int": number(found["tau_int"]) * interval,
        "tau_int_error": number(found["tau_int_error"]) * interval,
        "tau_int_is_bound": found.get("tau_int_is_bound", False),
    }
