"""Trajectories, as freud, ASE and OVITO read them."""

import subprocess
import sys

import ase.io
import freud
import gsd.hoomd
import numpy as np
import pytest

import chainswarm
from chainswarm.stored import LazyArray

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
EVERY_SAMPLE = {"replicas": 2, "trajectory": 2, "interval": 80, "trajectory_interval": 80}


@pytest.mark.parametrize("engine", ["cpu", "reference"])
def test_freud_gets_our_psi6_and_g_back(program, engine):
    (case,) = chainswarm.run(
        shape="disks",
        particles=36,
        density=0.6,
        sweeps=800,
        burn_in=9,
        engine=engine,
        output="a.h5",
        **EVERY_SAMPLE,
    ).cases
    program("export a.h5 --trajectory --replica all -o a.gsd")
    ours = case.pair_correlation["g"]
    pairs = freud.density.RDF(len(ours), len(ours) / 32)
    psi6 = []
    with gsd.hoomd.open("a.gsd") as file:
        for frame in file:
            bonds = freud.locality.Voronoi().compute(frame).nlist
            psi6.append(freud.order.Hexatic(6).compute(frame, bonds).particle_order.mean())
            pairs.compute(frame, reset=False)
    series = case.series["psi6_re"] + 1j * case.series["psi6_im"]
    np.testing.assert_allclose(psi6, series.values.ravel(), atol=1e-5)
    # In single precision, a pair or two may cross the edge of a bin.
    assert np.isclose(pairs.rdf * 36 / 35, ours, rtol=1e-3).mean() > 0.97


def test_ase_and_ovito_see_the_true_shapes(program):
    (case,) = chainswarm.run(
        shape="bodies",
        sites=[[-0.5, 0, 1], [0.7, 0, 0.6]],
        particles=9,
        density=0.4,
        sweeps=240,
        burn_in=9,
        output="a.h5",
        **EVERY_SAMPLE,
    ).cases
    assert case.trajectory["positions"].sizes == {
        "replica": 2,
        "frame": 3,
        "particle": 9,
        "axis": 2,
    }
    last = case.trajectory.isel(replica=1, frame=2)
    for name in ("a.xyz", "a.gsd"):
        program("export a.h5 --trajectory --replica 1 -o", name)
    frames = ase.io.read("a.xyz", ":")
    assert len(frames) == 3 and list(frames[2].arrays["radius"][:2]) == [1, 0.6]
    bonds = np.diff(frames[2].positions.reshape(9, 2, 3), axis=1)[:, 0]
    np.testing.assert_allclose(np.arctan2(bonds[:, 1], bonds[:, 0]), last["angles"], atol=1e-6)

    # In a process of its own, since OVITO brings its own Qt and HDF5.
    code = """if True:
        import ovito.io
        sites, bodies = (ovito.io.import_file(name) for name in ("a.xyz", "a.gsd"))
        print(sites.num_frames, bodies.num_frames, *sites.compute(2).particles["Radius"][:2])
        particles = bodies.compute(2).particles
        print(particles.count, particles.particle_types.types[0].shape.name)
        print(*particles.positions[:, :2].ravel())"""
    lines = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert [float(word) for word in lines[0].split()] == pytest.approx([3, 3, 1, 0.6])
    assert lines[1] == "9 Mesh"
    centres = np.array(lines[2].split(), float).reshape(9, 2) + last["box"].values / 2
    np.testing.assert_allclose(centres, last["positions"], atol=1e-5)


def test_ovito_unwraps_a_trajectory(program):
    run = "run --shape disks --particles 9 --density 0.3 --replicas 1 --burn-in 1 --interval 50"
    program(run, "--sweeps 200 --trajectory 1 --trajectory-interval 50 -o a.h5")
    program("export a.h5 --trajectory -o a.xyz")
    code = """if True:
        import ovito.io, ovito.modifiers
        pipeline = ovito.io.import_file("a.xyz")
        pipeline.modifiers.append(ovito.modifiers.UnwrapTrajectoriesModifier())
        print(*pipeline.compute(3).particles.positions[:, :2].ravel())"""
    found = np.array(subprocess.check_output([sys.executable, "-c", code]).split(), float)
    last = chainswarm.load("a.h5")[0].trajectory.isel(replica=0, frame=3)
    assert last["images"].any()
    unwrapped = last["positions"] + last["images"] * last["box"]
    np.testing.assert_allclose(found.reshape(9, 2), unwrapped, atol=1e-5)


def test_a_trajectory_is_read_only_when_used(monkeypatch):
    keys = {"shape": "disks", "particles": 9, "density": 0.3, "sweeps": 240, "burn_in": 1}
    (case,) = chainswarm.run(**keys, **EVERY_SAMPLE).cases
    reads = []
    read = LazyArray.__getitem__
    monkeypatch.setattr(LazyArray, "__getitem__", lambda *both: reads.append(1) or read(*both))
    assert case.trajectory["positions"].sizes["frame"] == 3 and not reads
    np.testing.assert_equal(
        case.trajectory["positions"][:, -1].values, case.state["positions"].values
    )
    assert reads
