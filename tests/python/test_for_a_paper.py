"""Estimates, fits, cumulants, tables, and other libraries' objects."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import ase.build
import freud
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

import chainswarm
from chainswarm import distributions, draw, fits

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"replicas": 2, "sweeps": 1, "burn_in": 0, "interval": 1, "progress": False}


def holds_as_often_as_it_should(distances):
    """They are from the truth, in errors."""
    share = np.mean(np.abs(distances) < 1)
    return abs(share - 0.683) < 3 * np.sqrt(0.683 * 0.317 / len(distances))


def noisy(random, x, tau, error=0.03):
    x = np.array(x, float)
    return fits.Points(x, np.log(tau(x)) + error * random.normal(size=len(x)), error + 0 * x)


def test_an_exponents_error_is_honest():
    random, distances = np.random.default_rng(1), []
    for _ in range(400):
        with suppress(fits.Unsupported):
            found = fits.power_law(noisy(random, [16, 32, 64, 128], lambda n: 3 * n**0.6), 2)
            distances.append((found["z"] - 1.2) / found["z_error"])
    assert len(distances) > 388 and holds_as_often_as_it_should(distances)


def test_a_valley_too_deep_for_a_cubic_gets_a_wider_error():
    random, arms = np.random.default_rng(5), 2.0 ** np.arange(-4, 5)
    valleys = (noisy(random, arms, lambda x: 1 / x + 2 * np.sqrt(x), 0.002) for _ in range(100))
    found = pd.DataFrame([fits.lowest(points, "x") for points in valleys])
    assert (abs(found["x"] - 1) < found["x_error"]).mean() > 0.68
    assert found["x_error"].max() < 0.1


def test_a_cubic_that_fits_by_chance_does_not_understate_the_error():
    random, arms = np.random.default_rng(6), 1.4 * 2.0 ** np.arange(-4, 5)
    valleys = (noisy(random, arms, lambda x: 1 / x + 2 * np.sqrt(x), 0.002) for _ in range(200))
    found = pd.DataFrame([fits.lowest(points, "x") for points in valleys])
    assert holds_as_often_as_it_should((found["x"] - 1) / found["x_error"])


def test_the_error_of_a_lopsided_optimum_is_honest():
    random, distances = np.random.default_rng(2), []
    for _ in range(400):
        points = noisy(random, 2.0 ** np.arange(-4, 5), lambda x: 1 / x + 2 * np.sqrt(x))
        with suppress(fits.Unsupported):
            found = fits.lowest(points, "x")
            distances.append((found["x"] - 1) / found["x_error"])
    assert len(distances) > 388 and holds_as_often_as_it_should(distances)


@pytest.mark.parametrize(
    ("x", "tau", "fit", "cause"),
    [
        ([16, 64], lambda x: x, fits.power_law, "three sizes"),
        ([16, 32, 64, 128], lambda x: 50 + x**1.5, fits.power_law, "No one power law"),
        ([1, 2, 3, 4, 5], lambda x: x, fits.lowest, "at the end"),
        ([1, 2, 3], lambda x: x + 4 / x, fits.lowest, "five values"),
        ([1, 2, 3, 4, 5], lambda x: 9 + 0 * x, fits.lowest, "flat|at the end"),
        ([1, 2, 3, 4, 5], lambda x: 2 + np.cos(np.pi * (x + 1)), fits.lowest, "No smooth curve"),
    ],
)
def test_a_fit_without_support_gives_no_number(x, tau, fit, cause):
    with pytest.raises(fits.Unsupported, match=cause):
        fit(noisy(np.random.default_rng(3), x, tau), 2)


class Gaussian(SimpleNamespace):
    """A case whose S2 is an autoregression of variance 1, with τ_int = 4.5."""

    def __init__(self, random, chains, draws):
        values = signal.lfilter([0.6], [1, -0.8], random.normal(size=(chains, draws + 50)))
        series = xr.Dataset({"S2": (("chain", "draw"), values[:, 50:])}, attrs={"interval": 1})
        super().__init__(series=series, config={"particles": 10})

    def __getitem__(self, _):
        return chainswarm.Estimate(0.0, 0.0, tau_int=4.5)


@pytest.mark.parametrize(("chains", "draws"), [(16, 400), (1, 20000)])
def test_the_errors_of_cumulants_are_honest(chains, draws):
    random = np.random.default_rng(4)
    cases = [Gaussian(random, chains, draws) for _ in range(400)]
    for estimate_of, truth in ((distributions.binder, 0), (distributions.susceptibility, 10)):
        found = [estimate_of(case, "S2") for case in cases]
        assert holds_as_often_as_it_should([(one.mean - truth) / one.error for one in found])
    middles = [distributions.histogram(case, "S2", [0, 1]) for case in cases]
    distances = [((one["density"] - 0.341345) / one["density_error"]).item() for one in middles]
    assert holds_as_often_as_it_should(distances)
    assert "too few" in distributions.binder(Gaussian(random, 2, 300), "S2").withheld


def test_a_sweep_gives_its_fits_figures_and_tables():
    results = chainswarm.run(
        shape="dimers", particles=[8, 16, 32], density=[0.1, 0.2], voronoi=False, replicas=16,
        sweeps=300, burn_in=20, interval=0.1, progress=False,
    )  # fmt: skip
    table = results.exponent("p")
    assert list(table["density"]) == [0.1, 0.2]
    taus = [case["p"].tau_int for case in results if case.config["density"] == 0.1]
    assert abs(table["z"][0] - np.log(taus[2] / taus[0]) / np.log(2)) < table["z_error"][0]
    assert "three sizes" in results.exponent("p", least_particles=16)["withheld"][0]
    assert results.optimum("p", "density")["tau_int"].isna().all()

    # So thin a gas has almost independent angles, whose moments are known.
    gas = next(c for c in results if (c.config["particles"], c.config["density"]) == (32, 0.1))
    for found, truth in ((gas.susceptibility("p"), 1), (gas.binder("p"), 1 - (2 - 1 / 32) / 3)):
        assert abs(found.mean - truth) < 4 * found.error < 0.2
    bars = gas.histogram("S2")
    assert (bars["density"] * bars["width"]).sum() == pytest.approx(1)
    with pytest.raises(chainswarm.InputError, match="average over the interval"):
        gas.binder("Z")
    with pytest.raises(KeyError, match="It has S2"):
        results.exponent("S3")

    assert len(draw.exponent(results, "p").containers) == 2
    assert len(draw.binder(results, "S2").containers) == 3
    assert len(draw.susceptibility(results, "S2", "particles").containers) == 2
    assert len(draw.optimum(results, "p", "density").containers) == 3
    assert len(draw.histogram(gas, "S2").lines) == 1
    lines = results.to_latex(["Z"]).splitlines()
    assert lines[2] == r"$N$ & density & $Z$ & slow & $\tau_\mathrm{int}$ \\"
    assert lines[4].startswith("$8$ & $0.1$ & $1.") and len(lines) == 12


def test_text_stays_text_in_latex():
    table = pd.DataFrame({"start": [r"[a_1]\input{x}%", None], "x": [4.4812, np.nan]})
    table = table.assign(x_error=[0.043, np.nan], tiny=[1e-7, np.inf])
    assert chainswarm.to_latex(table).splitlines()[4:6] == [
        r"{[}a\_1]\textbackslash{}input\{x\}\% & $4.481(43)$ & $1\times 10^{-7}$ \\",
        r"-- & -- & $\infty$ \\",
    ]


def test_all_estimates_are_of_one_type(dimers):
    case = chainswarm.load(dimers)[1]
    found = case["S2"]
    assert (found.mean, found.error, found.tau_int) == tuple(
        case.observables["S2"][name] for name in ("mean", "error", "tau_int")
    )
    assert isinstance(case["z2"].mean, complex) and float(found) == found.value
    for kind in (chainswarm.Tau, chainswarm.FreeEnergy, chainswarm.Measurement):
        assert issubclass(kind, chainswarm.Estimate)


@pytest.mark.parametrize("shape", ["disks", "spheres", "dimers", "dumbbells"])
def test_objects_of_other_libraries_go_out_and_in(shape):
    case = chainswarm.run(shape=shape, particles=20, density=0.3, aspect=1.1, **QUICK)[0]
    sides = case.state["box"].values
    for start in (case.to_ase(1), case.to_gsd(replica=1), case.to_freud(1)):
        keys = QUICK | {"sweeps": 1e-3, "interval": 1e-3}
        again = chainswarm.run(shape=shape, start=start, **keys)[0]
        assert again.state["box"].values == pytest.approx(sides)
        apart = again.state["positions"].values[0] - case.state["positions"].values[1]
        apart = (apart - apart[7] + sides / 2) % sides - sides / 2
        assert np.median(abs(apart)) < 1e-4
    pairs = freud.density.RDF(8, 1.99).compute(case.to_freud())
    assert pairs.bin_counts.sum() == 0


def test_foreign_objects_get_the_checks_of_files():
    crystal = ase.build.bulk("Ar", "fcc", 3.2, cubic=True).repeat(2)
    assert chainswarm.run(shape="spheres", start=crystal, **QUICK)[0].config["particles"] == 32
    # Sizes go by the symbols, and not by the order as in an array.
    crystal.symbols[::4] = "Ne"
    mixed = chainswarm.run(shape="spheres", start=crystal, radii=[1, 0.8], **QUICK)[0]
    assert (mixed.state["radii"] == 0.8).sum() == 8
    with pytest.raises(chainswarm.InputError, match="tilted"):
        chainswarm.run(shape="spheres", start=ase.build.bulk("Ar", "fcc", 3.2).repeat(3), **QUICK)
    with pytest.raises(chainswarm.InputError, match="tilted"):
        chainswarm.run(shape="spheres", start=(freud.Box(9, 9, 9, 0.1), np.eye(3) * 3), **QUICK)


def test_a_plain_import_launches_nothing_and_has_the_rest(program, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(program.root / "python"))
    code = """import sys
sys.addaudithook(lambda event, args: event == "subprocess.Popen" and "chainswarm" in str(args[1]) and print("launch"))
import chainswarm
print("matplotlib" in sys.modules, chainswarm.draw.binder.__name__, chainswarm.__version__)"""  # noqa: E501
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert words == ["launch", "False", "binder", program("--version").stdout.split()[1]]


def test_mypy_checks_keywords(program, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(program.root / "python"))
    Path("mine.py").write_text(
        """import chainswarm
chainswarm.run(shape="disks", particles=[16, 32], density=0.5, radii=[1, 1.4], refresh="inf")
chainswarm.run(densty=0.5)
chainswarm.samples(particles="many")
chainswarm.free_energy(shape="discs")
"""
    )
    # With the linter's own settings and cache, this takes a second.
    options = [f"--config-file={program.root}/pyproject.toml", "--no-error-summary"]
    options += [f"--cache-dir={program.root}/.mypy_cache"]
    done = subprocess.run([sys.executable, "-m", "mypy", *options, "mine.py"], capture_output=True)
    errors = [line for line in done.stdout.decode().splitlines() if ": error:" in line]
    assert [line.split(":")[:2] for line in errors] == [["mine.py", line] for line in "345"]
