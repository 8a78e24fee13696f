"""The CPU figures of docs/performance.md: each is the best of several alternating timings."""

import argparse
import json
import math
import shlex
import statistics
import subprocess
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "chainswarm"
SYSTEMS = [
    "disks 64 0.708 axes",
    "disks 64 0.708 translation",
    "disks 64 0.708 rotation",
    "dimers 32 0.7 hybrid",
    "disks 256 0.708 axes",
    "disks 4096 0.708 axes",
    "spheres 64 0.45 translation",
    "disks 32 0.5 rotation --potential power",
    "dimers 32 0.5 hybrid --potential power",
    "spheres 64 0.45 translation --potential power",
]
WHOLE_RUNS = [
    "disks 64 0.708 axes --interval 15",
    "dimers 32 0.5 rotation --interval 1",
    "dimers 32 0.5 rotation --interval 1 --voronoi false",
]


def bench(system: str, threads: int = 1) -> list[dict[str, Any]]:
    """The reference's result, then the cpu engine's."""
    shape, particles, density, scheme, *more = system.split()
    command = [PROGRAM, "bench", "--json", "--quiet", "--engine=cpu", "--seconds=0.1", *more]
    command += [f"--shape={shape}", f"--particles={particles}", f"--density={density}"]
    command += [f"--scheme={scheme}", f"--threads={threads}"]
    return list(json.loads(subprocess.check_output([str(word) for word in command]))["results"])


def baseline_rate(template: str | None, system: str) -> float:
    if template is None:
        return math.nan
    shape, particles = system.split()[:2]
    side = max(8, math.isqrt(int(particles))) if shape == "disks" else 8
    return float(subprocess.check_output(shlex.split(template.format(side=side))).split()[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline",
        metavar="COMMAND",
        help="another sampler of {side}^2 disks, which prints its events per second",
    )
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    repeats = range(options.repeats)

    print("system | events/s | x reference | x baseline | x baseline, median")
    for system in SYSTEMS:
        trials = [
            [
                *(result["events_per_second"] for result in bench(system)),
                baseline_rate(options.baseline, system),
            ]
            for _ in repeats
        ]
        reference, cpu, baseline = map(max, zip(*trials, strict=True))
        median = statistics.median(trial[1] / trial[2] for trial in trials)
        ratios = f"{cpu / reference:.0f} | {cpu / baseline:.1f} | {median:.1f}"
        print(f"{system} | {cpu:.2e} | {ratios}", flush=True)

    for system in WHOLE_RUNS:
        results = [bench(system)[1] for _ in repeats]
        sampling, bare = (
            max(r[key] for r in results)
            for key in ("sampling_events_per_second", "events_per_second")
        )
        print(f"{system} keeps {sampling / bare:.0%} of the bare rate", flush=True)

    trials = [
        [bench(SYSTEMS[0], threads)[1]["events_per_second"] for threads in (1, 2)] for _ in repeats
    ]
    one, two = map(max, zip(*trials, strict=True))
    print(f"two threads give {two / one:.2f} times one")


if __name__ == "__main__":
    main()
