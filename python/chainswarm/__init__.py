"""Runs Chainswarm and reads its results. The sampling and the statistics are in the program."""

import importlib
import subprocess
from typing import TYPE_CHECKING, Any

from chainswarm import catalogue
from chainswarm.boiling import Coexistence, coexistence
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.estimate import Estimate
from chainswarm.integration import FreeEnergy, free_energy
from chainswarm.keys import Keys
from chainswarm.latex import to_latex
from chainswarm.loading import load
from chainswarm.measurement import Measurement
from chainswarm.melting import Freezing, freezing
from chainswarm.program import anneal, merge, resume, run
from chainswarm.results import Case, Results
from chainswarm.sampling import Batch, measure, samples
from chainswarm.tau import Tau, tau_int

__all__ = [
    "Batch",
    "Case",
    "ChainswarmError",
    "Coexistence",
    "Estimate",
    "FreeEnergy",
    "Freezing",
    "InputError",
    "Keys",
    "Measurement",
    "Results",
    "StoppedEarly",
    "Tau",
    "anneal",
    "coexistence",
    "free_energy",
    "freezing",
    "load",
    "measure",
    "merge",
    "resume",
    "run",
    "samples",
    "tau_int",
    "to_latex",
]

if TYPE_CHECKING:
    from chainswarm import draw as draw
    from chainswarm import figures as figures

    __version__: str
else:

    def __getattr__(name: str) -> Any:
        """On demand, so that importing loads no matplotlib, and launches no program."""
        if name in ("draw", "figures"):
            return importlib.import_module(f"chainswarm.{name}")
        if name == "__version__":
            return subprocess.check_output([catalogue.program(), "--version"], text=True).split()[1]
        raise AttributeError(f"module 'chainswarm' has no attribute {name!r}")
