"""The commands, as a user types them."""

import csv
import json
import os
import pty
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

from support import QUICK, wait_for

DISKS = "--shape disks --particles 9 --density 0.4"
BODIES = "--shape bodies --particles 9 --density 0.3 --sites"


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--shape disks --particles 64 --density 70", "write 0.7"),
        ("--shape disks --particles 64 --density 0.95", "density 0.95 is too high"),
        ("--shape disks --particles 64 --density NaN", "density cannot be 'NaN'"),
        ("--shape disks --particles 64 --density 0,5", "decimals with a point"),
        ("--shape disks --particles 64 --density -0.5", "density cannot be '-0.5'"),
        ("--shape disks --particles 2 --density 0.6", "box is too small"),
        ("--shape disks --particles 6 --density 0.8", "would work"),
        ("--shape disks --particles 2e6 --density 0.5", "from 2 to 1048576"),
        ("--shape disks --partciles 9", "Did you mean --particles?"),
        ("--shape disks --density", "--density needs a value"),
        ("--shape disks --particles 4096 --density 0.5 --replicas 1.6e7", "of memory"),
        (f"{DISKS} --series all --sweeps 1e10 --interval 1", "of memory"),
        (f"{DISKS} --series all --sweeps 1e10 --replicas 9", "of memory"),
        (f"{DISKS} --max-angle 1", "applies only to"),
        (f"{DISKS} --seed 1 --seed 2", "given twice"),
        (f"{DISKS} --shard 4/4", "K from 0"),
        (f"{DISKS} --shard 0/4", "needs replicas and sweeps"),
        (f"{DISKS} --start none.xyz", "cannot read none.xyz"),
        ("none.toml", "cannot read none.toml"),
        (f"{DISKS} --engine gpu", "Did you mean cuda?"),
        (f"{DISKS} --potential morse", "yukawa, table.\n"),
        (f"{DISKS} --temperature 1", "applies only to soft potentials"),
        (f"{DISKS} --viscosity 1", "--viscosity. `"),
        ("--shape disks -N 9", "Did you mean --particles?"),
        ("--shape disks --phi 0.4", "Did you mean --density?"),
        ("--shape disks --density 0.4 0.5", "Write a sweep with commas"),
        (f"{DISKS} --seed 18446744073709551616", "to 18446744073709551615"),
        (f"{BODIES} 0,0", "x,y,r"),
        (f"{BODIES} 0,0,1;2,0,-1", "disk 2 of sites has the radius -1"),
        (f"{BODIES} {';'.join(f'{k},0,1' for k in range(17))}", "Give 1 to 16"),
        (f"{BODIES} 0,0,1;40,0,1", "too small for so large a body"),
        (f"{BODIES} 0,0,1;2,0,1 --arm 0", "arm cannot be '0'"),
        (f"{BODIES} 0,0,1 --pair-diameters 2", "applies only to disks and spheres"),
        (f"{BODIES} 0,0,1 --scheme hybrid", "not defined for bodies"),
        (f"{DISKS} --radii 1,1.2 --shares 1,2,3", "2 radii but 3 shares"),
        (f"{DISKS} --swaps 1", "mixtures"),
        (
            f"{DISKS} --trajectory 64 --trajectory-interval 1 --interval 1 --sweeps 1e10",
            "trajectory",
        ),
    ],
)
def test_bad_input_leaves_no_file(program, arguments, complaint):
    done = program("run -o out.h5", arguments, status=2)
    assert complaint in done.stderr
    assert done.stdout == ""
    assert not list(Path().iterdir())


def test_nothing_is_overwritten_by_accident(program):
    Path("a.toml").write_text("shape = 'disks'\nparticles = 9\ndensity = 0.4")
    assert "--force" in program("run", DISKS, QUICK, "-o a.toml", status=2).stderr
    assert "both read and written" in program("run a.toml -o a.toml --force", status=2).stderr
    assert "cannot write no/out.h5" in program("run a.toml -o no/out.h5", status=2).stderr
    assert "not an ordinary file" in program("run a.toml -o . --force", status=2).stderr
    assert Path("a.toml").read_text().startswith("shape")


def test_an_output_has_the_format_that_its_name_promises(program, dimers):
    assert "does not write .gsd" in program("run", DISKS, "-o out.gsd", status=2).stderr
    assert "does not write .pdb" in program("export", dimers, "-o out.pdb", status=2).stderr
    assert not list(Path().iterdir())
    assert "chainswarm-plot" in program("plot", status=2).stderr


def test_paths_may_hold_spaces_and_accents(program):
    folder = Path("mes données")
    folder.mkdir()
    (folder / "é t.toml").write_text(
        "SHAPE = 'Disks'\r\nparticles = 9e0\r\ndensity = 0.4", "utf-16"
    )
    cases = program.cases("run", folder / "é t.toml", QUICK, "-o", folder / "résultat 1.h5")
    assert program.cases("analyze", folder / "résultat 1.h5") == cases
    assert program.cases("run", DISKS, QUICK) == cases


@pytest.mark.parametrize("command", ["analyze", "resume", "export -o out.xyz", "merge -o out.h5"])
def test_bad_result_files(program, dimers, command):
    whole = dimers.read_bytes()
    Path("cut.h5").write_bytes(whole[: len(whole) // 2])
    Path("text.h5").write_text("shape = 1")
    h5py.File("foreign.h5", "w").close()
    for name in ("newer.h5", "rotten.h5"):
        shutil.copy(dimers, name)
    with h5py.File("newer.h5", "a") as file:
        file.attrs["format_version"] = 99
    with h5py.File("rotten.h5") as file:
        place = file["cases/0/resume/sites"].id.get_chunk_info(0).byte_offset
    with Path("rotten.h5").open("r+b") as file:
        file.seek(place)
        file.write(bytes([whole[place] ^ 1]))

    before = set(Path().iterdir())
    for name, complaint in {
        "cut.h5": "not a whole HDF5 file",
        "text.h5": "not a whole HDF5 file",
        "foreign.h5": "another program",
        "newer.h5": "Upgrade",
        "rotten.h5": "damaged",
        "none.h5": "no such file",
    }.items():
        message = program(command, name, status=2).stderr
        assert name in message and complaint in message
    assert set(Path().iterdir()) == before


def test_the_table_and_the_csv_show_the_json(program, dimers):
    cases = program.cases("analyze", dimers)
    rows = list(csv.DictReader(program("analyze --csv", dimers).stdout.splitlines()))
    assert len(rows) == sum(len(case["observables"]) for case in cases)
    for row in rows:
        case = cases[int(row["case"])]
        assert row["refresh"] == str(case["config"]["refresh"])
        assert float(row["error"]) == case["observables"][row["observable"]]["error"]
    assert f"{cases[1]['observables']['Z']['mean']:.3f}(" in program("analyze", dimers).stdout


def test_a_file_name_stays_text_in_the_csv(program, dimers):
    name = Path('=1+1,"x".xyz')
    program("export", dimers, "-o", name)
    program("run --shape dimers -o out.h5", QUICK, "--start", name)
    rows = csv.DictReader(program("analyze out.h5 --csv").stdout.splitlines())
    assert next(rows)["start"] == f"'{name}"


def test_progress_is_a_bar_only_on_a_terminal(program):
    run = f"run {DISKS} --sweeps 2e4 --burn-in 9 --interval 99"
    assert "\r" not in program(run).stderr
    master, slave = pty.openpty()
    subprocess.run(program.command(run), stdout=subprocess.DEVNULL, stderr=slave, check=True)
    shown = os.read(master, 1 << 16).decode()
    assert "[###" in shown and "events/s" in shown and "left" in shown


def test_every_command_has_examples_with_options_that_it_takes(program):
    for command in re.findall(r"^  (\w+) ", program("--help").stdout, re.M):
        options, examples = program(command, "--help").stdout.split("Examples:\n")
        assert examples.startswith(f"  chainswarm {command} ")
        assert set(re.findall(r"--[\w-]+", examples)) <= set(re.findall(r"--[\w-]+", options))


def test_bench_sets_each_engine_beside_the_reference(program):
    results = program.json(
        f"bench {DISKS} --seconds 0.02 --engine cpu --scaling --samples --target-error 0.2"
    )["results"]
    assert {result["engine"] for result in results} == {"reference", "cpu"}
    assert {result["replicas"] for result in results} >= {1, 4, 16}
    assert all(result["independent_samples_per_second"] > 0 for result in results)


def test_validate_fails_a_biased_configuration(program):
    system = "validate --shape dimers --particles 2 --density 0.1 --scheme rotation"
    assert program.json(system)["passed"]
    checks = program.json(system, "--refresh inf", status=1)["checks"]
    assert {check["check"] for check in checks if check["status"] == "fail"} >= {"truth"}


def test_validate_keeps_each_result_as_it_comes(program):
    command = program.command("validate --quiet -o checks.json")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        first = next(line for line in running.stdout if "disks" in line)
        wait_for(Path("checks.json").exists)
        running.kill()
    kept = json.loads(Path("checks.json").read_text())
    assert "pass" in first and "pass" in {check["status"] for check in kept["checks"]}
    assert not kept["finished"] and not kept["passed"]


def test_a_run_checks_its_vector_path_and_says_so(program):
    path = program.json("devices")["cpu"]["path"]
    if path == "portable":
        pytest.skip("this processor or build has no other path")
    words = f"run {DISKS} {QUICK} --engine cpu"
    assert f"{path} against portable" in program(words, "-o a.h5").stdout
    checked = program.json("analyze a.h5")["cases"][0]["self_check"]
    assert checked["replicas"] == 3 and checked["events"] > 300
    later = program.json("resume a.h5 --sweeps 9 --engine cpu")["cases"][0]["self_check"]
    assert later["replicas"] == 3 and later["events"] > 1.5 * checked["events"]
    assert "self-check" not in program(words, "--self-check false").stdout


def test_without_a_gpu_cuda_is_refused_and_not_run(program):
    devices = program.json("devices")
    if devices["gpus"]:
        pytest.skip("this machine has a GPU")
    assert devices["why_no_gpu"] in program("run", DISKS, "--engine cuda", status=2).stderr
    checks = program.json("validate", DISKS, "--sweeps 99")["checks"]
    assert [check["status"] for check in checks if check["check"] == "cuda"] == ["not run"]


def test_validate_on_a_real_gpu(program, real_gpu):
    assert program.json("validate --engine cuda")["passed"]


def test_the_gpu_event_loop_has_no_spills(program):
    if not shutil.which("nvcc") and not Path("/usr/local/cuda/bin/nvcc").exists():
        pytest.skip("needs nvcc")
    report = [sys.executable, program.root / "bench/gpu_report.py"]
    subprocess.run(report, check=True)


def test_the_report_on_schemes_times_a_case_whose_keys_are_lists(program, monkeypatch):
    monkeypatch.syspath_prepend(program.root / "bench")
    monkeypatch.setattr("cpu_report.PROGRAM", program.path)
    from scheme_report import sampling_rate

    mixture = "--shape disks --particles 12 --density 0.3 --radii 1,1.4 --sweeps 8"
    (case,) = program.cases("run --burn-in 2 --interval 1", mixture)
    assert sampling_rate(case["config"], 0.01) > 0


def test_wide_instructions_stay_in_their_own_functions(program):
    """The linker could hand any other function built for AVX to a processor without it."""
    objects = list(Path(program.path).parent.glob("kernels/CMakeFiles/simd_avx*.dir/**/*.o"))
    if not objects:
        pytest.skip("this build has no x86 paths")
    symbols = subprocess.check_output(["nm", "-C", "--defined-only", *objects], text=True)
    shared = [line for line in symbols.splitlines() if " W " in line]
    assert shared
    assert [line for line in shared if "chainswarm::avx" not in line] == []


def test_the_installed_program_runs_an_example(program):
    build = Path(program.path).parent
    subprocess.run(["cmake", "--install", build, "--prefix", "prefix"], check=True)
    command = ["prefix/bin/chainswarm", "run", "prefix/share/chainswarm/configs/spheres.toml"]
    assert "Sk" in subprocess.check_output([*command, *QUICK.split()], text=True)


def test_every_example_is_valid(program):
    examples = list((program.root / "configs").rglob("*.toml"))
    assert len(examples) > 10
    for example in examples:
        program("run", example, "--walltime 0.001 -o out.h5", status=3)
        Path("out.h5").unlink()


def test_a_variable_narrows_the_cpu_path(program):
    words = f"run {DISKS} {QUICK} --engine cpu"
    narrow = os.environ | {"CHAINSWARM_CPU_PATH": "portable"}
    assert "(portable" in program(words, env=narrow).stderr
    assert program.cases(words, env=narrow) == program.cases(words)
    refusal = program(words, env=os.environ | {"CHAINSWARM_CPU_PATH": "sse"}, status=1).stderr
    assert "CHAINSWARM_CPU_PATH" in refusal and "portable" in refusal


def test_examples_are_written_and_replace_nothing(program):
    shipped = {path.name: path.read_text() for path in (program.root / "configs").glob("*.toml")}
    assert "`chainswarm examples` writes it" in program("run configs/demo.toml", status=2).stderr
    assert "examples" not in program("tau configs/demo.toml", status=2).stderr
    listed = program.json("examples")["examples"]
    assert {path.name: path.read_text() for path in Path("configs").iterdir()} == shipped
    assert all(Path(one["path"]).read_text().startswith(f"# {one['about']}\n") for one in listed)

    Path("configs/demo.toml").write_text("mine")
    Path("configs/trap.toml").unlink()
    listed = program.json("examples")["examples"]
    assert [one["path"] for one in listed if one["written"]] == ["configs/trap.toml"]
    assert Path("configs/demo.toml").read_text() == "mine"
    assert "cannot make the folder" in program("examples configs/demo.toml", status=2).stderr
