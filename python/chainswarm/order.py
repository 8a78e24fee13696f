"""The order round each particle, and how it fades with distance. All of it grows about as N."""

import itertools
from typing import Any

import numpy as np
import xarray as xr

from chainswarm.analysis import mean_box, refuse_if_annealed, stretch_to, stretches, with_errors
from chainswarm.bodies import long_axes
from chainswarm.errors import InputError
from chainswarm.stored_case import StoredCase

MOST_CELLS = 1 << 23  # of the grid on which pairs are counted
CLOSE_BOND = 2.8  # mean radii: between walls, no bond is longer


def walled_axes(case: StoredCase, dimensions: int) -> Any:
    walls = case.config["walls"]
    return np.array(
        [walls in ("box", "ball") or (walls, k) == ("slit", 1) for k in range(dimensions)]
    )


def has_order(case: StoredCase) -> bool:
    """Spheres have none here, and nor have polyhedra without an axis."""
    if not case.state or "rank" in case.info:
        return False
    return "orientations" in case.state or case.state.sizes["axis"] == 2


def name_of_order(case: StoredCase) -> str:
    """In TeX."""
    if "orientations" in case.state:
        return "P_2"
    return r"\psi_6" if "radii" in case.state else f"z_{{{case.info.get('fold', 2)}}}"


def sixfold(centres: Any, box: Any, is_walled: Any, longest_bond: float) -> Any:
    """The mean of exp(6 i theta) over each centre's bonds: the edges of Delaunay's triangles."""
    from matplotlib.tri import Triangulation

    margin = 8 * np.sqrt(box.prod() / len(centres))
    while True:
        shifts = itertools.product(*([0] if wall else [0, -1, 1] for wall in is_walled))
        images = (centres + box * shift for shift in shifts)
        points = np.concatenate(
            [p[(abs(p - box / 2) <= box / 2 + margin).all(axis=1)] for p in images]
        )
        edges = Triangulation(*points.T).edges
        edges = edges[edges.min(axis=1) < len(centres)]
        bonds = np.diff(points[edges], axis=1)[:, 0] @ (1, 1j)
        # A bond as long as the margin may stand where a farther image should have had one.
        if min(abs(bonds).max(), longest_bond) < margin / 2 or margin > box.max():
            break
        margin *= 2
    ends, bonds = edges[abs(bonds) < longest_bond].T.ravel(), bonds[abs(bonds) < longest_bond]
    phases = np.tile((bonds / abs(bonds)) ** 6, 2)

    def sums(weights: Any) -> Any:
        return np.bincount(ends, weights, len(points))[: len(centres)]

    return (sums(phases.real) + 1j * sums(phases.imag)) / np.maximum(1, sums(None))


def local_order(case: StoredCase, frame: xr.Dataset) -> Any:
    """For each particle of one frame: a complex number in the plane, and a unit vector in space."""
    if not has_order(case):
        raise InputError(
            f"case {case.index} has no local order. That is for disks, and bodies with an axis, "
            "whose run has started; for others, see Q6, Sl and `structure_factor`."
        )
    if "orientations" in frame:
        return long_axes(case.info, frame["orientations"].values)
    if "radii" not in frame:
        return np.exp(1j * case.info.get("fold", 2) * frame["angles"].values)
    is_walled = walled_axes(case, 2)
    longest = CLOSE_BOND * float(frame["radii"].mean()) if is_walled.any() else np.inf
    return sixfold(frame["positions"].values, frame["box"].values, is_walled, longest)


def components_of(order: Any) -> Any:
    """Real numbers, whose products add up to Re(a b*) in the plane, and to P2(a.b) in space."""
    if np.iscomplexobj(order):
        return np.array([order.real, order.imag])
    x, y, z = order.T
    return np.array(
        [1.5 * z * z - 0.5, *np.sqrt(3) * np.array([(x * x - y * y) / 2, x * y, x * z, y * z])]
    )


def binned(centres: Any, sides: Any, shape: Any, weights: Any = None) -> Any:
    """The sums of the weights, or the counts, in the cells of a periodic grid."""
    cells = np.ravel_multi_index(np.floor(centres / sides * shape).astype(int).T, shape, "wrap")
    return np.bincount(cells, weights, np.prod(shape)).reshape(shape)


class PairSums:
    """Sums over all pairs, by their distance, from the Fourier transform of a grid."""

    def __init__(self, box: Any, is_walled: Any, bins: int) -> None:
        self.sides = box * (1 + is_walled)  # so that no pair reaches through a wall
        width = max(0.5, (self.sides.prod() / MOST_CELLS) ** (1 / len(box)))
        self.shape = tuple(2 * np.ceil(self.sides / width / 2).astype(int))
        lags = [np.fft.fftfreq(n) * side for n, side in zip(self.shape, self.sides, strict=True)]
        self.distances = np.sqrt(sum(x**2 for x in np.meshgrid(*lags, indexing="ij", sparse=True)))
        # The first shell, and the last, are left out. The first has each particle's own pair.
        # Points of the grid lie just on the outer edge, where rounding must not decide.
        edges = np.geomspace(width / 2, box.min() / 2 * (1 + 1e-12), bins + 1)
        self.shells, self.bins = np.searchsorted(edges, self.distances.ravel()), bins

    def of(self, centres: Any, components: Any) -> Any:
        power = sum(
            abs(np.fft.rfftn(binned(centres, self.sides, self.shape, part))) ** 2
            for part in components
        )
        return np.fft.irfftn(power, self.shape, range(len(self.shape)))

    def by_shell(self, values: Any) -> Any:
        return np.bincount(self.shells, values.ravel(), self.bins + 2)[1:-1]


def correlation(case: StoredCase, bins: int) -> xr.Dataset:
    frames = case.trajectory or case.state
    if not frames:
        raise InputError(f"case {case.index} has not started. Resume the run first.")
    if bins < 1:
        raise InputError("give bins from 1.")
    refuse_if_annealed(case)
    box = mean_box(frames)
    sums = PairSums(box, walled_axes(case, len(box)), bins)

    def sample(frame: xr.Dataset) -> Any:
        centres = frame["positions"].values * stretch_to(box, frame)
        products = sums.of(centres, components_of(local_order(case, frame)))
        pairs = np.rint(sums.of(centres, [None]))
        return [sums.by_shell(values) for values in (products, pairs, pairs * sums.distances)]

    count = frames.sizes.get("frame", 1)
    samples = np.array(
        [
            [
                sample(frames.isel(replica=index, frame=k, missing_dims="ignore"))
                for k in range(count)
            ]
            for index in range(frames.sizes["replica"])
        ]
    )
    products, pairs, lengths = np.moveaxis(
        samples[..., samples[:, :, 1].sum(axis=(0, 1)) > 0], 2, 0
    )
    whole = products.sum(axis=(0, 1)) / pairs.sum(axis=(0, 1))
    # To first order in its fluctuations, a ratio of sums is a mean of these.
    deviations = (products - whole * pairs) / pairs.mean(axis=(0, 1))
    parts = [own[cut].mean(axis=0) for own in deviations for cut in stretches(count, len(samples))]
    distances = lengths.sum(axis=(0, 1)) / pairs.sum(axis=(0, 1))
    return xr.Dataset(with_errors("correlation", "r", whole, parts), {"r": distances})
