"""Independent samples a core-second beside other programs, and a check that the means agree.

They are not dependencies. Run this where they are installed, from conda-forge:

    micromamba create -y -p build/peers -c conda-forge \\
        'hoomd=*=cpu*' freud gsd rowan 'gromacs=*=nompi_h*'
    build/peers/bin/python bench/peers.py

Our time is that of a whole run: its pilot, starts, burn-in and measuring. A peer is charged only
for its moves. It gets an equilibrated start and the best of several settings, which then runs
afresh, so that luck has no part in the figure. Our estimator reads its series, by `chainswarm tau`.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gromacs_peer
import hoomd_peer
import numpy as np
from peer_systems import SYSTEMS, Peer, Setting, System

ROOT = Path(__file__).resolve().parent.parent
DRAWS_TO_A_TAU = 4
ALARM = 4  # standard errors


@dataclass
class Outcome:
    mean: float
    error: float
    rate: float  # independent samples a second
    rate_error: float

    @classmethod
    def of(cls, found: dict[str, Any], seconds: float) -> "Outcome":
        if found["ess"] is None:
            return cls(found["mean"], math.nan, 0, math.nan)
        rate = found["ess"] / seconds
        return cls(
            found["mean"], found["error"], rate, rate * found["tau_int_error"] / found["tau_int"]
        )


def call(program: Path, *words: object) -> Any:
    command = [str(program), *map(str, words), "--json"]
    return json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))


def run_ours(program: Path, system: System, output: Path) -> Outcome:
    def seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    begun = seconds()
    keys = f"--shape {system.shape} --particles {system.particles} --density {system.density}"
    keys += f" --potential {system.potential} {system.body}"
    if system.pressure:
        keys += f" --pressure {system.pressure}"
    if system.observable == "energy":  # which is not the slow one
        keys += " --target energy --target-error 1e-4"
    else:
        keys += f" --target-error {system.tau_error}"
    more = "--scheme newtonian --engine cpu --threads 1 --force -o"
    (case,) = call(program, "run", *keys.split(), *more.split(), output)["cases"]
    return Outcome.of(case["observables"][system.observable], seconds() - begun)


def run_peer(program: Path, peer: Peer, result: Path, seconds: float) -> tuple[Outcome, Setting]:
    start, file = result.with_suffix(peer.start_suffix), result.with_suffix(".npy")
    call(program, "export", result, "--force", "-o", start)

    def attempt(setting: Setting, steps: int, length: float, seed: int) -> tuple[Outcome, int]:
        values, spent = peer.series(start, setting, steps, length, seed)
        np.save(file, values[None])
        found = call(program, "tau", file)
        tau = found["tau_int"] or len(values) / 10
        return Outcome.of(found, spent), max(1, round(steps * tau / DRAWS_TO_A_TAU))

    settings = peer.settings
    steps = attempt(settings[len(settings) // 2], 4, seconds / 16, 1)[1]
    trials = {setting: attempt(setting, max(1, steps // 2), seconds / 4, 2) for setting in settings}
    best = max(trials, key=lambda setting: trials[setting][0].rate)
    return attempt(best, trials[best][1], seconds, 3)[0], best


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--program", type=Path, default=ROOT / "build/chainswarm")
    parser.add_argument("--seconds", type=float, default=20, help="of each final run of the peer")
    parser.add_argument("--only", choices=SYSTEMS, nargs="+", default=list(SYSTEMS))
    options = parser.parse_args()
    print("system | peer | setting | samples/s | ours | ratio | mean | ours")
    sound = True
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            result = Path(folder, "ours.h5")
            ours = run_ours(options.program, SYSTEMS[name], result)
            for other in hoomd_peer.peers_for(name) + gromacs_peer.peers_for(name):
                peer, setting = run_peer(options.program, other, result, options.seconds)
                agrees = abs(peer.mean - ours.mean) < ALARM * math.hypot(peer.error, ours.error)
                sound = sound and agrees
                print(
                    name,
                    other.name,
                    setting,
                    *(f"{one.rate:.4g} ± {one.rate_error:.2g}" for one in (peer, ours)),
                    f"{ours.rate / peer.rate:.1f}" if peer.rate else "unresolved",
                    *(f"{one.mean:.5f} ± {one.error:.5f}" for one in (peer, ours)),
                    "agree" if agrees else "DO NOT AGREE",
                    sep=" | ",
                    flush=True,
                )
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
