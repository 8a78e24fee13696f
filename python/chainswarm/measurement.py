"""The mean, error and τ_int of values that a user's function gave."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from chainswarm.estimate import Estimate, fields_in
from chainswarm.tau import tau_int


@dataclass(frozen=True, repr=False)
class Measurement(Estimate):
    """The estimate of an observable of your own. `series` has its values, by replica and frame."""

    series: xr.DataArray = field(repr=False)


def of_one_number(series: xr.DataArray, interval: float) -> tuple[dict[str, Any], str]:
    """An Estimate's fields, and why they are withheld."""
    if (series == series[0, 0]).all():
        constant = {"mean": series[0, 0].item(), "error": 0, "tau_int": None, "tau_int_error": None}
        return fields_in(constant), ""
    found = tau_int(series)
    return fields_in(found.info, interval), found.withheld


def measurement_of(series: xr.DataArray, interval: float) -> Measurement:
    """Axes after the replica's and the frame's are an array's, and so those of every field."""
    if series.ndim == 2:
        fields, withheld = of_one_number(series, interval)
        return Measurement(**fields, withheld=withheld, series=series)
    columns = series.values.reshape(*series.shape[:2], -1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parts = [
            of_one_number(xr.DataArray(columns[..., k], dims=series.dims[:2]), interval)
            for k in range(columns.shape[2])
        ]
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        warnings.warn(text, stacklevel=3)
    arrays: dict[str, Any] = {
        name: np.reshape([fields[name] for fields, _ in parts], series.shape[2:])
        for name in parts[0][0]
    }
    return Measurement(**arrays, withheld=max(cause for _, cause in parts), series=series)
