"""What a case's kept series say of an observable beyond its mean."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from chainswarm.catalogue import catalogue
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate
from chainswarm.stored_case import StoredCase

FEWEST_BLOCKS, ENOUGH_BLOCKS = 8, 64
TAUS_OF_BLOCK = 50  # its neighbours then take about 1% from the error


def values_of(case: StoredCase, name: str) -> Any:
    """By chain and draw."""
    is_complex = isinstance(case[name].mean, complex)
    if catalogue()["observables"][name]["from_events"]:
        raise InputError(
            f"a sample of {name} is an average over the interval, so its spread says nothing of "
            "the system. Choose an observable of one configuration."
        )
    if not case.series:
        raise InputError(f"case {case.index} has kept no samples. Run it with series=16.")
    if is_complex:
        return case.series[f"{name}_re"].values + 1j * case.series[f"{name}_im"].values
    return case.series[name].values


def blocks_of(case: StoredCase, name: str) -> tuple[Any, str]:
    """Independent stretches, by block and draw, and why they will not do, if so."""
    values, found = values_of(case, name), case[name]
    chains, draws = values.shape
    taus = draws * case.series.attrs["interval"] / found.tau_int
    cuts = 1 if math.isnan(taus) else int(np.clip(taus // TAUS_OF_BLOCK, 1, draws))
    cuts = min(cuts, math.ceil(ENOUGH_BLOCKS / chains))
    blocks = values[:, draws % cuts :].reshape(chains * cuts, -1)
    if len(blocks) < FEWEST_BLOCKS and not found.withheld:
        return blocks, f"the series of {name} are too few for an error. Raise series or sweeps."
    return blocks, found.withheld


def jackknife(moments: Any, function: Callable[[Any], Any]) -> Estimate:
    """Of a function of means, given those of each block. It also removes the leading bias."""
    count = len(moments)
    others = function(((moments.sum(axis=0) - moments) / (count - 1)).T)
    mean = count * function(moments.mean(axis=0)) - (count - 1) * others.mean()
    return Estimate(float(mean), float(others.std() * math.sqrt(count - 1)))


def susceptibility(case: StoredCase, name: str) -> Estimate:
    blocks, withheld = blocks_of(case, name)
    if withheld:
        return Estimate(math.nan, math.nan, withheld=withheld)
    apart = blocks - blocks.mean()
    moments = np.column_stack([(abs(apart) ** 2).mean(axis=1), apart.mean(axis=1)])
    return jackknife(moments, lambda m: case.config["particles"] * (m[0].real - abs(m[1]) ** 2))


def binder(case: StoredCase, name: str) -> Estimate:
    blocks, withheld = blocks_of(case, name)
    if withheld or not blocks.any():
        return Estimate(math.nan, math.nan, withheld=withheld or f"{name} is always 0.")
    moments = np.column_stack([(abs(blocks) ** power).mean(axis=1) for power in (2, 4)])
    return jackknife(moments, lambda m: 1 - m[1] / (3 * m[0] ** 2))


def histogram(case: StoredCase, name: str, bins: Any) -> xr.Dataset:
    blocks, withheld = blocks_of(case, name)
    if np.iscomplexobj(blocks):
        raise InputError(f"{name} is complex. Take a real observable, such as its modulus.")
    try:
        edges = np.histogram_bin_edges(blocks, bins)
    except (TypeError, ValueError) as cause:
        raise InputError(f"bins must be a number, or edges that rise ({cause}).") from cause
    counts = np.array([np.histogram(block, edges)[0] for block in blocks])
    densities = counts / (blocks.shape[1] * np.diff(edges)) * (math.nan if withheld else 1)
    error = densities.std(axis=0) / math.sqrt(max(1, len(blocks) - 1))
    return xr.Dataset(
        {"density": (name, densities.mean(axis=0)), "density_error": (name, error)},
        {name: (edges[1:] + edges[:-1]) / 2, "width": (name, np.diff(edges))},
        {"withheld": withheld},
    )
