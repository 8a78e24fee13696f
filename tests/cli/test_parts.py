"""A sweep under way lies in a file and a folder of parts. That must lose nothing."""

import pickle
import random
import resource
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import pytest
import xarray as xr

import chainswarm
from support import assert_same_arrays, wait_for

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")

TINY = "run --shape disks --particles 6 --density 0.3 --replicas 3 --burn-in 1 --interval 4 --quiet"


def seeds(count):
    return "--seed " + ",".join(map(str, range(count)))


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.fixture(scope="module")
def half_done(program, tmp_path_factory):
    """Too many cases to be copied at a stop. The last is endless."""
    folder = tmp_path_factory.mktemp("half")
    cases = f"case = [{{seed = {list(range(130))}, sweeps = 16}}, {{sweeps = 1e9, series = 0}}]"
    (folder / "a.toml").write_text(cases)
    with program.start(TINY, folder / "a.toml", "-o", folder / "a.h5") as process:
        wait_for((folder / "a.h5").exists)
        wait_for(
            lambda: (
                program.json("status", folder / "a.h5")["cases"][130].get("phase") == "production"
            )
        )
        process.terminate()
    assert process.returncode == 3
    return folder


@pytest.fixture
def sweep(half_done):
    shutil.copytree(half_done, ".", dirs_exist_ok=True)


def test_ended_cases_are_not_written_again(program, sweep):
    def parts():
        with h5py.File("a.h5") as file:
            links = [file["cases"].get(str(k), getlink=True).filename for k in range(130)]
        return [(name, Path(name).stat().st_mtime_ns) for name in links]

    before, samples = parts(), program.cases("analyze a.h5")[130]["samples"]
    cases = program.cases("resume a.h5 --walltime 0.5 --checkpoint 0.05", status=3)
    assert cases[130]["samples"] > samples and parts() == before
    assert len(list(Path("a.h5.parts").iterdir())) == 130


def test_every_reader_follows_the_links(program, sweep):
    results = chainswarm.load("a.h5")
    with h5py.File("a.h5") as file:
        assert (file["cases/7/posterior/Z"][()] == results[7].series["Z"]).all()
    program("export a.h5 --case 7 -o a.xyz")
    program("merge a.h5 -o whole.h5")
    assert program.cases("analyze whole.h5") == program.cases("analyze a.h5")
    program("drop a.h5 --case 130")
    assert not Path("a.h5.parts").exists()
    series = xr.open_dataset("a.h5", group="cases/7/posterior", engine="h5netcdf").load()
    for loaded in (results, pickle.loads(pickle.dumps(results)), chainswarm.load("a.h5")):
        xr.testing.assert_equal(loaded[7].series, series)
    assert chainswarm.run(start=results[7], progress=False)[0].config["seed"] == 7


def test_a_copy_without_its_folder_says_so(program, sweep):
    shutil.rmtree("a.h5.parts")
    before = Path("a.h5").read_bytes()
    for command in ("analyze a.h5", "resume a.h5", f"{TINY} a.toml -o a.h5 --update"):
        assert "a.h5.parts" in program(command, status=2).stderr
    with pytest.raises(chainswarm.InputError, match="copy that folder"):
        chainswarm.load("a.h5")
    assert Path("a.h5").read_bytes() == before


def test_a_renamed_sweep_keeps_its_parts_from_a_new_one_of_the_old_name(program, sweep):
    expected = program.cases("analyze a.h5")[:130]
    Path("a.h5").rename("b.h5")
    program(TINY, seeds(3), "--sweeps 8 -o a.h5")
    program("resume b.h5 --walltime 0.1", status=3)
    shutil.rmtree("a.h5.parts")
    assert program.cases("analyze b.h5")[:130] == expected


def test_force_takes_the_old_parts_away(program, sweep):
    program(TINY, seeds(3), "--sweeps 8 -o a.h5 --force")
    assert names() == ["a.h5", "a.toml"]


def test_additions_outlive_the_parts(program, sweep):
    with h5py.File("a.h5", "r+") as file:
        for place in ("/", "cases", "cases/3", "cases/3/posterior", "cases/130"):
            file[place].attrs["mine"] = place
            file[place]["data"] = [1, 2]
    program("resume a.h5 --walltime 0.1", status=3)
    program("resume a.h5 --case 3 --sweeps 32")
    program("drop a.h5 --case 130")
    assert names() == ["a.h5", "a.toml"]
    with h5py.File("a.h5") as file:
        for place in ("/", "cases", "cases/3", "cases/3/posterior", "cases/130"):
            assert file[place].attrs["mine"] == place and list(file[place]["data"]) == [1, 2]
    xr.Dataset({"x": ("draw", [1.0] * 4)}).to_netcdf(
        "a.h5", "a", group="cases/5/posterior", engine="netcdf4"
    )


@pytest.mark.parametrize("room", range(200_000, 500_000, 61_000))
def test_no_room_for_the_whole_file_leaves_every_result(program, room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room,) * 2)

    run = f"{TINY} {seeds(12)} --sweeps 16"
    assert "File too large" in program(run, "-o a.h5", status=1, preexec_fn=limit).stderr
    assert program.cases("analyze a.h5") == program.cases(run) == program.cases("resume a.h5")
    assert names() == ["a.h5"]


def test_fifty_kills_change_no_bit(program):
    """Every other one waits until a file is being written."""
    run = f"{TINY} {seeds(4)} --sweeps 40,12000 --trajectory 1 --update"
    begun = time.monotonic()
    expected = program.cases(run, "-o whole.h5")
    duration = time.monotonic() - begun
    dice, kills, in_saving = random.Random(1), 0, 0
    while kills < 50:
        Path("a.h5").unlink(missing_ok=True)
        for attempt in range(1000):
            with program.start(run, f"-o a.h5 --checkpoint {dice.choice([0.01, 9])}") as process:
                try:
                    assert process.wait(dice.uniform(0, (0.3 + 0.03 * attempt) * duration)) == 0
                    break
                except subprocess.TimeoutExpired:
                    while (
                        kills % 2 and process.poll() is None and not Path("a.h5.partial").exists()
                    ):
                        time.sleep(0.0005)
                    time.sleep(dice.uniform(0, 0.01))
                    process.kill()
            kills += process.returncode == -9
            in_saving += Path("a.h5.partial").exists()
            if Path("a.h5").exists():
                assert len(program.cases("analyze a.h5")) == 8
        assert program.cases("analyze a.h5") == expected
        assert_same_arrays("a.h5", "whole.h5")
        assert names() == ["a.h5", "whole.h5"]
    assert in_saving > 7
