"""A sweep that grows, that is looked at and steered from outside, and that joins others."""

import csv
import io
import json
import re
import shutil
from datetime import UTC, datetime
from pathlib import Path

import h5py
import pytest

import chainswarm
from chainswarm import figures, plot
from support import QUICK, mpirun, wait_for

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")

DISKS = "run --shape disks --particles 9"
STORY = """shape = "disks"
replicas = 8
[[case]]
particles = [6, 8, 10, 12]
density = DENSITIES
scheme = ["axes", "translation"]
sweeps = 64
burn_in = 16
interval = 1
[[case]]
particles = 56
density = 0.8
target_error = 0.002
burn_in = 10
interval = 1
series = 0
[[case]]
particles = [6, 8, 10, 12]
density = DENSITIES
scheme = ["rotation", "newtonian"]
sweeps = 64
burn_in = 16
interval = 1
"""


def by_config(cases):
    return {json.dumps(case["config"]): case for case in cases}


def counts(program, path="a.h5"):
    return program.json("status", path)["counts"] if Path(path).exists() else {}


def test_the_story_of_a_large_sweep(program):
    densities = [0.1, 0.15, 0.2, 0.25, 0.3, 0.35]
    Path("a.toml").write_text(STORY.replace("DENSITIES", str(densities)))
    update = "run a.toml -o a.h5 --update --quiet"
    with program.start(update) as process:
        wait_for(lambda: counts(program).get("done") == 96 and counts(program)["running"])
        status = program.json("status a.h5")
        assert status["alive"] and status["seconds_left"] > 0
        assert status["cases"][48]["state"] == "running"
        assert "56 disks at density 0.8" in program("status a.h5").stdout
        wait_for(lambda: (chainswarm.load("a.h5").table["status"] == "finished").sum() == 96)
        program("drop a.h5 --case 48")
        assert process.wait(60) == 0
    assert sorted(path.name for path in Path().iterdir()) == ["a.h5", "a.toml"]
    before = program.cases("analyze a.h5")
    assert before[48]["status"] == "dropped" and before[48]["samples"] > 0

    Path("a.toml").write_text(STORY.replace("DENSITIES", str([0.05, *densities, 0.4])))
    document = program.json(update)
    assert [it["seconds"]["production"] > 0 for it in document["timings"]] == [False] * 97 + [
        True
    ] * 32
    after = program.cases("analyze a.h5")
    assert after[:97] == before
    Path("b.toml").write_text(
        Path("a.toml").read_text().replace("target_error = 0.002", "sweeps = 1")
    )
    unbroken = by_config(program.cases("run b.toml --quiet"))
    del after[48]
    assert all(unbroken[config] == case for config, case in by_config(after).items())

    results = chainswarm.load("a.h5")
    table = results.table.drop(48)
    assert len(table) == 128 and table[["particles", "density", "scheme", "Z"]].notna().all(
        axis=None
    )
    figure = figures.tau_against([case for case in results if case.index != 48], "density")
    assert {len(axes.containers) for axes in figure.axes} == {4}
    assert len({(axes.get_yscale(), axes.get_ylim(), axes.get_xlim()) for axes in figure.axes}) == 1
    assert all(min(len(axes.get_xticks()), len(axes.get_yticks())) >= 3 for axes in figure.axes)


def test_a_hopeless_pilot_waits_for_cases_that_seemed_dearer(program):
    Path("a.toml").write_text("""shape = "disks"
        replicas = 8
        case = [
            {particles = 50, density = 0.81, sweeps = 1e3, interval = 1, field = 0.01},
            {particles = 50, density = 0.3, sweeps = 2e4, interval = 8, burn_in = 9e3},
        ]""")
    with program.start("run a.toml -o a.h5 --quiet") as process:
        wait_for(lambda: counts(program).get("done"))
        process.terminate()
    assert [case["status"] for case in program.cases("analyze a.h5")] == ["pending", "finished"]


@pytest.mark.parametrize("launcher", [(), mpirun(2)])
def test_cheap_cases_go_first(program, launcher):
    keys = "--density 0.4 --replicas 4 --burn-in 1 --interval 1 --sweeps 900,9,90"
    lines = program(DISKS, keys, launcher=launcher).stderr.splitlines()
    assert [line.split()[1] for line in lines if " of 0-2" in line] == ["1", "2", "0"]


def test_update_extends_and_then_has_nothing_to_do(program):
    run = f"{DISKS} --density 0.3,0.4 --replicas 5 --burn-in 5 --interval 2"
    for length in ("--sweeps 20", "--sweeps 60", "--target-error 0.1", "--target-error 0.05"):
        assert program.cases(run, length, "-o a.h5 --update") == program.cases(run, length)
    before = Path("a.h5").stat()
    for again in (
        f"{run} --target-error 0.05 -o a.h5 --update",
        f"{run} --sweeps 4 -o a.h5 --update",
        "resume a.h5",
        "status a.h5",
    ):
        program(again)
        assert (Path("a.h5").stat().st_mtime_ns, Path("a.h5").stat().st_ino) == (
            before.st_mtime_ns,
            before.st_ino,
        )
    assert not program.json(run, "--sweeps 4 -o a.h5 --update --dry-run")["cases"]


@pytest.mark.parametrize(
    ("first", "second", "cases"),
    [
        ("", "--seed 2", 2),
        ("", "--seed 1 --series 16 --threads 1 --refresh 10 --tile auto", 1),
        ("--series 2", "", 2),
        ("", "--trajectory 1", 2),
        ("--burn-in 3", "", 2),
        ("--burn-in 3", "--burn-in 4", 2),
        ("", "--engine reference", 2),
        ("--start square", "", 2),
        ("--start square", "--start square", 1),
    ],
)
def test_update_knows_a_case_by_all_that_changes_its_numbers(program, first, second, cases):
    run = f"{DISKS} --density 0.3 --replicas 3 --sweeps 16 -o a.h5 --update"
    program(run, first)
    assert len(program.cases(run, second)) == cases


def test_update_knows_a_start_by_its_contents(program):
    for seed, name, cases in [(1, "a.xyz", 1), (1, "b.xyz", 1), (2, "b.xyz", 2)]:
        program(DISKS, QUICK, f"--density 0.3 --seed {seed} -o s.h5 --force")
        program("export s.h5 --force -o", name)
        found = program.cases("run --shape disks -o a.h5 --update --start", name, QUICK)
        assert len(found) == cases


def test_a_case_that_leaves_the_configuration_stays_and_does_not_run(program):
    run = f"{DISKS} --density 0.3 --burn-in 1 --interval 9 --replicas 2 -o a.h5 --update"
    program(run, "--sweeps 1e9 --walltime 0.2", status=3)
    (before,) = program.cases("analyze a.h5")
    kept, new = program.cases(run, "--sweeps 18 --seed 2")
    assert kept == before and new["status"] == "finished"


@pytest.mark.parametrize("name", ["1", "2", "2-spheres", "3", "4"])
def test_a_file_of_any_format_is_updated(program, name):
    shutil.copy(program.root / f"tests/data/format-{name}.h5", "a.h5")
    shutil.copy("a.h5", "b.h5")
    with h5py.File("a.h5") as file:
        command = file.attrs["command"].removeprefix("chainswarm ").split(" -o ")[0]
    run = re.sub(r"--sweeps \d+", "--sweeps 99 --seed 2,1 -o a.h5 --update", command)
    longer, new = program.cases(run)
    assert [longer] == program.cases("resume b.h5 --sweeps 99") and new["config"]["seed"] == 2


def test_dropped_cases_run_only_when_they_are_named(program):
    program(DISKS, QUICK, "--density 0.1,0.2,0.3,0.4 -o a.h5")
    program("drop a.h5 --case 0,2-3")
    assert counts(program) == {"done": 1, "running": 0, "waiting": 0, "astray": 0, "dropped": 3}
    assert [case["samples"] for case in program.cases("resume a.h5 --sweeps 12")] == [8, 12, 8, 8]
    cases = program.cases("resume a.h5 --sweeps 16 --case 0,3")
    assert [(case["samples"], case["status"][0]) for case in cases] == [
        (16, "f"),
        (12, "f"),
        (8, "d"),
        (16, "f"),
    ]
    for bad, complaint in {
        "3-1": "as in 3,7-9",
        "1,": "as in 3,7-9",
        "2-9": "cases 0 to 3",
    }.items():
        assert complaint in program("drop a.h5 --case", bad, status=2).stderr


def test_a_killed_run_is_not_taken_for_alive(program):
    with program.start(
        DISKS, "--density 0.3 --sweeps 1e9 --burn-in 1 --interval 99 -o a.h5"
    ) as run:
        wait_for(lambda: counts(program).get("running"))
        run.kill()
    assert not program.json("status a.h5")["alive"] and counts(program)["waiting"] == 1


def test_sweeps_combine(program):
    first = program.cases(DISKS, QUICK, "--density 0.2,0.3 -o a.h5")
    program(DISKS, QUICK, "--density 0.3 --seed 1,2 --scheme translation,axes -o b.h5")
    shutil.copy(program.root / "tests/data/format-2.h5", "old.h5")
    with h5py.File("b.h5", "r+") as file:
        file["cases/1/mine"] = [1, 2]
    assert program.json("analyze a.h5 b.h5")["swept"] == ["density", "scheme", "seed"]
    table = chainswarm.load(["a.h5", "b.h5"]).table
    assert list(table)[:3] == ["density", "scheme", "seed"] and list(table.index) == [0, 1, 2, 3, 4]
    assert table[["density", "scheme", "seed", "Z"]].notna().all(axis=None)

    joined = program.cases("merge a.h5 b.h5 old.h5 -o c.h5")
    assert joined == program.cases("analyze a.h5 b.h5 old.h5") and joined[:2] == first
    for case, loaded in zip(
        chainswarm.load("c.h5"), chainswarm.load(["a.h5", "b.h5", "old.h5"]), strict=True
    ):
        assert case.series.equals(loaded.series) and case.state.equals(loaded.state)
    with h5py.File("c.h5") as file:
        assert list(file["cases/2/mine"]) == [1, 2]
    later = chainswarm.run(start=chainswarm.load(["a.h5", "b.h5"])[4], progress=False)[0]
    assert later.config["start"] == "b.h5:3" and later.config["scheme"] == "axes"


def test_a_case_can_be_dropped_from_every_shard(program):
    for k in range(2):
        run = f"{DISKS} --density 0.3 --replicas 4 --burn-in 1 --interval 9 --sweeps 18,1e9"
        program(run, f"--shard {k}/2 -o {k}.h5 --update --walltime 0.3", status=3)
        program(f"drop {k}.h5 --case 1")
    assert [it["status"] for it in program.cases("merge 0.h5 1.h5 -o a.h5")] == [
        "finished",
        "dropped",
    ]
    assert "Give the same shard" in program(run, "-o 0.h5 --update", status=2).stderr


def test_every_output_says_what_made_it(program):
    days = {datetime.now(UTC).date().isoformat()}
    shutil.copy(program.root / "tests/data/format-3.h5", "a.h5")
    old, new = program.json("resume a.h5 --sweeps 99")["cases"][0]["provenance"]
    days.add(datetime.now(UTC).date().isoformat())
    assert old["date"] is None and old["commit"] != new["commit"]
    assert new["date"] in days and new["version"] in program("--version").stdout
    assert new["processor"] in Path("/proc/cpuinfo").read_text()
    assert chainswarm.load("a.h5")[0].info["provenance"] == [old, new]
    bench = "bench --shape disks --particles 9 --density 0.3 --seconds 0.01"
    for command in ("analyze a.h5", bench):
        assert program.json(command)["provenance"][-1]["processor"] == new["processor"]
        row = next(csv.DictReader(io.StringIO(program(command, "--csv").stdout)))
        assert row["processor"] == new["processor"] and new["commit"] in row["commit"]


def test_bench_gives_ratios_with_errors_and_a_figure(program):
    bench = "bench --shape disks --particles 9 --density 0.3 --refresh 1,2 --seconds 0.02"
    text = program(bench, "--engine cpu --threads 1 --scaling -o b.json").stdout
    assert "with one replica on each thread" in text
    reference, *rows = (
        it
        for it in json.loads(Path("b.json").read_text())["results"]
        if it["config"]["refresh"] == 1
    )
    assert (reference["ratio"], reference["ratio_error"]) == (1, 0)
    for row in rows:
        assert row["ratio"] == row["events_per_second"] / reference["events_per_second"]
        assert (
            row["ratio_error"] / row["ratio"]
            > row["events_per_second_error"] / row["events_per_second"]
            > 0
        )
    assert plot.main(["b.json"]) == 0
    assert Path("b-plots/bench.png").exists() and Path("b-plots/scaling.pdf").exists()


def test_a_dry_run_names_the_hopeless_and_foresees_the_length(program):
    Path("a.toml").write_text("""case = [
        {shape = "dimers", particles = 16, density = 0.5, replicas = 1000, voronoi = false},
        {shape = "disks", particles = 56, density = 0.8},
    ]""")
    sound, hopeless = program.json("run a.toml --dry-run")["cases"]
    assert sound["hopeless"] is None and "freeze" in hopeless["hopeless"]
    (case,) = program.cases(
        "run --shape dimers --particles 16 --density 0.5 --replicas 1000 --voronoi false"
    )
    assert 0.5 < sound["sweeps"] / case["config"]["sweeps"] < 2
