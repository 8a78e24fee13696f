"""The estimator beside emcee, ArviZ and pyerrors, on the same series: docs/accuracy.md's table.

Run it with PYTHONPATH=python and CHAINSWARM_PROGRAM=build/chainswarm.
"""

import argparse
import contextlib
import io
import warnings
from typing import Any

import arviz
import emcee
import numpy as np
import pyerrors
import scipy.signal

import chainswarm

# Each mode is z' = coefficient z + noise, with its share of the variance.
PROCESSES: dict[str, list[tuple[complex, float]]] = {
    "AR(1), +0.8": [(0.8, 1)],
    "damped oscillation": [(0.9 * np.exp(0.45j), 1)],
    "two time scales": [(0.3, 0.8), (0.95, 0.2)],
}
SHAPES = [(1, 65536), (256, 256)]


def simulate(modes: list[tuple[complex, float]], shape: tuple[int, int], seed: int) -> Any:
    dice = np.random.default_rng(seed)
    total = np.zeros(shape)
    for coefficient, share in modes:
        noise = dice.normal(size=shape) + 1j * dice.normal(size=shape)
        noise[:, 1:] *= np.sqrt(1 - abs(coefficient) ** 2)
        total += np.sqrt(share) * scipy.signal.lfilter([1], [1, -coefficient], noise).real
    return total


def by_pyerrors(chains: Any) -> float:
    with contextlib.redirect_stdout(io.StringIO()):
        series = pyerrors.Obs(list(chains), [f"run|r{k}" for k in range(len(chains))])
        series.gamma_method()
    return float(series.e_tauint["run"])


ESTIMATORS = {
    "Chainswarm": lambda chains: chainswarm.tau_int(chains).value,
    "emcee": lambda chains: emcee.autocorr.integrated_time(chains.T, tol=0)[0] / 2,
    "ArviZ": lambda chains: chains.size / (2 * arviz.ess(chains, method="mean")),
    "pyerrors": by_pyerrors,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = parser.parse_args().seeds
    warnings.simplefilter("ignore")
    print("process | chains × samples | truth |", " | ".join(ESTIMATORS))
    for name, modes in PROCESSES.items():
        truth = 0.5 + sum(share * (c / (1 - c)).real for c, share in modes)
        for shape in SHAPES:
            series = (simulate(modes, shape, seed) for seed in range(seeds))
            found = np.array([[tau(chains) for tau in ESTIMATORS.values()] for chains in series])
            cells = (f"{np.mean(column):.3f} ± {np.std(column):.3f}" for column in found.T)
            print(f"{name} | {shape[0]} × {shape[1]} | {truth:.3f} |", " | ".join(cells))


if __name__ == "__main__":
    main()
