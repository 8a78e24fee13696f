"""How often the tests of settling raise a false alarm, in small fluids that are sure to settle."""

import argparse

from chainswarm.command import call

FLUIDS = [
    "--shape disks --particles 32 --density 0.5",
    "--shape spheres --particles 32 --density 0.3",
    "--shape dimers --particles 16 --density 0.4",
    "--shape disks --particles 32 --density 0.5 --potential power",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    seeds = ",".join(map(str, range(parser.parse_args().seeds)))
    print("fluid | runs | lengthened | withheld as a whole | with any mean withheld")
    for fluid in FLUIDS:
        cases = call(["run", *fluid.split(), "--seed", seeds], progress=False)["cases"]
        lengthened = sum("discarded_sweeps" in case for case in cases)
        whole = sum("withheld" in case for case in cases)
        partly = sum(
            any(it["mean"] in (None, [None, None]) for it in case["observables"].values())
            for case in cases
        )
        print(f"{fluid} | {len(cases)} | {lengthened} | {whole} | {partly}", flush=True)


if __name__ == "__main__":
    main()
