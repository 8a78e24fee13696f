"""Runs Chainswarm and reads its results. The sampling and the statistics are in the program."""

from chainswarm.analysis import Measurement
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.integration import FreeEnergy, free_energy
from chainswarm.loading import load
from chainswarm.program import merge, resume, run
from chainswarm.results import Case, Results
from chainswarm.tau import Tau, tau_int

__all__ = [
    "Case",
    "ChainswarmError",
    "FreeEnergy",
    "InputError",
    "Measurement",
    "Results",
    "StoppedEarly",
    "Tau",
    "free_energy",
    "load",
    "merge",
    "resume",
    "run",
    "tau_int",
]
