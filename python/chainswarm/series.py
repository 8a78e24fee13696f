"""Series that are given as Python objects, written out for the program."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from chainswarm.errors import InputError

CHAIN_AXES = {"chain", "walker", "replica"}
DRAW_AXES = {"draw", "sample", "step", "time", "sweep", "frame", "iteration"}


def write_series(data: Any, folder: Path) -> Path:
    """A table keeps its names, as text. Anything else becomes an array shaped (chain, draw)."""
    if isinstance(data, xr.Dataset):
        data = pd.DataFrame({name: as_column(array) for name, array in data.items()})
    if isinstance(data, pd.Series) and CHAIN_AXES & set(data.index.names):
        data = data.to_frame()
    if isinstance(data, pd.DataFrame) and not any(kind.kind == "c" for kind in data.dtypes):
        if any(data.index.names):
            data = data.reset_index()
        data = data.rename(columns=lambda name: f"chain {name}" if type(name) is int else name)
        data.columns = [" ".join(str(name).replace("#", " ").split()) for name in data.columns]
        data = data.astype(dict.fromkeys(data.select_dtypes(bool), int))
        data.to_csv(folder / "table.csv", index=False, sep=";", na_rep="nan")
        return folder / "table.csv"
    if isinstance(data, pd.DataFrame):
        if data.shape[1] > 1:
            raise InputError("the table has complex columns. Give one at a time.")
        data = data.T
    if isinstance(data, xr.DataArray):
        data = by_chain_and_draw(data)
    try:
        values: Any = np.ma.asarray(data, complex if np.iscomplexobj(data) else float)
    except (TypeError, ValueError) as error:
        raise InputError(f"give numbers, in chains of equal length ({error}).") from error
    np.save(folder / "array.npy", unmasked(values))
    return folder / "array.npy"


def names_its_axes(data: Any) -> bool:
    names = {str(name).lower().removesuffix("s") for name in getattr(data, "dims", ())}
    return isinstance(data, xr.DataArray) and bool(names & (CHAIN_AXES | DRAW_AXES))


def by_chain_and_draw(array: xr.DataArray) -> xr.DataArray:
    if array.ndim != 2:
        return array
    first, second = (str(name).lower().removesuffix("s") for name in array.dims)
    return array.T if first in DRAW_AXES or second in CHAIN_AXES else array


def as_column(array: xr.DataArray) -> "pd.Series[Any]":
    if array.ndim not in (1, 2):
        raise InputError(f"{array.name} has the axes {array.dims}. Give chains and draws alone.")
    values = np.atleast_2d(by_chain_and_draw(array).values)
    index = pd.MultiIndex.from_product(list(map(range, values.shape)), names=["chain", "draw"])
    return pd.Series(values.ravel(), index)


def unmasked(values: Any) -> Any:
    """Each chain closes up over what is masked, and all are cut to the shortest."""
    if not np.ma.is_masked(values) or values.ndim not in (1, 2):
        return values.data
    rows = [row for row in np.ma.atleast_2d(values) if row.count() > 0]
    if not rows:
        raise InputError("every value is masked. Give some that are not.")
    length = min(row.count() for row in rows)
    gaps = any(len(np.ma.clump_unmasked(row)) > 1 for row in rows)
    lost = int(values.count() - length * len(rows))
    warnings.warn(
        f"{values.size - values.count()} masked values were left out."
        + " The chains were closed up over them, which shortens tau_int." * gaps
        + f" So were {lost} more, to make the chains equally long." * (lost > 0),
        stacklevel=4,
    )
    return np.array([row.compressed()[:length] for row in rows])
