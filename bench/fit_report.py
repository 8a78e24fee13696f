"""How often the errors of fits and cumulants hold the truth, which is the mean over all seeds."""

import argparse
import warnings
from typing import Any

import numpy as np

import chainswarm


def report(what: str, values: Any, errors: Any) -> None:
    values, errors = np.array(values), np.array(errors)
    given = ~np.isnan(values)
    held = np.mean(abs(values[given] - values[given].mean()) < errors[given])
    print(f"{what} | {values[given].mean():.4f} | {held:.0%} | {(~given).sum()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    keys: chainswarm.Keys = {"shape": "disks", "replicas": 16, "burn_in": 200, "series": 16}
    keys["seed"] = list(range(parser.parse_args().seeds))
    warnings.simplefilter("ignore")
    print("quantity | truth | held | withheld")

    keys |= {"density": 0.6, "scheme": "newtonian", "sweeps": 800, "interval": 1}
    results = chainswarm.run(progress=False, **keys | {"particles": [16, 24, 36]})
    table = results.exponent("psi6")
    report("exponent", table["z"], table["z_error"])
    for estimate_of in (chainswarm.Case.binder, chainswarm.Case.susceptibility):
        found = [estimate_of(c, "abs_psi6") for c in results if c.config["particles"] == 36]
        report(estimate_of.__name__, [one.mean for one in found], [one.error for one in found])


if __name__ == "__main__":
    main()
