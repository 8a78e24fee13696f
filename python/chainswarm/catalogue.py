"""The program, and its tables of keys, shapes and observables."""

import json
import os
import shutil
import subprocess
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


def symbol(observable: str) -> str:
    return f"${catalogue()['observables'][observable]['symbol']}$"


def main_observables(shape: str) -> list[str]:
    """The slow one first."""
    names = catalogue()["shapes"][shape]["observables"]
    return [name for name in names if catalogue()["observables"][name]["plotted"]]


def sites_of(config: dict[str, Any]) -> list[list[float]]:
    """x, y and the radius of each site, in its particle's frame."""
    return list(catalogue()["shapes"][config["shape"]]["sites"])


def keys_in(group: str) -> set[str]:
    return {key["name"] for key in catalogue()["keys"] if key["group"] == group}
