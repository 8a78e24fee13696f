"""The CPU figures of docs/performance.md: medians of alternating timings on one core.

Seconds are of processor time, so that a shared machine's other tenants do not count.
"""

import argparse
import json
import math
import os
import resource
import shlex
import statistics
import subprocess
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "chainswarm"
# The usual baseline: one chain in scalar code, which is how event chains are commonly run.
ONE_CHAIN = "disks 64 0.708 axes --replicas 1"
SYSTEMS = [
    "disks 64 0.708 axes",
    "disks 256 0.708 axes",
    "disks 870 0.708 axes",
    "disks 4096 0.708 axes",
    "disks 870 0.708 translation",
    ONE_CHAIN,
    "disks 4096 0.708 axes --replicas 1",
    "disks 64 0.708 translation",
    "disks 64 0.708 translation --radii 1,1.4",
    "disks 64 0.708 newtonian",
    "dimers 32 0.7 hybrid",
    "dimers 32 0.7 rigid",
    "dimers 32 0.7 newtonian",
    "dimers 2048 0.7 hybrid",
    "trimers 24 0.5 rigid",
    "trimers 24 0.5 newtonian",
    "spheres 64 0.45 translation",
    "spheres 870 0.45 translation",
    "spheres 4096 0.45 translation",
    "dumbbells 64 0.4 rigid",
    "dumbbells 64 0.4 newtonian",
    "disks 32 0.5 rotation --potential power",
    "spheres 256 0.3927 newtonian --potential lj",
]
WHOLE_RUNS = [
    "dimers 32 0.5 rotation --replicas 1024 --sweeps 4000 --interval 1",
    "disks 64 0.708 translation --replicas 128 --sweeps 40000 --interval 15",
]


def output(*words: str, path: str = "") -> bytes:
    environment = os.environ | ({"CHAINSWARM_CPU_PATH": path} if path else {})
    return subprocess.check_output([PROGRAM, *words], env=environment, stderr=subprocess.DEVNULL)


def flags_of(system: str) -> list[str]:
    shape, particles, density, scheme, *rest = system.split()
    words = [f"--shape={shape}", f"--particles={particles}", f"--density={density}"]
    return [*words, f"--scheme={scheme}", *rest]


def call(command: str, system: str, more: str = "", path: str = "") -> Any:
    words = [command, "--json", "--quiet", "--engine=cpu", "--threads=1"]
    return json.loads(output(*words, *flags_of(f"{system} {more}"), path=path))


def rate(system: str, path: str = "") -> float:
    found = call("bench", system, "--seconds 0.1", path)["results"][1]
    return float(found["events_per_core_second"])


def baseline_rate(template: str | None, system: str) -> float:
    if template is None:
        return rate(ONE_CHAIN)
    shape, particles = system.split()[:2]
    side = max(8, math.isqrt(int(particles))) if shape == "disks" else 8
    return float(subprocess.check_output(shlex.split(template.format(side=side))).split()[0])


def event_loop(baseline: str | None, repeats: int) -> None:
    paths = dict.fromkeys([json.loads(output("devices", "--json"))["cpu"]["path"], "avx2"])
    headings = (f"{path}: 1e6 events/s | x baseline" for path in paths)
    print("system", *headings, sep=" | ")
    for system in SYSTEMS:
        cells = []
        for path in paths:
            trials = [(rate(system, path), baseline_rate(baseline, system)) for _ in range(repeats)]
            cells.append(f"{statistics.median(ours for ours, _ in trials) / 1e6:.1f}")
            cells.append(f"{statistics.median(ours / other for ours, other in trials):.2f}")
        print(system, *cells, sep=" | ", flush=True)


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def whole_runs(_: str | None, repeats: int) -> None:
    print("run | share of the bare rate: production alone | with the burn-in's events")
    for system in WHOLE_RUNS:
        shares = []
        for _repeat in range(max(1, repeats // 3)):
            short = " ".join(system.split()[:4])
            before, begun = rate(short), seconds_of_children()
            (case,) = call("run", system)["cases"]
            seconds = seconds_of_children() - begun
            bare = statistics.median([before, rate(short), rate(short)])
            shares.append(case["events"] / seconds / bare)
        share, config = statistics.median(shares), case["config"]
        print(f"{system} | {share:.0%} | {share * (1 + config['burn_in'] / config['sweeps']):.0%}")


def scaling(_: str | None, repeats: int) -> None:
    print("N | microseconds for each particle: pilot, starts, production, saving")
    for count in (400, 4000):
        more = "--replicas 64 --burn-in 16 --sweeps 32 --interval 1"
        runs = [call("run", f"disks {count} 0.7 translation", more) for _repeat in range(repeats)]
        print(count, end="")
        for phase in ("pilot", "starts", "production", "saving"):
            seconds = statistics.median(run["timings"][0]["seconds"][phase] for run in runs)
            print(f" | {1e6 * seconds / count:.0f}", end="")
        print()


def main() -> None:
    tables = {table.__name__: table for table in (event_loop, whole_runs, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline",
        metavar="COMMAND",
        help="another sampler of {side}^2 disks, which prints its events per second "
        "(by default, one chain of ours)",
    )
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--only", choices=tables)
    options = parser.parse_args()
    for name, table in tables.items():
        if options.only in (None, name):
            table(options.baseline, options.repeats)


if __name__ == "__main__":
    main()
