"""Starts that are given as Python objects, written out for the program."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from chainswarm.catalogue import key_info, keys_in
from chainswarm.errors import InputError
from chainswarm.results import Case, Results


def with_start(keys: dict[str, Any], box: Any, folder: Path) -> dict[str, Any]:
    """The keys, with `start` as the name of a file."""
    start = keys.get("start")
    if isinstance(start, Results):
        if len(start) != 1:
            raise InputError(f"start has {len(start)} cases. Give one, as in results[0].")
        start = start[0]
    is_array = not (start is None or isinstance(start, str | os.PathLike | Case))
    if is_array != (box is not None):
        raise InputError("an array as start needs box=(Lx, Ly), and nothing else takes a box.")
    if isinstance(start, Case):
        # The file itself says how many particles there are, and in what box.
        system = keys_in("System") - {"particles", "density", "aspect", "start"}
        if "potential" in keys or "field" in keys:
            system = {name for name in system if key_info(name)["type"] == "list"}
            system |= {"shape", "polydispersity"}
        inherited = {name: value for name, value in start.config.items() if name in system}
        start.copy_file(folder / "start.h5")
        return inherited | keys | {"start": f"{folder}/start.h5:{start.index}"}
    if is_array:
        write_xyz(folder / "start.xyz", start, box)
        return keys | {"start": folder / "start.xyz"}
    return keys


def write_xyz(path: Path, start: Any, box: Any) -> None:
    frames = np.array(start, dtype=float, ndmin=3)
    if frames.ndim != 3 or frames.shape[2] not in (2, 3):
        raise InputError(
            f"start has the shape {np.shape(start)}. Give (site, axis) or (replica, site, axis)."
        )
    dimensions = frames.shape[2]
    if np.size(box) not in (1, dimensions):
        raise InputError(
            f"box has {np.size(box)} sides, but start has {dimensions} axes. Give one for each."
        )
    lattice = " ".join(
        map(repr, [*np.broadcast_to(np.array(box, float), dimensions).tolist(), 1.0][:3])
    )
    with path.open("w") as file:
        for frame in frames:
            header = f'{len(frame)}\nLattice="{lattice}" Properties=pos:R:{dimensions}'
            np.savetxt(file, frame, "%.12f", header=header, comments="")
