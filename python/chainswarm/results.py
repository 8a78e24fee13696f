"""Result files as pandas and xarray objects."""

import json
import math
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import gsd.hoomd
import h5py
import numpy as np
import pandas as pd
import xarray as xr

from chainswarm.catalogue import sites_of
from chainswarm.errors import InputError

FilePath = str | os.PathLike[str]

FORMAT_VERSION = 1


class Case:
    """One case of a run. Lengths are in radii and times in sweeps.

    A dataset is empty if the case has not reached it yet.
    """

    def __init__(self, index: int, group: h5py.Group) -> None:
        self.index = index
        self._group = group
        self.info: dict[str, Any] = json.loads(group.attrs["summary"])
        self.config: dict[str, Any] = self.info["config"]
        self.observables: dict[str, dict[str, Any]] = self.info["observables"]
        self.warnings: list[str] = self.info["warnings"]

    def _dataset(self, name: str) -> xr.Dataset:
        if name not in self._group:
            return xr.Dataset()
        group = self._group[name]
        return xr.Dataset(
            {
                key: ([axis.keys()[0] for axis in array.dims], array[()])
                for key, array in group.items()
                if not array.is_scale
            },
            coords={key: array[()] for key, array in group.items() if array.is_scale},
            attrs=dict(group.attrs),
        )

    @cached_property
    def series(self) -> xr.Dataset:
        """The kept samples, by chain and draw."""
        return self._dataset("posterior")

    @cached_property
    def autocorrelation(self) -> xr.Dataset:
        """NAME and NAME_error, by lag."""
        return self._dataset("autocorrelation")

    @cached_property
    def pair_correlation(self) -> xr.Dataset:
        """g and g_error, by r."""
        return self._dataset("pair_correlation")

    @cached_property
    def burn_in(self) -> xr.Dataset:
        """Means over replicas during the burn-in, by sweep."""
        return self._dataset("burn_in")

    @cached_property
    def state(self) -> xr.Dataset:
        """The last positions and angles of every replica, and the box."""
        return self._dataset("state")

    def to_gsd(self, path: FilePath, replica: int | None = None, force: bool = False) -> None:
        """Writes a replica, by default the first, for HOOMD-blue.

        A dimer is one particle, a union of two spheres along its x axis.
        """
        if "replica" not in self.state.coords:
            raise InputError(f"case {self.index} has not started. Resume the run first.")
        held = self.state["replica"].values
        if replica is not None and replica not in held:
            raise InputError(f"there are replicas {held[0]} to {held[-1]}. Choose one of them.")
        if Path(path).exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or pass force=True.")
        state = self.state.sel(replica=held[0] if replica is None else replica)
        box = state["box"].values.astype(np.float32)
        half_turns = state["angles"].values / 2
        count, padding = len(half_turns), 3 - len(box)
        # HOOMD's box is centred, and excludes its upper faces even after rounding.
        centred = (state["positions"].values - box / 2).astype(np.float32)
        centred = np.where(centred >= box / 2, centred - box, centred)

        frame = gsd.hoomd.Frame()
        frame.configuration.dimensions = len(box)
        frame.configuration.box = [*np.pad(box, (0, padding)), 0, 0, 0]
        frame.particles.N = count
        frame.particles.types = ["A"]
        frame.particles.position = np.pad(centred, ((0, 0), (0, padding)))
        frame.particles.diameter = np.full(count, 2.0)
        frame.particles.orientation = np.column_stack(
            [np.cos(half_turns), np.zeros((count, 2)), np.sin(half_turns)]
        )
        sites = sites_of(self.config)
        centres, diameters = [[x, y, 0] for x, y, _ in sites], [2 * r for _, _, r in sites]
        frame.particles.type_shapes = [
            {"type": "SphereUnion", "centers": centres, "diameters": diameters}
            if len(sites) > 1
            else {"type": "Sphere", "diameter": diameters[0]}
        ]
        with gsd.hoomd.open(os.fspath(path), "w") as file:
            file.append(frame)


class Results:
    """A result file as it was when loaded. `results[k]` is case k."""

    def __init__(self, file: h5py.File) -> None:
        self.attrs: dict[str, Any] = dict(file.attrs)
        self.cases = [Case(k, file[f"cases/{k}"]) for k in range(len(file["cases"]))]

    def __getitem__(self, index: int) -> Case:
        return self.cases[index]

    def __len__(self) -> int:
        return len(self.cases)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each case and observable. What is unresolved is NaN."""
        rows = []
        for case in self.cases:
            about = {key: case.info[key] for key in ("status", "engine", "events", "seconds")}
            config = dict(case.config)
            if config.get("refresh") == "inf":
                config["refresh"] = math.inf
            for name, found in case.observables.items():
                numbers = {
                    key: math.nan if value is None else value for key, value in found.items()
                }
                mean = numbers.pop("mean")
                real, imaginary = mean if isinstance(mean, list) else (mean, math.nan)
                rows.append(
                    {"case": case.index, **config, **about, "observable": name}
                    | {"mean": real, "mean_im": imaginary, **numbers}
                )
        return pd.DataFrame(rows)


def load(path: FilePath) -> Results:
    """Opens a result file, even one that a run is still replacing with checkpoints."""
    try:
        file = h5py.File(path, "r")
    except OSError as error:
        raise InputError(
            f"cannot read {path} ({error}). Give a result of chainswarm run."
        ) from error
    try:
        if file.attrs.get("program") != "chainswarm":
            raise InputError(f"{path} is from another program. Give a result of chainswarm run.")
        if (version := file.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}. Upgrade chainswarm.")
        return Results(file)
    except (OSError, KeyError, RuntimeError) as error:
        file.close()
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is damaged ({error}). Use another copy of it.") from error
