"""What the compiler made of the GPU event loop, for the paper's systems. It needs nvcc, no card.

Exits 1 on a spill, more than 64 registers, or FP64, local or global memory in a usual step.
"""

import argparse
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ARCHITECTURES = (75, 80, 86, 89, 90, 100, 120)
MOST_REGISTERS = 64
NO_MACHINE_CODES = '-DCHAINSWARM_MACHINE_CODES=""'
FORBIDDEN = re.compile(r"D(ADD|MUL|FMA|SETP)|.*\.F64|(LDG|STG|LDL|STL|LD|ST|ATOMG?|RED)(\.|$)")

# An instruction belongs to the first part whose source line it was inlined from.
PARTS = {
    "rare": [
        ("src/moves/event_chain.hpp", "refresh_if_due(running, stream);"),
        ("src/moves/ecmc_met.hpp", "refresh_if_due(running, stream);"),
        ("src/moves/walk.hpp", "at_leg_end(arrived);"),
        ("src/moves/walk.hpp", "end_leg(chain, arrived"),
        ("src/flows/translation.hpp", "return max(chi<"),
    ],
    "step": [
        ("src/moves/walk.hpp", "driver.step(running"),
        ("src/moves/walk.hpp", "chain.steps.add("),
        ("src/moves/walk.hpp", "world.anyone(arrived)"),
    ],
}


@dataclass
class Kernel:
    registers: int
    local_bytes: int
    instructions: Counter[str] = field(default_factory=Counter)
    forbidden: list[str] = field(default_factory=list)


def tool(name: str) -> str:
    wheels = Path(sysconfig.get_path("purelib")) / "nvidia/cu13/bin"
    found = shutil.which(name) or shutil.which(name, path=f"{wheels}:/usr/local/cuda/bin")
    if found is None:
        sys.exit(
            f"error: {name} was not found. Install the CUDA toolkit, and run scripts/setup test."
        )
    return found


def compile_for(source: str, architecture: int, cubin: Path, *options: str) -> str:
    command = [
        tool("nvcc"),
        "-std=c++20",
        "-O3",
        "-fmad=false",
        "--expt-relaxed-constexpr",
        "-cubin",
    ]
    command += [
        f"-arch=sm_{architecture}",
        f"-I{ROOT}",
        *options,
        str(ROOT / source),
        "-o",
        str(cubin),
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return done.stderr


def marked_lines() -> dict[str, set[tuple[str, int]]]:
    marks: dict[str, set[tuple[str, int]]] = {part: set() for part in PARTS}
    for part, places in PARTS.items():
        for file, text in places:
            numbers = [
                n
                for n, line in enumerate((ROOT / file).read_text().splitlines(), 1)
                if text in line
            ]
            if not numbers:
                sys.exit(f"error: {file} no longer has '{text}'. Update PARTS in {__file__}.")
            marks[part] |= {(Path(file).name, number) for number in numbers}
    return marks


def take_apart(architecture: int, folder: Path) -> dict[str, Kernel]:
    cubin = folder / "kernels.cubin"
    log = compile_for(
        "bench/paper_kernels.cu",
        architecture,
        cubin,
        "-lineinfo",
        "-Xptxas=-v",
    )
    pattern = (
        r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill.*?Used (\d+) reg"
    )
    kernels = {
        name: Kernel(int(registers), int(stack) + int(spilled))
        for name, stack, spilled, registers in re.findall(pattern, log, re.DOTALL)
    }
    listing = subprocess.check_output(
        [tool("nvdisasm"), "--print-line-info-inline", cubin], text=True
    )
    marks = marked_lines()
    kernel, lines, fresh = None, set[tuple[str, int]](), True
    for line in listing.splitlines():
        if section := re.match(r"\.text\.(\w+):", line):
            kernel = kernels.get(section[1])
        elif "//## File" in line:
            lines = set() if fresh else lines
            lines |= {(name, int(n)) for name, n in re.findall(r'([\w.]+)", line (\d+)', line)}
            fresh = False
        elif kernel and (
            instruction := re.match(r"\s+/\*[0-9a-f]+\*/\s+(?:@\S+\s+)?([\w.]+)", line)
        ):
            fresh = True
            part = next((part for part in PARTS if lines & marks[part]), "outside")
            kernel.instructions[part] += 1
            if part == "step" and FORBIDDEN.match(instruction[1]):
                kernel.forbidden.append(instruction[1])
    return {
        re.findall("Axes|Translation|Rotation|Bisector|EcmcMet|Rigid", name)[0]: k
        for name, k in kernels.items()
    }


def report(folder: Path) -> bool:
    print("arch   flow         registers  local bytes  instructions in the loop")
    sound = True
    for architecture in (80, 89):
        kernels = take_apart(architecture, folder)
        sound = sound and len(kernels) == 6
        for flow, kernel in sorted(kernels.items()):
            step = kernel.instructions["step"]
            print(
                f"sm_{architecture}  {flow:11}  {kernel.registers:9}  {kernel.local_bytes:11} ",
                step,
                *sorted(set(kernel.forbidden)),
            )
            fits = kernel.registers <= MOST_REGISTERS and not kernel.local_bytes
            sound = sound and fits and step > 0 and not kernel.forbidden
    return sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--architectures",
        action="store_true",
        help="instead, compile the whole engine for each supported card",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if not options.architectures:
            return 0 if report(Path(folder)) else 1
        subprocess.run(["cmake", "-S", ROOT, "-B", folder], check=True, capture_output=True)
        units = [*ROOT.glob("kernels/cuda/*.cu"), *Path(folder).glob("generated/*.cu")]
        for architecture in ARCHITECTURES:
            for unit in units:
                cubin = Path(folder) / "engine.cubin"
                compile_for(str(unit), architecture, cubin, f"-I{folder}", NO_MACHINE_CODES)
            print(f"sm_{architecture} compiles", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
