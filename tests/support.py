"""What several test files share."""

import time
from pathlib import Path

import h5py
import numpy as np
import pytest

QUICK = "--replicas 3 --sweeps 8 --burn-in 1 --interval 1"
CHIRAL = "-1,0,0,0.9;0.3,0,0,0.7;0.5,1,0,0.6;0.5,1,0.9,0.5"


def arrays(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "shape") else {})
        )
    return found


def assert_same_arrays(first, second):
    np.testing.assert_equal(arrays(first), arrays(second))


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def samples_in(path):
    if not Path(path).exists():
        return 0
    with h5py.File(path) as file:
        return len(file.get("cases/0/posterior/draw", ()))


def mpirun(ranks):
    return f"mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n {ranks}".split()


def script(path, text):
    """A stand-in for a program."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/bash\n{text}\n")
    path.chmod(0o755)
    return path.resolve()


def approx_keys(config):
    """As pytest.approx, which takes no lists inside a dictionary."""
    return {key: it if isinstance(it, list) else pytest.approx(it) for key, it in config.items()}


def usual_error(tau, samples):
    """Madras and Sokal's, for a window of 6 tau."""
    return tau * (24 * tau / samples) ** 0.5


def assert_near(found, truth, error):
    """Within four errors of an observable's mean and of the truth."""
    assert abs(found["mean"] - truth) < 4 * np.hypot(found["error"], error)
