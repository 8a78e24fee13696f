"""Runs Chainswarm and reads its results. The physics and the statistics are in the program."""

from chainswarm.analysis import Measurement
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.program import Tau, merge, resume, run, tau_int
from chainswarm.results import Case, Results, load

__all__ = [
    "Case",
    "ChainswarmError",
    "InputError",
    "Measurement",
    "Results",
    "StoppedEarly",
    "Tau",
    "load",
    "merge",
    "resume",
    "run",
    "tau_int",
]
