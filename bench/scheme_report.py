"""The table of docs/schemes.md: tau_int of each scheme, and its independent samples a core-second.

It samples schemes.toml into the file that you name. Run it again to carry on after a stop.
"""

import argparse
import json
import statistics
from pathlib import Path
from typing import Any

from cpu_report import output

from chainswarm.command import as_flags


def sampled(path: Path) -> Any:
    begin = ["run", str(Path(__file__).with_name("schemes.toml")), "-o"]
    return json.loads(output(*(["resume"] if path.exists() else begin), str(path), "--json"))


def sampling_rate(config: dict[str, Any], seconds: float) -> float:
    """Events a second of processor time, with the measuring that this case had."""
    flags = as_flags(config | dict.fromkeys(("sweeps", "target_error", "engine", "threads")))
    words = ["bench", "--json", "--engine=cpu", "--threads=1", f"--seconds={seconds}", *flags]
    return float(json.loads(output(*words))["results"][1]["sampling_events_per_core_second"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="for the results, such as schemes.h5")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    found = sampled(options.file)
    # In turns, so that a slow spell of the machine falls on all alike.
    rounds = [
        [sampling_rate(case["config"], 0.15) for case in found["cases"]]
        for _ in range(options.repeats)
    ]
    print("case | observable | tau_int | independent samples/s")
    for case, rates in zip(found["cases"], zip(*rounds, strict=True), strict=True):
        config, (name, slow) = case["config"], next(iter(case["observables"].items()))
        title = " ".join(f"{key}={config[key]}" for key in found["swept"] if key in config)
        if slow["tau_int"] is None:
            print(f"{title} | {name} | unresolved |")
            continue
        rate = statistics.median(rates) / (2 * slow["tau_int"] * config["particles"])
        print(
            f"{title} | {name} | {slow['tau_int']:.4g} ± {slow['tau_int_error']:.2g} | {rate:.3g}"
        )


if __name__ == "__main__":
    main()
