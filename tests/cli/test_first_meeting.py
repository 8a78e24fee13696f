"""The first meeting with a toolkit, a card or a cluster, played by stand-ins."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import script

# The oldest that is supported.
CMAKE = Path(sys.executable).parent / "cmake"


def with_path(folder, **more):
    return os.environ | {"PATH": f"{Path(folder).resolve()}:{os.environ['PATH']}"} | more


def choose_cuda(program, release, cards="", smi_status=0, settings=""):
    """What cmake/cuda.cmake makes of such an nvcc and such cards. That nvcc wants g++-12."""
    nvcc = script(
        "bin/nvcc",
        '[ "$1" != -ccbin ] || [ "$2" = g++-12 ] || { seq 120; echo error: too new; exit 1; }\n'
        f"printf 'Cuda tools, release {release}, V\\nsm_75\\nsm_80\\nsm_89\\n'",
    )
    script("bin/nvidia-smi", f"printf '{cards}'; exit {smi_status}")
    Path("probe.cmake").write_text(
        f"set(CHAINSWARM_CUDA ON)\nset(CMAKE_CXX_COMPILER g++-12)\n{settings}\n"
        f"include({program.root}/cmake/cuda.cmake)\n"
        'message("${NVCC_IS_USABLE} ${CUDA_CODES} ${CUDA_MACHINE_CODES}")'
    )
    command = [CMAKE, "-P", "probe.cmake"]
    environment = with_path("bin", CUDACXX=str(nvcc))
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    *warnings, outcome = done.stderr.splitlines()
    return " ".join(" ".join(warnings).split()), outcome.strip()


def test_an_old_nvcc_leaves_a_build_for_the_cpu(program):
    warning, outcome = choose_cuda(program, "11.5", "8.0")
    assert "12.0" in warning and outcome == "OFF"


def test_nvcc_is_tried_with_the_chosen_compiler(program):
    warning, outcome = choose_cuda(program, "12.4", settings="set(CMAKE_CXX_COMPILER g++-19)")
    assert outcome == "OFF" and len(warning) < 500
    assert "g++-19: error: too new" in warning and "set CXX to a GCC" in warning


def test_a_build_that_sees_no_card_says_what_that_costs(program):
    warning, outcome = choose_cuda(program, "12.4", "version mismatch: 580.95", smi_status=18)
    assert outcome.endswith("code=sm_80 80+")
    assert "driver for CUDA 12.4" in warning and "-DCHAINSWARM_CARDS=90" in warning


def test_named_architectures_are_known_as_machine_code(program):
    named = 'set(CMAKE_CUDA_ARCHITECTURES "75-virtual;80-real;90a")'
    assert choose_cuda(program, "12.4", settings=named) == ("", "ON  80+90+")


@pytest.mark.parametrize(
    ("cards", "codes"), [("", ["sm_80"]), ("8.9\\n7.5\\n8.9", ["sm_89", "sm_75"]), ("15.0", [])]
)
def test_every_card_from_the_t4_on_gets_code(program, cards, codes):
    _, said = choose_cuda(program, "12.4", cards)
    assert said.startswith("ON") and re.findall(r",code=(\w+)", said) == ["compute_75", *codes]


def test_the_oldest_cmake_configures_and_names_what_is_missing(program):
    command = [CMAKE, "-S", program.root, "-B", "build"]
    assert "version 3.22" in subprocess.check_output([CMAKE, "--version"], text=True)
    subprocess.run(command, check=True, capture_output=True)
    command += [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("HDF5", "fmt")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "apt-get install libhdf5-dev libfmt-dev" in done.stderr


def test_without_a_card_check_gpu_says_so_and_does_not_pass(program):
    devices = program.json("devices")
    if devices["gpus"]:
        pytest.skip("this machine has a GPU")
    printed = program("check-gpu -o report.txt", status=1).stdout
    assert Path("report.txt").read_text() == printed
    assert devices["why_no_gpu"] in printed and "nothing could be checked" in printed
    assert not program.json("check-gpu", status=1)["passed"]
    assert "exists" in program("check-gpu -o report.txt", status=2).stderr
    assert "mean memcheck?" in program("check-gpu --only first,memchek", status=2).stderr


def test_check_gpu_on_a_real_gpu(program, real_gpu):
    assert program.json("check-gpu --only first,bits --budget 120")["passed"]


def test_the_kit_has_all_that_a_build_needs(program):
    """Only the compiling is left out. The copy of the project is in a folder with a space."""
    if not shutil.which("nvcc") and not Path("/usr/local/cuda/bin/nvcc").exists():
        pytest.skip("needs nvcc")
    copy = Path("the project").resolve()
    shutil.copytree(
        program.root, copy, ignore=shutil.ignore_patterns(".*", "build*", "dist", "venv")
    )
    script(
        "bin/cmake",
        f'[ "$1" = --build ] || exec {CMAKE} "$@"\ncp /bin/true "$2/chainswarm"',
    )
    subprocess.run([copy / "scripts/kit", "90"], env=with_path("bin"), check=True)
    subprocess.run(["tar", "-xf", copy / "dist/chainswarm-kit.tar.xz"], check=True)
    kit = Path("chainswarm-kit").resolve()
    (kit / "bin/chainswarm").unlink()
    shutil.rmtree(copy)
    subprocess.run([kit / "rebuild", "90"], env=with_path("bin"), check=True)
    assert (kit / "bin/chainswarm").exists()
    link = (kit / "build/host/CMakeFiles/chainswarm.dir/link.txt").read_text()
    assert f"{kit}/libraries/lib/libhdf5.a" in link and ".so" not in link
    assert len(list(kit.glob("licences/*"))) >= 8
