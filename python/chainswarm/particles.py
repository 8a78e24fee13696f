"""Pictures of a configuration. Systems in space are seen along z, from above."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.patches import Circle

from chainswarm.bodies import turned
from chainswarm.catalogue import sites_of
from chainswarm.results import Case


def usual_colours(axes: Axes, case: Case, state: xr.Dataset, palette: Sequence[str]) -> Any:
    """One for each particle, with a key where they need one."""
    box, centres = state["box"].values, state["positions"].values
    sites = np.array(sites_of(case.config))
    if "orientations" in state:
        # Bodies that are parallel then have one colour.
        places = sites[:, :3] - sites[:, :3].mean(axis=0)
        sizes, directions = np.linalg.eigh(places.T @ places + np.diag([1e-9, 0, 0]))
        own = directions[:, np.argmax(abs(sizes - sizes.mean()))]
        axes.set_title("axis along x: red; y: green; z: blue", loc="right", fontsize="x-small")
        return 0.2 + 0.75 * abs(turned(state["orientations"].values, own))
    if len(sites) > 1:
        shading = np.degrees(state["angles"].values) % 180, (0, 180), "twilight", "angle (degrees)"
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


def draw_particles(
    axes: Axes, case: Case, state: xr.Dataset, palette: Sequence[str], colours: Any
) -> None:
    box, places = state["box"].values, case.sites(state)
    axes.set(aspect="equal", xlim=(0, box[0]), ylim=(0, box[1]))
    axes.set(xlabel=r"$x/\sigma$", ylabel=r"$y/\sigma$")
    sizes = state["radii"].values if "radii" in state else np.ones(len(places))
    radii = np.outer(sizes, np.array(sites_of(case.config))[:, -1])
    if colours is None:
        colours = usual_colours(axes, case, state, palette)

    shown: list[tuple[float, Any, float, int]] = []  # height, point, radius and particle
    bonds = []
    for k, (column, row) in itertools.product(
        range(len(places)), itertools.product((-1, 0, 1), repeat=2)
    ):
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
    draw_walls(axes, case.config.get("walls", "none"), box)


def draw_walls(axes: Axes, walls: str, box: Any) -> None:
    look: dict[str, Any] = {"color": "0.1", "lw": 3, "clip_on": False}
    if walls == "ball":
        axes.add_patch(Circle((box[0] / 2, box[1] / 2), box[0] / 2, fill=False, **look))
    if walls in ("slit", "box"):
        axes.hlines([0, box[1]], 0, box[0], **look)
    if walls == "box":
        axes.vlines([0, box[0]], 0, box[1], **look)
