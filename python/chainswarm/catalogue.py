"""The program, and its tables of keys, shapes and observables."""

import itertools
import json
import math
import os
import shutil
import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from chainswarm.errors import ChainswarmError


def program() -> str:
    """The one that CHAINSWARM_PROGRAM names, or else the one in this package, or on the PATH."""
    shipped = Path(__file__).parent / "bin" / "chainswarm"
    found = (
        os.environ.get("CHAINSWARM_PROGRAM") or shutil.which(shipped) or shutil.which("chainswarm")
    )
    if found is None:
        raise ChainswarmError(
            "the chainswarm program was not found. Run `pip install .` in the checkout, "
            "or set CHAINSWARM_PROGRAM."
        )
    return str(found)


@cache
def catalogue() -> Any:
    """What `chainswarm keys --json` prints."""
    return json.loads(subprocess.check_output([program(), "keys", "--json"]))


# Of the means that have no series in time.
DERIVED_SYMBOLS = {
    "density": r"\rho",
    "number_density": r"N(2\sigma)^d/V",
    "compressibility": r"\kappa_T kT/(2\sigma)^d",
    "free_energy": r"\beta F_\mathrm{ex}/N",
} | {f"chemical_potential{kind}": r"\beta\mu_\mathrm{ex}" for kind in ("", "_0", "_1", "_2", "_3")}


def symbol(observable: str) -> str:
    return (
        f"${DERIVED_SYMBOLS.get(observable) or catalogue()['observables'][observable]['symbol']}$"
    )


def main_observables(shape: str, measured: Iterable[str] = ()) -> list[str]:
    """The slow one first. Of what a case has `measured`, those before the shape's own count too."""
    own = catalogue()["shapes"][shape]["observables"]
    names = [*itertools.takewhile(lambda name: name not in own, measured), *own]
    return [name for name in names if catalogue()["observables"].get(name, {}).get("plotted")]


def sites_of(config: dict[str, Any]) -> list[list[float]]:
    """The coordinates and the radius of each site, in its particle's frame. Spheres have no z.

    A convex body's one site is its centre.
    """
    shape = catalogue()["shapes"][config["shape"]]
    if shape["convex"]:
        return [[0.0] * shape["dimensions"] + [1.0]]
    if "bond" in config:
        return [[side * config["bond"] / 2, 0, 0, 1] for side in (1, -1)]
    if "sites" in config:
        return list(config["sites"])
    return list(shape["sites"])


def dimensions_of(config: dict[str, Any]) -> int:
    return max(catalogue()["shapes"][config["shape"]]["dimensions"], len(sites_of(config)[0]) - 1)


def as_cell(value: Any) -> Any:
    """A value of a configuration, with a list as a tuple, by which pandas can group."""
    if isinstance(value, list):
        return tuple(map(as_cell, value))
    return math.inf if value == "inf" else value


def as_typed(value: Any) -> str:
    """A value of a configuration, with a list as its flag would have it."""
    if not isinstance(value, list):
        return f"{value:g}" if isinstance(value, float) else str(value)
    return (";" if isinstance(value[0], list) else ",").join(map(as_typed, value))


def key_info(name: str) -> Any:
    """Empty if there is no such key."""
    return next((key for key in catalogue()["keys"] if key["name"] == name.replace("-", "_")), {})


def keys_left_open() -> set[str]:
    """Unless they are given, these follow from the pilot, the machine or the samples."""
    return {key["name"] for key in catalogue()["keys"] if key["left_open"]}
