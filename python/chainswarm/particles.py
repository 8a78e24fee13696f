"""Pictures of a configuration. Systems in space are seen along z, from above."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Circle

from chainswarm.bodies import long_axes
from chainswarm.catalogue import sites_of
from chainswarm.order import binned, local_order, name_of_order
from chainswarm.outlines import lit_faces, silhouette
from chainswarm.results import Case

MOST_DRAWN = 4096  # particles; more would each be smaller than their outline
MOST_PIXELS = 1 << 19


def usual_colours(axes: Axes, case: Case, state: xr.Dataset, palette: Sequence[str]) -> Any:
    """One for each particle, with a key where they need one."""
    box, centres = state["box"].values, state["positions"].values
    if "orientations" in state and "rank" not in case.info:
        # Bodies that are parallel then have one colour.
        axes.set_title("axis along x: red; y: green; z: blue", loc="right", fontsize="x-small")
        return 0.2 + 0.75 * abs(long_axes(case.info, state["orientations"].values))
    if "angles" in state and "radii" not in state:
        period = 360 / case.info.get("fold", 2)
        angles = (np.degrees(state["angles"].values) + period / 2) % period - period / 2
        shading = angles, (-period / 2, period / 2), "twilight_shifted", "angle (degrees)"
    elif len(box) == 3:
        shading = centres[:, 2], (0, box[2]), "viridis", r"$z/\sigma$"
    elif "name" in case.info.get("species", [{}])[0]:
        counts = [kind["count"] for kind in case.info["species"]]
        return np.repeat(palette[: len(counts)], counts)
    elif "radii" in state and np.ptp(radii := state["radii"].values) > 0:
        shading = radii, (radii.min(), radii.max()), "viridis", r"radius$/\sigma$"
    else:
        return [palette[5]] * len(centres)
    scale = ScalarMappable(Normalize(*shading[1]), shading[2])
    axes.figure.colorbar(scale, ax=axes, label=shading[3], shrink=0.8)
    return scale.to_rgba(shading[0])


def nearest_corner(axes: Axes, state: xr.Dataset) -> Any:
    """Shows only a corner of a large box, and returns the particles that are in it."""
    box, centres = state["box"].values, state["positions"].values
    corner = box * (MOST_DRAWN / 2 / len(centres)) ** (1 / len(box))
    axes.set(xlim=(0, corner[0]), ylim=(0, corner[1]))
    axes.set_title("a corner of the box", loc="left", fontsize="x-small")
    offsets = (centres - corner / 2 + box / 2) % box - box / 2
    return np.flatnonzero((abs(offsets) < 0.55 * corner).all(axis=1))


def draw_hulls(axes: Axes, case: Case, state: xr.Dataset, colours: Any) -> None:
    """From the lowest centre up."""
    box, vertices = state["box"].values, case.vertices(state)
    heights = state["positions"].values[:, 2] / box[2] if len(box) == 3 else np.ones(len(vertices))
    patches = []  # each with its face's and its edge's colour
    for k in np.argsort(heights):
        outline = silhouette(vertices[k], case.info["hull"]["rounding"])
        colour = colours[k, :3] * (0.4 + 0.6 * heights[k] if "rank" not in case.info else 1)
        for shift in box[:2] * np.array(list(itertools.product((-1, 0, 1), repeat=2))):
            if (outline.max(0) + shift < 0).any() or (outline.min(0) + shift > box[:2]).any():
                continue
            patches.append((outline + shift, colour, "0.15"))
            for face, light in lit_faces(vertices[k]):
                patches.append((face + shift, light * colour, light * colour))
    corners, faces, edges = zip(*patches, strict=True)
    axes.add_collection(PolyCollection(corners, facecolors=faces, edgecolors=edges, lw=0.4))


def draw_particles(
    axes: Axes, case: Case, state: xr.Dataset, palette: Sequence[str], colours: Any
) -> None:
    box, places = state["box"].values, case.sites(state)
    axes.set(aspect="equal", xlim=(0, box[0]), ylim=(0, box[1]))
    axes.set(xlabel=r"$x/\sigma$", ylabel=r"$y/\sigma$")
    if colours is None:
        colours = usual_colours(axes, case, state, palette)
    if "hull" in case.info:
        return draw_hulls(axes, case, state, to_rgba_array(colours))

    sizes = state["radii"].values if "radii" in state else np.ones(len(places))
    radii = np.outer(sizes, np.array(sites_of(case.config))[:, -1])
    shown: list[tuple[float, Any, float, int]] = []  # height, point, radius and particle
    bonds = []
    chosen: Any = range(len(places))
    if len(chosen) > MOST_DRAWN:
        chosen = nearest_corner(axes, state)
    for k, (column, row) in itertools.product(chosen, itertools.product((-1, 0, 1), repeat=2)):
        points = places[k, :, :2] + (column * box[0], row * box[1])
        if (abs(points - box[:2] / 2) < box[:2] / 2 + radii[k, :, None]).all(axis=1).any():
            heights = places[k, :, 2] if len(box) == 3 else np.zeros(len(points))
            shown += zip(heights, points, radii[k], [k] * len(points), strict=True)
            bonds.append(points)
    shown.sort(key=lambda site: site[0])
    faces = to_rgba_array([colours[k] for *_, k in shown])
    if "orientations" in state:  # whose colours do not show the depth
        faces[:, :3] *= np.clip([[0.4 + 0.6 * site[0] / box[2]] for site in shown], 0.3, 1)
    circles = [Circle(point, radius) for _, point, radius, _ in shown]
    axes.add_collection(PatchCollection(circles, facecolors=faces, edgecolors="0.15", lw=0.4))
    if len(box) == 2:
        axes.add_collection(LineCollection(bonds, colors="0.5", lw=1))
    draw_walls(axes, case.config["walls"], box)


def draw_order(axes: Axes, case: Case, state: xr.Dataset) -> None:
    """The mean over each pixel. In space that is over a slab at the top, a few particles thick."""
    box, centres, order = state["box"].values, state["positions"].values, local_order(case, state)
    if len(box) == 3:
        in_slab = centres[:, 2] > box[2] - 3 * (box.prod() / len(centres)) ** (1 / 3)
        centres, order = centres[in_slab], order[in_slab]
    width = np.sqrt(box[0] * box[1] / min(MOST_PIXELS, len(centres) / (3 if len(box) == 2 else 6)))
    shape = tuple(np.ceil(box[:2] / width).astype(int))
    counts = binned(centres[:, :2], box[:2], shape)

    def mean(values: Any) -> Any:
        return binned(centres[:, :2], box[:2], shape, values) / np.maximum(1, counts)

    if len(box) == 3:
        colours = np.stack([0.2 + 0.75 * mean(abs(part)) for part in order.T], axis=-1)
        axes.set_title("axis along x: red; y: green; z: blue", loc="right", fontsize="x-small")
    else:
        means = mean(order.real) + 1j * mean(order.imag)
        scale = ScalarMappable(Normalize(-180, 180), "hsv")
        colours = 1 + abs(means)[..., None] * (scale.to_rgba(np.angle(means, True))[..., :3] - 1)
        label = f"phase of ${name_of_order(case)}$ (degrees); pale: no order"
        axes.figure.colorbar(scale, ax=axes, label=label, shrink=0.8)
    colours[counts == 0] = 1
    axes.imshow(colours.swapaxes(0, 1).clip(0, 1), origin="lower", extent=(0, box[0], 0, box[1]))
    axes.set(xlabel=r"$x/\sigma$", ylabel=r"$y/\sigma$")
    draw_walls(axes, case.config["walls"], box)


def draw_walls(axes: Axes, walls: str, box: Any) -> None:
    look: dict[str, Any] = {"color": "0.1", "lw": 3, "clip_on": False}
    if walls == "ball":
        axes.add_patch(Circle((box[0] / 2, box[1] / 2), box[0] / 2, fill=False, **look))
    if walls in ("slit", "box"):
        axes.hlines([0, box[1]], 0, box[0], **look)
    if walls == "box":
        axes.vlines([0, box[0]], 0, box[1], **look)
