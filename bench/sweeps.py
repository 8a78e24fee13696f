"""What the host costs in a large sweep: time, memory and bytes written, beside the targets.

python bench/sweeps.py
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from json import loads
from pathlib import Path

PROGRAM = os.environ.get(
    "CHAINSWARM_PROGRAM", str(Path(__file__).parent.parent / "build/chainswarm")
)
TINY = (
    "--shape disks --particles 8 --density 0.4 --replicas 16 --sweeps 16 --burn-in 1 --interval 1"
)
DIMERS = "--shape dimers --particles 32 --density 0.5 --replicas 10000 --burn-in 1 --interval 1"


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    memory: float
    written: float
    output: bytes


def cost_of(command: str) -> Cost:
    """Linux counts a child's writes among its parent's, once it has ended."""

    def written() -> int:
        return int(Path("/proc/self/io").read_text().split("wchar:")[1].split()[0])

    before, begun = written(), time.monotonic()
    words = [PROGRAM, *command.split(), "--json"]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(words, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - begun
        output.seek(0)
        errors.seek(0)
        printed, said = output.read(), errors.read()
    if status != 0:
        sys.exit(said.decode())
    return Cost(
        seconds,
        usage.ru_utime + usage.ru_stime,
        1024 * usage.ru_maxrss,
        written() - before - len(printed) - len(said),
        printed,
    )


def seeds(count: int) -> str:
    return "--seed " + ",".join(map(str, range(count)))


def row(work: str, found: str, target: str) -> None:
    print(f"| {work} | {found} | {target} |", flush=True)


def tiny_cases(count: int) -> None:
    few = min(
        (cost_of(f"run {TINY} {seeds(40)} -o few.h5 --force") for _ in range(3)),
        key=lambda cost: cost.seconds,
    )
    many = cost_of(f"run {TINY} {seeds(count)} -o many.h5")
    each = many.seconds / count
    ratio = f"{each / (few.seconds / 40):.2f} times that of 40"
    row(f"{count} tiny cases: time for each", f"{1e3 * each:.0f} ms, {ratio}", "1.5 times")
    row("their memory", f"{many.memory / 1e6:.0f} MB", "300 MB")
    row("written, over the file", f"{many.written / Path('many.h5').stat().st_size:.2f}", "2.5")
    for command in ("status", "resume"):
        cost = cost_of(f"{command} many.h5")
        row(f"`{command}` of that", f"{cost.seconds:.2f} s, {cost.written:.0f} bytes", "2 s, 0")


def large_cases(count: int) -> None:
    cost = cost_of(
        f"run {DIMERS} --sweeps 64 --voronoi false --threads 1 {seeds(count)} -o large.h5"
    )
    size = Path("large.h5").stat().st_size
    serial = sum(case["writing_seconds"] for case in loads(cost.output)["timings"]) / count
    work = f"32 dimers with 10,000 replicas, {size / count / 1e6:.0f} MB"
    row(f"{work}: one thread's time for each case", f"{serial:.3f} s", "0.1 s")
    row("written, over the file", f"{cost.written / size:.2f}", "2.5")


def one_of_a_million() -> None:
    cost_of(f"run {TINY.replace('replicas 16', 'replicas 1000000')} -o million.h5")
    cost = cost_of("export million.h5 --replica 765432 -o one.xyz")
    row("`export` of one replica of a million", f"{cost.memory / 1e6:.0f} MB", "100 MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=4000, help="how many tiny ones")
    count = parser.parse_args().cases
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print("| work | found | at most |\n| --- | --- | --- |")
        # A child's peak memory begins at its parent's, so the small ones go first.
        one_of_a_million()
        large_cases(8)
        tiny_cases(count)


if __name__ == "__main__":
    main()
