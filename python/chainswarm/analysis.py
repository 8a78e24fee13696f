"""What is worked out afterwards, from a case's kept configurations."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from chainswarm.bodies import poses_in, sites_at
from chainswarm.errors import InputError
from chainswarm.measurement import Measurement, measurement_of
from chainswarm.stored_case import StoredCase

# With fewer replicas, errors come from so many stretches of each.
ENOUGH_PARTS = 8
MOST_WAVES = 4_000_000


def frames_of(case: StoredCase) -> xr.Dataset:
    if not case.trajectory:
        raise InputError(f"case {case.index} has kept no frames. Run it with trajectory=16.")
    if case.withheld:
        raise InputError(f"the means of case {case.index} are withheld. {case.withheld}")
    return case.trajectory


def refuse_if_annealed(case: StoredCase) -> None:
    if "populations" in case.config:
        raise InputError(
            f"case {case.index} is annealed, so its replicas are neither independent nor of equal "
            "weight. Give it as the start of a run, and analyse that."
        )


def mean_box(frames: xr.Dataset) -> Any:
    """At constant pressure, waves and paths are laid out in this, since each frame has its own."""
    boxes = frames["box"].values
    return boxes.reshape(-1, boxes.shape[-1]).mean(axis=0)


def stretch_to(box: Any, frames: xr.Dataset) -> Any:
    """The factors that bring places into that box, by (..., 1, axis)."""
    return box / frames["box"].values[..., None, :]


def with_errors(name: str, axis: str, whole: Any, parts: Any) -> dict[str, Any]:
    """`parts` are independent estimates of the `whole`, and may be shorter."""
    error = np.full(len(whole), np.nan)
    if len(parts) > 1:
        error[: len(parts[0])] = np.std(parts, axis=0, ddof=1) / np.sqrt(len(parts))
    return {name: (axis, whole), f"{name}_error": (axis, error)}


def stretches(frames: int, replicas: int) -> list[slice]:
    count = max(1, min(-(-ENOUGH_PARTS // replicas), frames // 2))
    return [slice(k * (frames // count), (k + 1) * (frames // count)) for k in range(count)]


def species_of(case: StoredCase, radii: Any) -> dict[int, Any]:
    """Which particles are of each species, if g(r) tells them apart too."""
    if "species" in case.info:  # two of them may have one radius
        counts = [kind["count"] for kind in case.info["species"]]
        radii = np.repeat(np.arange(len(counts)), counts)
    kinds = np.unique(radii)
    return dict(enumerate(radii == kinds[:, None])) if 1 < len(kinds) <= 4 else {}


def squared_displacements(paths: Any) -> Any:
    """By lag and particle, over all origins. The products come from a Fourier transform."""
    paths = paths - paths.mean(axis=0)
    count = len(paths)
    products = np.fft.irfft(abs(np.fft.rfft(paths, 2 * count, axis=0)) ** 2, axis=0)[:count]
    squares = paths**2
    ends = np.cumsum(squares + squares[::-1], axis=0)[::-1]
    sums = np.maximum(0, (ends - 2 * products).sum(axis=2))
    sums[0] = 0
    return sums / np.arange(count, 0, -1)[:, None]


def msd(case: StoredCase) -> xr.Dataset:
    frames = frames_of(case)
    if "images" not in frames:
        raise InputError(
            f"case {case.index} is from an older release, and has no images, so displacements "
            "cannot be taken from it. Run it again."
        )
    # Under swaps, a particle has no one species.
    is_fixed = "radii" in frames and not case.config.get("swaps")
    species = species_of(case, frames["radii"].values) if is_fixed else {}

    def curves(paths: Any) -> dict[str, Any]:
        squares = squared_displacements(paths)
        relative = squared_displacements(paths - paths.mean(axis=1, keepdims=True))
        found = {"msd": squares.mean(axis=1), "msd_relative": relative.mean(axis=1)}
        return found | {
            f"msd_relative_{k}": relative[:, own].mean(axis=1) for k, own in species.items()
        }

    wholes, parts, box = [], [], mean_box(frames)
    for index in range(frames.sizes["replica"]):
        own = frames.isel(replica=index)
        paths = own["positions"].values * stretch_to(box, own) + own["images"].values * box
        paths = np.take_along_axis(paths, np.argsort(own["identity"].values)[..., None], axis=1)
        wholes.append(curves(paths))
        cuts = stretches(len(paths), frames.sizes["replica"])
        parts += [curves(paths[cut]) for cut in cuts] if len(cuts) > 1 else wholes[-1:]
    found: dict[str, Any] = {}
    for name in wholes[0]:
        mean = np.mean([whole[name] for whole in wholes], axis=0)
        found |= with_errors(name, "lag", mean, [part[name] for part in parts])
    return xr.Dataset(found, {"lag": frames.attrs["interval"] * np.arange(frames.sizes["frame"])})


def sites_in(case: StoredCase, frames: xr.Dataset) -> Iterator[Any]:
    """For each replica: (frame, site, axis), in the mean box."""
    box = mean_box(frames)
    for index in range(frames.sizes["replica"]):
        own = frames.isel(replica=index)
        sites = sites_at(case.config, *poses_in(own)) * stretch_to(box, own)[..., None, :]
        yield sites.reshape(-1, sites.shape[-3] * sites.shape[-2], sites.shape[-1])


def structure_factor(case: StoredCase, k_max: float, bins: int) -> xr.Dataset:
    refuse_if_annealed(case)
    if case.config["walls"] != "none":
        raise InputError(
            f"case {case.index} has walls, and S(k) needs a periodic box. See its `profile`, or "
            "give `measure` a function of your own."
        )
    frames = case.trajectory or case.state
    if not frames:
        raise InputError(f"case {case.index} has not started. Resume the run first.")
    steps = 2 * np.pi / mean_box(frames)
    if not (k_max > steps.min() and bins >= 1 and np.prod(2 * k_max / steps) < 2 * MOST_WAVES):
        most = (2 * MOST_WAVES * np.prod(steps / 2)) ** (1 / len(steps))
        raise InputError(
            f"in this box, give k_max from {steps.min():.3g} to {most:.3g}, and bins from 1."
        )
    # The waves that fit the box. Those with a negative kx repeat the others.
    axes = [
        step * np.arange(-(k_max // step) * (k > 0), k_max // step + 1)
        for k, step in enumerate(steps)
    ]
    grid = np.meshgrid(*axes, indexing="ij", sparse=True)
    sizes = np.sqrt(sum(k**2 for k in grid))
    weights = ((1 + (grid[0] > 0)) * (sizes > 0) * (sizes < k_max)).ravel()
    shells = np.minimum(bins - 1, sizes.ravel() * bins / k_max).astype(int)
    waves = np.bincount(shells, weights, bins)

    def by_shell(values: Any) -> Any:
        return np.bincount(shells, weights * values.ravel(), bins)[waves > 0] / waves[waves > 0]

    def density(sites: Any) -> Any:
        if len(sites) > 4096:  # in parts, to bound the memory
            return sum(density(sites[k : k + 4096]) for k in range(0, len(sites), 4096))
        first, *others = (np.exp(1j * np.outer(x, k)) for x, k in zip(sites.T, axes, strict=True))
        across = others[0] if len(others) == 1 else others[0][:, :, None] * others[1][:, None]
        return first.T @ across.reshape(len(sites), -1)

    species = species_of(case, frames["radii"].values) if "radii" in frames else {}

    def curves(sites: Any) -> dict[str, Any]:
        own = {k: density(sites[chosen]) for k, chosen in species.items()}
        products = {"S": abs(sum(own.values()) if own else density(sites)) ** 2}
        for a, b in itertools.combinations_with_replacement(own, 2):
            products[f"S_{a}_{b}"] = (own[a] * own[b].conj()).real
        return {name: by_shell(values) / len(sites) for name, values in products.items()}

    samples = [[curves(sites) for sites in replica] for replica in sites_in(case, frames)]
    found: dict[str, Any] = {}
    for name in samples[0][0]:
        values = np.array([[sample[name] for sample in replica] for replica in samples])
        cuts = stretches(values.shape[1], len(values))
        parts = [replica[cut].mean(axis=0) for replica in values for cut in cuts]
        found |= with_errors(name, "k", values.mean(axis=(0, 1)), parts)
    return xr.Dataset(found | {"waves": ("k", waves[waves > 0])}, {"k": by_shell(sizes)})


def measure(case: StoredCase, function: Callable[[xr.Dataset], Any]) -> Measurement:
    frames = frames_of(case)
    if frames.sizes["frame"] < 8:
        raise InputError(f"case {case.index} has under 8 frames. Lower trajectory_interval.")
    values = []
    for index in range(frames.sizes["replica"]):
        own = frames.isel(replica=index).load()
        values.append([np.asarray(function(own.isel(frame=k))) for k in range(own.sizes["frame"])])
        if any(value.ndim > 0 or value.dtype.kind not in "biufc" for value in values[-1]):
            raise InputError("the function must return one real or complex number for each frame.")
    series = xr.DataArray(np.array(values), [frames["replica"], frames["frame"]])
    return measurement_of(series, frames.attrs["interval"])
