"""ASE's Atoms, GSD's frames and freud's systems. None of them is a dependency.

The first two go by way of their own files, which the program reads and writes with all its checks.
"""

import importlib
from pathlib import Path
from typing import Any

import numpy as np

from chainswarm.errors import InputError

PACKAGES = {"ase": "ase", "gsd": "gsd", "freud": "freud-analysis"}


def imported(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = PACKAGES[module.partition(".")[0]]
        raise ImportError(f"this needs {package}. Run `pip install {package}`.") from error


def library_of(thing: Any) -> str:
    owners = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((owner for owner in owners if owner in PACKAGES), "")


def written_by_its_library(start: Any, folder: Path) -> tuple[Path, str] | None:
    """The file and what to call it, if `start` is Atoms or a Frame, or a list of them."""
    frames = list(start) if isinstance(start, list | tuple) else [start]
    libraries = set(map(library_of, frames))
    if libraries == {"ase"}:
        imported("ase.io").write(folder / "start.xyz", frames, format="extxyz")
        return folder / "start.xyz", "the Atoms"
    if libraries == {"gsd"}:
        with imported("gsd.hoomd").open(folder / "start.gsd", "w") as file:
            file.extend(frames if hasattr(frames[0], "particles") else frames[0])
        return folder / "start.gsd", "the Frame"
    return None


def sites_and_box_in(start: Any) -> tuple[Any, Any] | None:
    """If it is a system of freud's: a NeighborQuery, or a pair of a Box and points."""
    if library_of(start) == "freud" and hasattr(start, "points"):
        start = start.box, start.points
    if not (isinstance(start, tuple) and len(start) == 2 and library_of(start[0]) == "freud"):
        return None
    box, points = start
    if box.xy or box.xz or box.yz:
        raise InputError("start has a tilted box. Give one whose sides are at right angles.")
    if not np.all(box.periodic[: box.dimensions]):
        raise InputError("start's box is not periodic. Give an array, with box and walls.")
    sides = np.array(box.L[: box.dimensions], float)
    return np.asarray(points, float)[..., : box.dimensions] + sides / 2, sides


def freud_system(sites: Any, sides: Any, is_periodic: Any) -> Any:
    """Its box is centred on the origin."""
    freud = imported("freud")
    box = freud.Box.from_box(list(sides))
    box.periodic = [*is_periodic, True][:3]
    points = np.pad(sites % sides - sides / 2, ((0, 0), (0, 3 - len(sides))))
    return freud.AABBQuery(box, points)
