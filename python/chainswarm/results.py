"""Result files as pandas and xarray objects."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from chainswarm import analysis, distributions, fits, latex, order
from chainswarm.catalogue import as_cell, as_typed
from chainswarm.command import call
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate
from chainswarm.labels import varying_keys
from chainswarm.measurement import Measurement
from chainswarm.other_libraries import freud_system, imported
from chainswarm.stored_case import StoredCase
from chainswarm.tables import HEADER, cells_of, html_table, text_table

FilePath = str | os.PathLike[str]


class Case(StoredCase):
    """One case of a run. Lengths are in radii and times in sweeps.

    `case["Z"]` is the Estimate of that observable.

    A dataset is empty if the case has not reached it yet.
    """

    @property
    def rows(self) -> list[dict[str, Any]]:
        """This case's part of `Results.summary`."""
        rows = []
        about = {key: self.info[key] for key in ("status", "engine", "events", "seconds")}
        config = {key: self._cell_of(key) for key in self.config}
        for name, found in self.observables.items():
            numbers = {key: math.nan if value is None else value for key, value in found.items()}
            mean = numbers.pop("mean")
            for remark in ("replicas", "is_stuck", "drifts", "is_derived", "withheld"):
                numbers.pop(remark, None)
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
        return as_cell(self._value_of(key))

    def _title(self) -> str:
        held = "pressure" if "pressure" in self.config else "density"
        way = "annealed to" if "populations" in self.config else "at"
        system = "{particles} {shape} {} {} {:g}, {scheme}".format(
            way, held, self.config[held], **self.config
        )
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
        """Each particle's order in `frame`, or else of the first replica's last state.

        A disk has psi6 of its bonds, and a body in space its unit axis. A body in the plane has
        exp(n i angle), where n is its `fold`, or 2.
        """
        state = self.state.isel(replica=0, missing_dims="ignore")
        return order.local_order(self, state if frame is None else frame)

    def order_correlation(self, bins: int = 48) -> xr.Dataset:
        """The mean product of two local orders at each r, in the trajectories or last states."""
        return order.correlation(self, bins)

    def measure(self, function: Callable[[xr.Dataset], Any]) -> Measurement:
        """The mean, error and τ_int of a number that `function` makes from each kept frame."""
        return analysis.measure(self, function)

    def histogram(self, name: str, bins: ArrayLike = 40) -> xr.Dataset:
        """The observable's probability `density`, with `density_error`, from the kept series.

        `bins` is a count, or the edges.
        """
        return distributions.histogram(self, name, bins)

    def susceptibility(self, name: str) -> Estimate:
        """N times the observable's variance, from the kept series."""
        return distributions.susceptibility(self, name)

    def binder(self, name: str) -> Estimate:
        """Binder's cumulant, 1 − ⟨|x|⁴⟩/3⟨|x|²⟩², from the kept series."""
        return distributions.binder(self, name)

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

    def _replica(self, number: int | None) -> int:
        if "replica" not in self.state.coords:
            raise InputError(f"case {self.index} has not started. Resume the run first.")
        held = self.state["replica"].values
        if number is not None and number not in held:
            raise InputError(f"there are replicas {held[0]} to {held[-1]}. Choose one of them.")
        return int(held[0] if number is None else number)

    @contextmanager
    def _exported(self, name: str, replica: int | None) -> Iterator[Path]:
        chosen = [f"--case={self.number}", f"--replica={self._replica(replica)}"]
        with tempfile.TemporaryDirectory() as folder:
            self.copy_file(f"{folder}/a.h5")
            call(["export", f"{folder}/a.h5", "-o", f"{folder}/{name}", *chosen])
            yield Path(folder, name)

    def to_gsd(
        self, path: FilePath | None = None, replica: int | None = None, force: bool = False
    ) -> Any:
        """Writes a replica, by default the first, for HOOMD-blue. With no path, returns a Frame.

        A dimer or a body is one particle, a union of spheres.
        """
        if path is not None and Path(path).exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or pass force=True.")
        with self._exported("a.gsd", replica) as made:
            if path is not None:
                Path(path).write_bytes(made.read_bytes())
                return None
            with imported("gsd.hoomd").open(made) as file:
                return file[0]

    def to_ase(self, replica: int | None = None) -> Any:
        """A replica's sites as ASE's Atoms, with the arrays `radius` and `molecule`."""
        with self._exported("a.xyz", replica) as made:
            return imported("ase.io").read(made)

    def to_freud(self, replica: int | None = None) -> Any:
        """A replica's sites as a system that freud's analyses take."""
        state = self.state.sel(replica=self._replica(replica))
        sides, walls = state["box"].values, self.config.get("walls", "none")
        is_periodic = [walls == "none" or (walls == "slit" and k != 1) for k in range(len(sides))]
        return freud_system(self.sites(state).reshape(-1, len(sides)), sides, is_periodic)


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

    def _is_annealed(self) -> bool:
        return all("populations" in case.config for case in self.cases)

    def _stages(self, swept: Sequence[str]) -> pd.DataFrame:
        tables = []
        for case in self.cases:
            own = [key for key in swept if key not in case.stages]
            cells = {key: [case._cell_of(key)] * len(case.stages) for key in own}
            tables.append(
                pd.concat([pd.DataFrame(cells), case.stages], axis=1).rename_axis("stage")
            )
        return (
            tables[0]
            if len(tables) == 1
            else pd.concat(tables, keys=range(len(tables)), names=["case"])
        )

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
        """A row for each case: what was swept, each real mean with its error, the slow τ_int.

        If all cases are annealed, there is a row for each of their `stages` instead.
        """
        swept, means, rows = varying_keys(self.cases), self._means(), []
        if self._is_annealed():
            return self._stages(swept)
        for case in self.cases:
            row = {name: case._cell_of(name) for name in swept}
            for name in means:
                found = case.observables.get(name, {})
                # Some cases hold what others measure.
                held = case.config.get(name) if not found else None
                row |= {name: found.get("mean", held), f"{name}_error": found.get("error")}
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

    def exponent(self, observable: str, least_particles: int = 0) -> pd.DataFrame:
        """`z` and `amplitude` of τ_int = amplitude × L^z, in sweeps, where L is N^(1/d).

        There is a row for each setting of the other keys. If the data do not support a fit, its
        numbers are NaN, and `withheld` says why.
        """
        return fits.exponent(self.cases, observable, least_particles)

    def optimum(self, observable: str, key: str) -> pd.DataFrame:
        """The swept key's value with the least τ_int, and that `tau_int`; rows as in `exponent`."""
        return fits.optimum(self.cases, observable, key)

    def to_latex(self, observables: Sequence[str] | None = None) -> str:
        """`table` for a paper, with the means of these observables or of all."""
        table = self.table.copy()
        if self._is_annealed():
            table = table.drop(columns=["variance", "variance_by_families"])
        else:
            table["tau_int_is_bound"] = [
                bool(case.observables) and case[next(iter(case.observables))].tau_int_is_bound
                for case in self.cases
            ]
        wanted = [observables] if isinstance(observables, str) else observables
        if unknown := set(wanted or ()) - set(self._means()):
            raise InputError(f"there is no real mean {min(unknown)}. Choose from {self._means()}.")
        unwanted = ["abs_psi6_sq"] if wanted is None else set(self._means()) - set(wanted)
        columns = [name + end for name in unwanted for end in ("", "_error")]
        return latex.to_latex(table.drop(columns=columns, errors="ignore"))
