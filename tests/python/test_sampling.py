"""samples and measure."""

import itertools
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import chainswarm
from support import wait_for

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DISKS = {"shape": "disks", "particles": 16, "density": 0.4, "replicas": 16}
QUICK = {"burn_in": 20, "interval": 1}


def samplers_of(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [Path("/proc", child) for one in lists for child in one.read_text().split()]


def is_gone(process):
    try:
        return "(zombie)" in (process / "status").read_text()
    except OSError:
        return True


@pytest.mark.parametrize(
    "system",
    [
        {"shape": "disks", "radii": [1, 1.3], "swaps": 0.2},
        {"shape": "dimers", "walls": "slit"},
        {"shape": "dumbbells", "potential": "wca"},
        {"shape": "spheres", "engine": "reference"},
    ],
    ids=lambda system: system["shape"],
)
def test_batches_are_the_frames_of_a_run(system):
    keys = system | QUICK | {"particles": 20, "density": 0.25, "replicas": 3, "sweeps": 6}
    case = chainswarm.run(**keys, trajectory=3, trajectory_interval=1, progress=False)[0]
    batches = list(chainswarm.samples(**keys))
    assert len(batches) == 6
    assert np.allclose(np.stack([one.sites() for one in batches], 1), case.sites(case.trajectory))
    assert batches[-1].sweep == pytest.approx(6 * case.info["measured_interval"])
    assert np.allclose(batches[0].box, case.state["box"])
    assert len(batches[0].radii) == batches[0].sites()[0, ..., 0].size


def test_measure_gives_the_programs_own_mean_and_tau():
    keys = DISKS | QUICK | {"shape": "dimers", "sweeps": 600}
    own = chainswarm.run(**keys, progress=False)[0]
    order = chainswarm.measure(lambda b: abs(np.exp(2j * b.orientations).mean(axis=1)), **keys)
    assert order.mean == pytest.approx(own["S2"].mean, rel=1e-5)
    assert order.error == pytest.approx(own["S2"].error, rel=1e-3)
    assert order.tau_int == pytest.approx(own["S2"].tau_int, rel=1e-3)
    both = chainswarm.measure(
        lambda b: np.exp(1j * b.orientations[..., None] * [2, 1]).mean(axis=1), **keys
    )
    assert both.mean == pytest.approx([own["z2"].mean, own["p"].mean], abs=1e-5)
    assert both.tau_int == pytest.approx([own["z2"].tau_int, own["p"].tau_int], rel=1e-3)


def test_measure_reaches_its_precision():
    found = chainswarm.measure(
        lambda batch: (batch.positions[..., 0] < batch.box[0] / 4).mean(axis=1),
        **DISKS,
        target_error=0.002,
    )
    assert 0.001 < found.error / found.mean <= 0.002
    assert abs(found.mean - 0.25) < 4 * found.error


def test_a_mean_of_zero_ends(monkeypatch):
    monkeypatch.setattr(chainswarm.sampling, "MOST_VALUES", 2**15)
    with pytest.warns(UserWarning, match="out of reach"):
        found = chainswarm.measure(
            lambda b: np.sin(b.positions[:, 0, 0] * 2 * np.pi / b.box[0]), **DISKS
        )
    assert abs(found.mean) < 4 * found.error


def test_an_event_that_never_happened_has_no_error():
    never = chainswarm.measure(lambda b: b.positions[:, 0, 0] < 0, **DISKS, **QUICK)
    assert never.mean == 0 and np.isnan(never.error)
    both = chainswarm.measure(lambda b: b.positions[:, 0, :1] < [0, 5], **DISKS, **QUICK)
    assert list(np.isnan(both.error)) == [True, False] and "mean" in repr(both)


def test_a_drift_is_discarded_or_withheld():
    def relaxing(batch):
        return 1 + np.exp(-batch.sweep / 8) + batch.positions[:, 0, 0] / batch.box[0]

    found = chainswarm.measure(relaxing, **DISKS, interval=4)
    assert abs(found.mean - 1.5) < 4 * found.error
    fixed = chainswarm.measure(relaxing, **DISKS, interval=4, sweeps=400)
    assert np.isnan(fixed.mean) and "drift" in fixed.withheld


@pytest.mark.parametrize(
    ("function", "keys", "message"),
    [
        (lambda b: b.positions.mean(), {}, "for each replica"),
        (lambda b: ["a"] * 16, {}, "for each replica"),
        (lambda b: np.full(16, np.nan), {}, "replica 0 at sweep"),
        (lambda b: np.ones((16, 1 + (b.sweep > 3))), {}, "Keep to one"),
        (len, {"density": [0.3, 0.4]}, "one case"),
        (len, {"target": "Z"}, "target does not apply"),
        (len, {"density": 2}, "density"),
        (len, {"target_error": 0}, "between 0 and 1"),
        (lambda b: np.ones((16, 1000)), {"sweeps": 1e6}, "at most"),
    ],
)
def test_bad_input_is_named(function, keys, message):
    with pytest.raises(chainswarm.InputError, match=message):
        chainswarm.measure(function, **DISKS | QUICK | keys)
    assert not samplers_of("self")


def test_closing_ends_the_sampler_whose_memory_does_not_grow():
    def pages(process):
        return int((process / "statm").read_text().split()[1])

    with closing(chainswarm.samples(**DISKS, **QUICK)) as batches:
        next(itertools.islice(batches, 300, None))
        (sampler,) = samplers_of("self")
        early = pages(sampler)
        next(itertools.islice(batches, 3000, None))  # 12 MB
        assert pages(sampler) < early + 256
    assert is_gone(sampler)


@pytest.mark.parametrize("burn_in", [1, 1e9])
def test_the_sampler_dies_with_its_caller(program, monkeypatch, burn_in):
    monkeypatch.setenv("PYTHONPATH", str(program.root / "python"))
    keys = DISKS | QUICK | {"burn_in": burn_in}
    code = f"import chainswarm, time; s = chainswarm.samples(**{keys}); next(s); time.sleep(99)"
    with subprocess.Popen([sys.executable, "-c", code]) as caller:

        def streams():
            found = samplers_of(caller.pid)
            return [
                one
                for one in found
                if not is_gone(one) and b"stream" in (one / "cmdline").read_bytes()
            ]

        wait_for(streams)
        (sampler,) = streams()
        caller.kill()
    wait_for(lambda: is_gone(sampler))
