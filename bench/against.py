"""This build's speed as a multiple of another build's, such as the last release's.

Both run at once on one core, so that whatever else slows the machine slows both alike, and each is
charged its processor time. For the event loop they resume copies of one equilibrated file, to
two lengths, so that starting and saving drop out of the difference.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from cpu_report import PROGRAM, SYSTEMS, flags_of

LIQUID = "0.3927 newtonian --potential lj"
KOB_ANDERSEN = "--potential lj --shares 4,1 --temperature 1.028 --pair-diameters 2,1.6,1.76"
KOB_ANDERSEN += " --pair-epsilons 1,1.5,0.5"
BLOCK_OF_16 = ";".join(f"{x},{y},{z},1" for x in (-1, 1) for y in (-1, 1) for z in (-3, -1, 1, 3))
LOOPS = [
    "spheres 256 0.5 newtonian --polydispersity 0.23 --swaps 0.2",
    "spheres 256 0.45 newtonian",
    "spheres 4096 0.45 newtonian",
    "disks 870 0.708 newtonian",
    "spheres 330 0.45 newtonian",
    "spheres 1372 0.45 newtonian",
    "spheres 500 0.45 newtonian --replicas 8",
    f"spheres 1372 {LIQUID}",
    f"spheres 1372 {LIQUID} --replicas 1",
    f"spheres 1372 {LIQUID} --cutoff 8",
    "spheres 500 0.3 newtonian --potential well --temperature 2",
    "spheres 1000 0.3 newtonian --potential yukawa",
    "spheres 1000 0.4 newtonian --potential power",
    "disks 1000 0.5 newtonian --potential lj",
    f"spheres 500 0.5883 newtonian {KOB_ANDERSEN}",
    f"bodies 150 0.023 newtonian --replicas 5 --sites={BLOCK_OF_16}",
]
WHOLE_RUNS = [
    "dimers 32 0.7 newtonian",
    "trimers 24 0.5 newtonian",
    f"spheres 256 {LIQUID} --target energy --target-error 1e-4",
    f"spheres 1372 {LIQUID} --target energy --target-error 1e-4",
    "disks 870 0.67 newtonian --target pressure --target-error 3e-4",
]
EVENTS = 3e7


def together(commands: list[list[object]], folder: Path) -> list[tuple[Any, float]]:
    """Each command's case, and its processor seconds."""
    outputs = [folder / f"{index}.json" for index in range(len(commands))]
    common = ["--json", "--quiet", "--engine=cpu", "--threads=1"]
    processes = []
    for command, output in zip(commands, outputs, strict=True):
        with output.open("w") as file:
            words = [*map(str, command), *common]
            processes.append(subprocess.Popen(words, stdout=file, stderr=subprocess.DEVNULL))
    usages = [os.wait4(process.pid, 0)[2] for process in processes]
    return [
        (json.loads(output.read_text())["cases"][0], usage.ru_utime + usage.ru_stime)
        for output, usage in zip(outputs, usages, strict=True)
    ]


def loop_gain(system: str, other: Path, repeats: int, folder: Path) -> float:
    alone = "--replicas" in system
    cost = 3000 if "--sites" in system else 8 if "--potential" in system else 1  # of an event
    sweeps = EVENTS / cost / int(system.split()[1]) / (4 if alone else 32)
    first = [*flags_of(system), *["--replicas=32"] * (not alone), f"--burn-in={100 / cost}"]
    first += ["--force"]
    first += [f"--sweeps={sweeps / 2}", f"--interval={sweeps / 2}"]
    together([[other, "run", *first, "-o", folder / "start.h5"]], folder)

    def resumed_to(length: float) -> list[tuple[Any, float]]:
        commands: list[list[object]] = [
            [program, "resume", shutil.copy(folder / "start.h5", folder / f"{index}.h5")]
            + [f"--sweeps={length}"]
            for index, program in enumerate((PROGRAM, other))
        ]
        return together(commands, folder)

    gains = []
    for _repeat in range(repeats):
        ours, theirs = (
            (long["events"] - short["events"]) / (later - sooner)
            for (short, sooner), (long, later) in zip(
                resumed_to(sweeps), resumed_to(3 * sweeps), strict=True
            )
        )
        gains.append(ours / theirs)
    return float(statistics.median(gains))


def whole_gain(system: str, other: Path, repeats: int, folder: Path) -> float:
    """A run's length under target_error varies with the seed, so the seeds' times are summed."""
    seconds = [0.0, 0.0]
    for seed in range(1, repeats + 1):
        commands: list[list[object]] = [
            [program, "run", *flags_of(system), f"--seed={seed}"] for program in (PROGRAM, other)
        ]
        for index, (_, spent) in enumerate(together(commands, folder)):
            seconds[index] += spent
    return seconds[1] / seconds[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other build's program")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", default="", help="the rows that have these words")
    options = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as name:
        for system in LOOPS + list(SYSTEMS):
            if options.only in system:
                gain = loop_gain(system, options.other, options.repeats, Path(name))
                print(f"{system} | events a second | {gain:.2f}", flush=True)
        for system in WHOLE_RUNS:
            if options.only in f"{system} whole":
                gain = whole_gain(system, options.other, options.repeats, Path(name))
                print(f"{system} | a whole run | {gain:.2f}", flush=True)


if __name__ == "__main__":
    main()
