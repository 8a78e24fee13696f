import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chainswarm
from chainswarm import boiling, draw, phases, points
from chainswarm.critical import critical_point
from chainswarm.crystals import Crystals
from support import wait_for

# By NIST: the temperature, and then the pressure in its units, the vapour and the liquid.
NIST = np.array(
    [
        [0.7, 0.0013693, 0.0019956, 0.84341],
        [0.85, 0.0076357, 0.0096404, 0.77681],
        [1.0, 0.024950, 0.029556, 0.70094],
        [1.2, 0.077210, 0.10030, 0.56329],
    ]
)
WELL = {"shape": "spheres", "potential": "well", "progress": False}


class VanDerWaals:
    """Stands for the runs: βF_ex/N = -ln(1 - n) - 27 n / 8 T, with noise. Its Tc is 1."""

    full_density = 1.6

    def __init__(self, seed):
        self.dice = np.random.default_rng(seed)

    def state(self, particles, density, temperature):
        return {"particles": particles, "number_density": density, "temperature": temperature}

    def glance(self, name, number_density, temperature, **_):
        energy = -27 * number_density / 8 / temperature
        return energy if name == "energy" else 1 / (1 - number_density) + energy

    def report(self, *_):
        pass


class NoisyPoint:
    def __init__(self, runs, name, **keys):
        self.keys, self.sweeps, self.mean, self._runs = keys, 0, 0, runs
        self._truth = runs.glance(name, **keys)
        self.extend(256)

    def extend(self, sweeps):
        noise = 0.3 * self.keys["number_density"]
        drawn = self._truth + noise / math.sqrt(sweeps) * self._runs.dice.normal()
        self.mean += (drawn - self.mean) * sweeps / (self.sweeps + sweeps)
        self.sweeps += sweeps
        self.error = noise / math.sqrt(self.sweeps)


@pytest.mark.parametrize(
    ("temperature", "way", "truth"),
    [  # Maxwell's pressure, vapour and liquid, over those of the critical point
        (0.9, boiling.Ladder, [0.646998, 0.425742, 1.657270]),
        (0.7, boiling.Detour, [0.200458, 0.128022, 2.140443]),
    ],
)
def test_both_ways_find_maxwells_phases_within_their_errors(monkeypatch, temperature, way, truth):
    monkeypatch.setattr(phases, "Point", NoisyPoint)
    truth = np.array(truth) * [1 / 8 / temperature, 1 / 3, 1 / 3]
    misses = []
    for seed in range(30):
        runs = VanDerWaals(seed)
        calculation = boiling.calculation_at(phases.Fluid(runs, 3000), temperature)
        assert isinstance(calculation, way)
        found = points.outcome_of(calculation)
        misses.append((found.values - truth) / found.errors)
    assert np.abs(np.mean(misses, axis=0)).max() < 4 / math.sqrt(30)
    assert np.abs(np.std(misses, axis=0) - 1).max() < 4 / math.sqrt(60)
    points.refine(runs, calculation, lambda values: 1e-3 * values, "")
    assert 0.5 < np.max(points.outcome_of(calculation).errors / truth / 1e-3) < 1.4


@pytest.mark.parametrize("temperature", [0.995, 1.05, 2, 9])
def test_there_are_no_two_phases_at_the_critical_point_or_above(monkeypatch, temperature):
    monkeypatch.setattr(phases, "Point", NoisyPoint)
    with pytest.raises(chainswarm.InputError, match="above the critical"):
        boiling.calculation_at(phases.Fluid(VanDerWaals(1), 300), temperature)(points.View())


def test_a_rule_that_is_too_rough_shows_in_the_error():
    class Exact:
        def __init__(self, x):
            self.mean, self.error = math.exp(4 * x), 1e-9

    curve = points.Curve({x: Exact(x) for x in np.linspace(0, 1, 6)}, lambda _, y: y, 3)
    found = points.outcome_of(lambda view: np.diff(curve.integral(view)([0, 1])))
    assert 0.3 < abs(found.values[0] - math.expm1(4) / 4) / found.errors[0] < 3


def test_nists_binodal_gives_its_critical_point_and_is_drawn():
    table = pd.DataFrame(NIST, columns=["temperature", "pressure", "vapour", "liquid"])
    table = table.assign(vapour_error=1e-5, liquid_error=1e-4)
    temperature, density = critical_point(table, 3)
    assert abs(temperature.mean - 1.291) < temperature.error < 0.02
    assert abs(density.mean - 0.317) < density.error < 0.01
    assert critical_point(table[:3], 3)[0].withheld and critical_point(table[2:], 3)[0].withheld
    axes = draw.binodal(chainswarm.Coexistence(table, temperature, density))
    np.testing.assert_equal(axes.containers[1][0].get_xydata(), NIST[:, [3, 0]])


def test_a_square_well_boils_as_nist_has_it():
    with pytest.warns(UserWarning, match="temperature 3: There is no coexistence"):
        found = chainswarm.coexistence(
            **WELL, temperature=[1.15, 3], particles=200, target_error=0.03
        )
    cold, hot = (row for _, row in found.table.iterrows())
    # NIST gives no errors, and so few particles differ by about 1%.
    for name, truth in (("vapour", 0.09723), ("liquid", 0.5384)):
        assert abs(cold[name] - truth) < 4 * math.hypot(cold[f"{name}_error"], 0.01 * truth)
    assert np.isnan(hot["pressure"]) and "T = 3: There is no" in repr(found)


def test_a_crystal_has_its_published_free_energy_also_after_an_interrupt():
    keys = {"shape": "spheres", "start": "fcc", "particles": 108, "number_density": 1.04086}
    keys |= {"target_error": 5e-4, "output": "runs", "progress": False}
    call = f"import chainswarm; chainswarm.free_energy(**{keys})"
    environment = os.environ | {"PYTHONPATH": str(Path(chainswarm.__file__).parent.parent)}
    with subprocess.Popen([sys.executable, "-c", call], env=environment) as child:
        wait_for(lambda: len(list(Path("runs").glob("*.h5"))) > 6)
        child.send_signal(signal.SIGINT)
    first = min(Path("runs").glob("*.h5"), key=lambda file: file.stat().st_mtime)
    written = first.stat().st_mtime
    found = chainswarm.free_energy(**keys)
    assert first.stat().st_mtime == written
    # By a separate sampler.
    assert abs(found.mean + math.log(1.04086) - 1 - 4.8949) < 4 * math.hypot(found.error, 0.0006)
    assert found.error < 0.004
    assert chainswarm.free_energy(**keys | {"output": None}).mean == found.mean


def test_small_crystals_already_freeze_near_the_right_pressure(monkeypatch):
    boxes = [{"start": "fcc", "particles": count} for count in (32, 108, 256)]
    monkeypatch.setattr(Crystals, "of_usual_sizes", lambda runs, _, n: Crystals(runs, boxes, n))
    found = chainswarm.freezing(target_error=0.01, progress=False)
    assert abs(found.pressure - 11.57) < 4 * found.pressure_error < 0.6
    assert abs(found.crystal - found.fluid - 0.0984) < 4 * found.crystal_error


def test_a_soft_crystals_free_energy_changes_by_its_energy():
    """dF/d ln β = U, by the trapezoidal rule over a short step."""
    keys = {"shape": "disks", "start": "hexagonal", "particles": 30, "number_density": 1.15}
    keys |= {"potential": "power", "progress": False}
    ends = [chainswarm.free_energy(**keys, epsilon=it, target_error=8e-4) for it in (1, 1.1)]
    energy = chainswarm.run(**keys, epsilon=1.05, target="energy", target_error=1e-3)[0]["energy"]
    error = math.hypot(ends[0].error, ends[1].error)
    assert abs(ends[1].mean - ends[0].mean - energy.mean * 0.1 / 1.05) < 4 * error < 0.04


@pytest.mark.parametrize(
    ("call", "keys", "complaint"),
    [
        ("coexistence", {"temperature": 1}, "only repels"),
        ("coexistence", {"potential": "yukawa", "temperature": 1}, "only repels"),
        ("coexistence", {"potential": "lj"}, "needs temperature"),
        ("coexistence", {"potential": "lj", "temperature": 1, "radii": [1, 2]}, "one species"),
        ("coexistence", {"potential": "lj", "temperature": 1, "walls": "slit"}, "Leave walls out"),
        ("coexistence", {"potential": "lj", "temperature": 1, "output": __file__}, "is a file"),
        ("freezing", {"shape": "disks"}, "two steps"),
        ("freezing", {"density": 0.5}, "Leave density out"),
        ("free_energy", {"start": "fcc", "density": 0.4, "particles": 108}, "melts on the path"),
        ("free_energy", {"start": "fcc", "density": 0.6, "particles": [108, 256]}, "three or more"),
        ("free_energy", {"start": "fcc"}, "needs density"),
    ],
)
def test_what_has_no_answer_gets_no_number(call, keys, complaint):
    with pytest.raises(chainswarm.InputError, match=complaint):
        getattr(chainswarm, call)(**{"shape": "spheres", "progress": False} | keys)


@pytest.mark.long
def test_lennard_jones_boils_as_nist_has_it():
    keys = {"shape": "spheres", "potential": "lj", "cutoff": 6, "tail": True}
    table = chainswarm.coexistence(**keys, temperature=NIST[:, 0]).table
    table["pressure"] *= table["temperature"]
    misses = table[["pressure", "vapour", "liquid"]].to_numpy() / NIST[:, 1:] - 1
    assert (abs(misses) < [0.02, 0.02, 0.005]).all()


@pytest.mark.long
def test_hard_spheres_freeze_at_their_pressure():
    assert abs(chainswarm.freezing().pressure - 11.57) < 0.02


@pytest.mark.long
def test_a_large_crystal_has_vega_and_noyas_free_energy():
    found = chainswarm.free_energy(shape="spheres", start="fcc", number_density=1.04086)
    assert abs(found.mean + math.log(1.04086) - 1 - 4.9590) < 3 * found.error < 0.003
