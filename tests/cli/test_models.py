"""Every kind of model goes through checkpoints, shards, MPI, export, Python and the figures."""

from pathlib import Path

import numpy as np
import pytest

import chainswarm
from chainswarm import plot
from support import CHIRAL, assert_same_arrays, mpirun

MODELS = {
    "trimers": "--shape trimers --particles 9",
    "pears": "--shape bodies --sites=-0.5,0,1;0.7,0,0.6 --particles 12 --scheme ecmc-met",
    "triangles": "--shape bodies --sites 1,0,1;-0.5,0.866,1;-0.5,-0.866,1 --particles 9",
    "mixture": "--shape disks --particles 15 --radii 1,1.5 --shares 2,1 --swaps 0.2",
    "spread": "--shape spheres --particles 20 --polydispersity 0.15 --scheme newtonian",
    "alternate": "--shape disks --particles 12 --scheme rotation --turn alternate",
    "field": "--shape dimers --particles 9 --field 1.5 --field-waves 2",
    "twins": "--shape disks --particles 15 --potential lj --pair-epsilons 1,0.5,2 --shares 1,2",
    "settling": "--shape spheres --particles 20 --walls slit --gravity 1 --potential well",
    "trapped": "--shape disks --particles 12 --walls ball --trap 0.1 --scheme orbit",
    "boxed": "--shape trimers --particles 6 --walls box --potential wca",
    "dumbbells": "--shape dumbbells --bond 1.2 --particles 12 --scheme newtonian --walls slit",
    "chiral": f"--shape bodies --sites={CHIRAL} --particles 12",
}
RUN = (
    "--density 0.35 --replicas 19 --burn-in 9 --interval 1 --trajectory 12 --trajectory-interval 7"
)


@pytest.mark.parametrize("model", MODELS)
def test_every_way_of_running_gives_one_result(program, model):
    run = f"run {MODELS[model]} {RUN}"
    expected = program.cases(run, "--sweeps 50 -o whole.h5")
    for k in range(2):
        program(run, f"--sweeps 20 --shard {k}/2 -o {k}.h5")
    program("merge 0.h5 1.h5 -o all.h5")
    assert program.cases("resume all.h5 --sweeps 50", launcher=mpirun(2)) == expected
    assert_same_arrays("all.h5", "whole.h5")
    (plain,) = program.cases(run.split("--trajectory")[0], "--sweeps 50")
    assert plain["state_hash"] == expected[0]["state_hash"]


@pytest.mark.parametrize("model", MODELS)
def test_export_comes_back_and_figures_are_drawn(program, model):
    program("run", MODELS[model], RUN, "--sweeps 50 -o a.h5")
    (case,) = chainswarm.load("a.h5").cases
    kept = ("shape", "sites", "polydispersity", "walls", "potential", "pair_epsilons", "bond")
    system = {key: case.config.get(key) for key in kept}
    still = {"scheme": "metropolis", "max_shift": 1e-4, "burn_in": 0, "sweeps": 1e-3}
    still |= {"max_angle": 1e-4} if "radii" not in case.state else {}
    for name in ("a.xyz", "a.gsd"):
        program("export a.h5 --replica 3 -o", name)
        with pytest.warns(UserWarning):
            (back,) = chainswarm.run(start=name, interval=1e-3, **system, **still).cases
        # A quaternion has two signs, and a dumbbell may be turned about its axis.
        np.testing.assert_allclose(back.sites()[0], case.sites()[3], atol=1e-3)
        for part in set(case.state.data_vars) - {"orientations"}:
            np.testing.assert_allclose(
                back.state.isel(replica=0)[part], case.state.isel(replica=3)[part], atol=1e-3
            )
    assert plot.main(["a.h5"]) == 0
    assert Path("a-plots/profile.png").exists() == (
        model == "field" or case.config["walls"] != "none"
    )


def test_each_model_reports_what_suits_it(program):
    def run(model):
        program("run", MODELS[model], RUN, "--sweeps 200 -o a.h5 --force")
        return chainswarm.load("a.h5")[0]

    assert list(run("triangles").observables)[:2] == ["Sn", "zn"]
    field = run("field")
    assert "Z" not in field.observables and "Z" in field.info["left_out"]
    assert field.observables["energy"]["mean"] < 0
    mixture = run("mixture")
    assert [kind["count"] for kind in mixture.info["species"]] == [10, 5]
    assert 0 < mixture.info["swap_acceptance"] < 1
    for pair, contact in {"g_0_0": 2, "g_0_1": 2.5, "g_1_1": 3}.items():
        g = mixture.pair_correlation[pair]
        assert g.sel(r=slice(0, contact)).max() == 0 and g.sel(r=slice(contact, None))[0] > 1


@pytest.mark.long
def test_the_slow_observable_of_a_mixture_feels_swaps(program):
    """A density wave's phase would not: the drift of the whole system scrambles it either way."""
    plain, swapped = (
        next(iter(case["observables"].values()))
        for case in program.cases(
            "run --shape disks --polydispersity 0.25 --particles 64 --density 0.76 --swaps 0,0.2",
            "--replicas 64 --burn-in 1e4 --sweeps 5e4 --interval 25 --series 0",
        )
    )
    error = np.hypot(plain["tau_int_error"], swapped["tau_int_error"])
    assert plain["tau_int"] - swapped["tau_int"] > 4 * error


def test_steps_are_tuned_alike_for_replicas_that_also_keep_their_identities(program):
    (case,) = program.cases(
        "run --shape spheres --particles 53 --density 0.2 --radii 1,0.7 --swaps 0.2 --trajectory 2",
        "--potential power --scheme metropolis --replicas 8 --burn-in 20 --interval 1 --sweeps 40",
    )
    assert case["acceptance"] == pytest.approx(0.3, abs=0.05)
