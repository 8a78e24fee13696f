"""Starts that are given as Python objects, written out for the program."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from chainswarm.command import as_flags
from chainswarm.errors import InputError
from chainswarm.functions import with_tables
from chainswarm.other_libraries import sites_and_box_in, written_by_its_library
from chainswarm.results import Case, Results


def flags_for(keys: Mapping[str, Any], box: Any, folder: Path) -> list[str]:
    """Keys that are Python objects become files in the folder."""
    plain, options = with_start(dict(keys), box, folder)
    plain, names = with_tables(plain, folder)
    return [*options, *names, *as_flags(plain)]


def with_start(keys: dict[str, Any], box: Any, folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The keys, with `start` as the name of a file, and the options that go with it."""
    start = keys.get("start")
    if isinstance(start, Results):
        if len(start) != 1:
            raise InputError(f"start has {len(start)} cases. Give one, as in results[0].")
        start = start[0]
    if box is None and (written := written_by_its_library(start, folder)):
        return keys | {"start": written[0]}, [f"--start-name={written[1]}"]
    if box is None and (system := sites_and_box_in(start)):
        start, box = system
    is_array = not (start is None or isinstance(start, str | os.PathLike | Case))
    if is_array != (box is not None):
        raise InputError("an array as start needs box=(Lx, Ly), and nothing else takes a box.")
    if isinstance(start, Case):
        start.copy_file(folder / "start.h5")
        name = f"{start.source}:{start.number}" if start.source else "an earlier case"
        return keys | {"start": f"{folder}/start.h5:{start.number}"}, [
            "--inherit",
            f"--start-name={name}",
        ]
    if is_array:
        keys = keys | {"start": folder / "start.xyz"}
        if write_xyz(keys["start"], start, box, keys.get("radii")):
            keys["radii"] = np.unique(keys["radii"])
        return keys, ["--start-name=the array"]
    return keys, []


def write_xyz(path: Path, start: Any, box: Any, radii: Any) -> bool:
    """Returns whether `radii` has one for each site, and so became a column."""
    frames: Any = np.array(np.ma.filled(np.ma.asarray(start, float), np.nan), ndmin=3)
    if frames.ndim != 3 or frames.shape[2] not in (2, 3):
        raise InputError(
            f"start has the shape {np.shape(start)}. Give (site, axis) or (replica, site, axis)."
        )
    if not np.isfinite(frames).all():
        index = np.argwhere(~np.isfinite(frames))[0, 3 - np.ndim(start) :].tolist()
        raise InputError(f"start{index} is masked or not finite. Give every site a position.")
    dimensions = frames.shape[2]
    if np.size(box) not in (1, dimensions):
        raise InputError(
            f"box has {np.size(box)} sides, but start has {dimensions} axes. Give one for each."
        )
    if not (np.isfinite(box) & (np.array(box) > 0)).all():
        raise InputError(f"box is {box}. Its sides must be positive.")
    each_has_radius = np.shape(radii) == frames.shape[1:2]
    columns = f"pos:R:{dimensions}" + ":radius:R:1" * each_has_radius
    lattice = " ".join(
        map(repr, [*np.broadcast_to(np.array(box, float), dimensions).tolist(), 1.0][:3])
    )
    with path.open("w") as file:
        for frame in frames:
            header = f'{len(frame)}\nLattice="{lattice}" Properties={columns}'
            rows = np.column_stack([frame, radii]) if each_has_radius else frame
            np.savetxt(file, rows, "%.12f", header=header, comments="")
    return bool(each_has_radius)
