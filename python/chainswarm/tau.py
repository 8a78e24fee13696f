"""The program's estimator, for a series of one's own."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chainswarm.command import as_flags, call
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate, fields_in
from chainswarm.series import names_its_axes, write_series
from chainswarm.tables import with_error


@dataclass(frozen=True)
class Tau(Estimate):
    """An estimate whose `value` is τ_int = ½ + Σ C(k), in samples: half of what emcee prints.

    `info` has all that `chainswarm tau --json` prints.
    """

    info: dict[str, Any]

    @classmethod
    def of(cls, info: dict[str, Any]) -> "Tau":
        times = fields_in(info) | {"withheld": info.get("withheld", "")}
        return cls(**times | {"mean": times["tau_int"], "error": times["tau_int_error"]}, info=info)

    @property
    def quantities(self) -> dict[str, "Tau"]:
        """By name, for a table with named columns. `value` and `error` are the first one's."""
        return {name: Tau.of(info) for name, info in self.info.get("quantities", {}).items()}

    def __repr__(self) -> str:
        if len(self.quantities) > 1:
            return "\n".join(f"{name}: {tau!r}" for name, tau in self.quantities.items())
        bound = "<" if self.info.get("tau_int_is_bound") else "="
        return f"tau_int {bound} {with_error(self.value, self.error)} samples"


def tau_int(array: Any, column: str | None = None, axes: str | None = None) -> Tau:
    """The program's estimator, on one real or complex chain, or an array shaped (chain, draw).

    The names of xarray's axes and NumPy's masks are honoured. In a pandas table or an xarray
    dataset each name is a quantity, of which `column` chooses one. `axes` is "chain,draw" or
    "draw,chain", for an array whose shape leaves a doubt.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = str(write_series(array, Path(folder)))
        if axes is None and names_its_axes(array):
            axes = "chain,draw"
        try:
            return Tau.of(call(["tau", *as_flags({"column": column, "axes": axes}), path]))
        except InputError as error:
            name = "the array" if path.endswith(".npy") else "the table"
            raise InputError(str(error).replace(path, name)) from None
