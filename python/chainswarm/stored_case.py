"""What a file holds about one case, as dictionaries and xarray datasets."""

import json
from functools import cached_property
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from chainswarm.bodies import placed, poses_in, sites_at
from chainswarm.errors import InputError, NoSuchName
from chainswarm.estimate import Estimate, fields_in
from chainswarm.stored import StoredFile, attributes, reading


class StoredCase:
    def __init__(
        self, index: int, file: StoredFile, source: str | None = None, info: Any = None
    ) -> None:
        self.index = index  # among the results that it was loaded with
        self.number = index  # in its file
        self.source = source  # the file's path, unless that was temporary
        self._file = file
        self.info: dict[str, Any] = info or json.loads(attributes(self._group)["summary"])
        self.config: dict[str, Any] = self.info["config"]
        self.observables: dict[str, dict[str, Any]] = self.info["observables"]
        self.warnings: list[str] = self.info["warnings"]
        # The keys that its user chose. Older files do not say.
        given = attributes(self._group["resume"]).get("given", "null")
        self.given: dict[str, Any] | None = json.loads(given)

    @property
    def _group(self) -> h5py.Group:
        return self._file.root[f"cases/{self.number}"]

    @property
    def withheld(self) -> str:
        """Why the means are withheld, or an empty string."""
        return str(self.info.get("withheld", ""))

    def __getitem__(self, name: str) -> Estimate:
        if name not in self.observables:
            raise NoSuchName(
                f"case {self.index} has no observable {name!r}. It has "
                f"{', '.join(self.observables) or 'no samples yet'}."
            )
        found = self.observables[name]
        drift = f"{name} still drifts." if "drifts" in found else ""
        return Estimate(**fields_in(found), withheld=self.withheld or found.get("withheld", drift))

    @reading()
    def _dataset(self, name: str, lazy: bool = False) -> xr.Dataset:
        if name not in self._group:
            return xr.Dataset()
        group = self._group[name]
        return xr.Dataset(
            {
                key: (
                    [axis.keys()[0] for axis in array.dims],
                    self._file.lazy(array) if lazy else array[()],
                )
                for key, array in group.items()
                if isinstance(array, h5py.Dataset) and not array.is_scale and all(array.dims)
            },
            coords={
                key: array[()] for key, array in group.items() if getattr(array, "is_scale", False)
            },
            attrs=dict(group.attrs),
        )

    def _means_in(self, name: str) -> xr.Dataset:
        return self._dataset(name).where(False) if self.withheld else self._dataset(name)

    @cached_property
    def stages(self) -> pd.DataFrame:
        """Each annealing stage's free energy and means, which are NaN where
        `withheld` is true."""
        table = pd.DataFrame(self.info.get("stages", ())).rename_axis("stage")
        return table.astype({name: float for name in table if name != "withheld"})

    @cached_property
    def series(self) -> xr.Dataset:
        """The kept samples, by chain and draw."""
        return self._dataset("posterior")

    @cached_property
    def autocorrelation(self) -> xr.Dataset:
        """NAME and NAME_error, by lag."""
        return self._means_in("autocorrelation")

    @cached_property
    def pair_correlation(self) -> xr.Dataset:
        """g and g_error, by r; for bodies in space, g_centres too."""
        return self._means_in("pair_correlation")

    @cached_property
    def burn_in(self) -> xr.Dataset:
        """Means over replicas during the burn-in, by sweep."""
        return self._dataset("burn_in")

    @cached_property
    def state(self) -> xr.Dataset:
        """The last positions, and angles or orientations, of every replica, and the box.

        At constant pressure each replica has a box of its own.
        """
        return self._dataset("state")

    @cached_property
    def profile(self) -> xr.Dataset:
        """The sites' density over its mean, by y, or by r in a ball."""
        return self._means_in("profile")

    @cached_property
    def tables(self) -> dict[str, Any]:
        """The sampled rows of `table` and `field_table`, by those names."""
        with reading():
            kept = self._group["resume"]
            return {key: kept[key][()] for key in ("table", "field_table") if key in kept}

    @cached_property
    def trajectory(self) -> xr.Dataset:
        """The arrays of `state`, and images, by replica and frame, read on use."""
        frames = self._dataset("trajectory", lazy=True)
        if not frames:
            return frames
        return frames.assign_coords(sweep=frames.attrs["interval"] * (frames["frame"] + 1))

    def sites(self, frames: xr.Dataset | None = None) -> Any:
        """Where the sites are, by (..., particle, site, axis): in `state`, or in these frames."""
        return sites_at(self.config, *self._poses(frames))

    def vertices(self, frames: xr.Dataset | None = None) -> Any:
        """Where the vertices of convex bodies are, with the axes of `sites`."""
        if "hull" not in self.info:
            raise InputError(f"{self.config['shape']} have no vertices. Use sites().")
        return placed(np.array(self.info["hull"]["vertices"]), *self._poses(frames))

    def _poses(self, frames: xr.Dataset | None) -> tuple[Any, Any]:
        frames = self.state if frames is None else frames
        if not frames:
            raise InputError(f"case {self.index} has no such configuration yet.")
        return poses_in(frames)
