"""Result files as pandas and xarray objects."""

import math
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from chainswarm import analysis, order
from chainswarm.catalogue import as_typed, program
from chainswarm.errors import InputError
from chainswarm.labels import varying_keys
from chainswarm.stored_case import StoredCase
from chainswarm.tables import HEADER, cells_of, html_table, text_table

FilePath = str | os.PathLike[str]


class Case(StoredCase):
    """One case of a run. Lengths are in radii and times in sweeps.

    A dataset is empty if the case has not reached it yet.
    """

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Its part of `Results.summary`."""
        rows = []
        about = {key: self.info[key] for key in ("status", "engine", "events", "seconds")}
        config = {key: self._cell_of(key) for key in self.config}
        for name, found in self.observables.items():
            numbers = {key: math.nan if value is None else value for key, value in found.items()}
            mean = numbers.pop("mean")
            numbers.pop("replicas", None)
            numbers.pop("is_stuck", None)
            numbers.pop("drifts", None)
            parts = mean if isinstance(mean, list) else (mean, None)
            real, imaginary = (math.nan if part is None else part for part in parts)
            rows.append(
                {"case": self.index, **config, **about, "observable": name}
                | {"mean": real, "mean_im": imaginary, **numbers}
            )
        return rows

    def _value_of(self, key: str, otherwise: Any = None) -> Any:
        value = self.config.get(key, (self.given or {}).get(key, otherwise))
        return math.inf if value == "inf" else value

    def _cell_of(self, key: str) -> Any:
        """A list becomes a tuple, by which pandas can group."""
        value = self._value_of(key)
        if not isinstance(value, list):
            return value
        return tuple(tuple(part) if isinstance(part, list) else part for part in value)

    def _title(self) -> str:
        system = "{particles} {shape} at density {density:g}, {scheme}".format(**self.config)
        return f"Case {self.index}: {system}; {self.info['status']}"

    def _rows(self) -> list[list[str]]:
        return [HEADER, *(cells_of(*item) for item in self.observables.items())]

    def _notes(self) -> list[str]:
        return self.warnings + (
            [f"Advice: {self.info['advice']}."] if "advice" in self.info else []
        )

    def __repr__(self) -> str:
        return "\n".join([self._title(), text_table(self._rows()), *self._notes()])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>⚠ {escape(text)}</p>" for text in self._notes())
        return f"<p>{escape(self._title())}</p>{html_table(self._rows())}{notes}"

    def msd(self) -> xr.Dataset:
        """The mean squared displacement by lag, in sweeps, over all origins in the trajectories.

        Chains carry the whole system along, so `msd_relative` leaves out the motion of its centre.
        """
        return analysis.msd(self)

    def structure_factor(self, k_max: float = 8, bins: int = 80) -> xr.Dataset:
        """S(k) of sites, and S_A_B of species, from the trajectories or else the last states."""
        return analysis.structure_factor(self, k_max, bins)

    def local_order(self, frame: xr.Dataset | None = None) -> Any:
        """For each particle of this frame, or else of the first replica's last state.

        For a disk it is psi6 of its bonds. For a body it is exp(2 i angle), or n in place of 2 if
        it has a higher symmetry, and in space the unit vector along its length.
        """
        state = self.state.isel(replica=0, missing_dims="ignore")
        return order.local_order(self, state if frame is None else frame)

    def order_correlation(self, bins: int = 48) -> xr.Dataset:
        """Its mean product over the pairs at each r, in the trajectories or the last states."""
        return order.correlation(self, bins)

    def measure(self, function: Callable[[xr.Dataset], Any]) -> analysis.Measurement:
        """The mean, error and τ_int of a number that `function` makes from each kept frame."""
        return analysis.measure(self, function)

    def to_arviz(self) -> Any:
        """The series, as the posterior of ArviZ's own container."""
        if not self.series:
            raise InputError(f"case {self.index} has kept no samples. Run it with series=16.")
        try:
            import arviz
        except ImportError as error:
            raise ImportError("to_arviz needs ArviZ. Run `pip install arviz`.") from error
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(posterior=self.series)
        return xr.DataTree.from_dict({"posterior": self.series})

    def copy_file(self, path: FilePath) -> None:
        """Writes the file that holds this case, as it was when loaded."""
        with Path(path).open("xb") as file:
            file.write(self._file.image())

    def to_gsd(self, path: FilePath, replica: int | None = None, force: bool = False) -> None:
        """Writes a replica, by default the first, for HOOMD-blue.

        A dimer or a body is one particle, a union of spheres.
        """
        if "replica" not in self.state.coords:
            raise InputError(f"case {self.index} has not started. Resume the run first.")
        held = self.state["replica"].values
        if replica is not None and replica not in held:
            raise InputError(f"there are replicas {held[0]} to {held[-1]}. Choose one of them.")
        if Path(path).exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or pass force=True.")
        with tempfile.TemporaryDirectory() as folder:
            self.copy_file(f"{folder}/a.h5")
            chosen = [
                f"--case={self.number}",
                f"--replica={held[0] if replica is None else replica}",
            ]
            subprocess.run(
                [program(), "export", "a.h5", "-o", "a.gsd", *chosen], cwd=folder, check=True
            )
            Path(path).write_bytes(Path(folder, "a.gsd").read_bytes())


class Results:
    """Result files as they were when loaded. `results[k]` is case k."""

    def __init__(self, cases: list[Case], attrs: dict[str, Any]) -> None:
        self.cases = cases
        self.attrs = attrs  # of the first file

    def __getitem__(self, index: int) -> Case:
        return self.cases[index]

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def __len__(self) -> int:
        return len(self.cases)

    def _means(self) -> list[str]:
        found = (item for case in self.cases for item in case.observables.items())
        return list(dict.fromkeys(name for name, its in found if not isinstance(its["mean"], list)))

    def _rows(self) -> list[list[str]]:
        swept = varying_keys(self.cases)
        means = [name for name in self._means() if name != "abs_psi6_sq"]
        rows = [["case", *swept, *means, "slow", HEADER[2], "warnings"]]
        for case in self.cases:
            cells = {row[0]: row for row in case._rows()[1:]}
            slow = next(iter(cells.values()), [case.info["status"], "", "–"])
            values = [case._value_of(name, "–") for name in swept]
            texts = list(map(as_typed, values))
            texts += [cells[name][1] if name in cells else "–" for name in means]
            rows.append([str(case.index), *texts, slow[0], slow[2], str(len(case.warnings))])
        return rows

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each case: what was swept, each real mean with its error, the slow τ_int."""
        swept, means, rows = varying_keys(self.cases), self._means(), []
        for case in self.cases:
            row = {name: case._cell_of(name) for name in swept}
            for name in means:
                found = case.observables.get(name, {})
                row |= {name: found.get("mean"), f"{name}_error": found.get("error")}
            slow, found = next(iter(case.observables.items()), (None, {}))
            row |= {"slow": slow} | {key: found.get(key) for key in ("tau_int", "tau_int_error")}
            row |= {"status": case.info["status"], "warnings": len(case.warnings)}
            row |= {"withheld": bool(case.withheld)}
            rows.append({key: math.nan if value is None else value for key, value in row.items()})
        return pd.DataFrame(rows).rename_axis("case")

    def __repr__(self) -> str:
        return repr(self[0]) if len(self) == 1 else text_table(self._rows())

    def _repr_html_(self) -> str:
        return self[0]._repr_html_() if len(self) == 1 else html_table(self._rows())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each case and observable. What is unresolved is NaN."""
        return pd.DataFrame([row for case in self.cases for row in case.rows])
