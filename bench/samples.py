"""The rate of Python's bare generator, as a share of that of a plain run's production."""

import statistics
import time
import warnings

import chainswarm


def share_with(threads: int) -> float:
    keys: chainswarm.Keys = {"shape": "spheres", "particles": 64, "density": 0.45, "replicas": 256}
    keys |= {"interval": 4, "burn_in": 100, "sweeps": 4000, "threads": threads}
    plain = chainswarm.run(progress=False, **keys)[0].info["seconds"]
    batches = chainswarm.samples(**keys)
    next(batches)
    begun = time.perf_counter()
    count = sum(1 for _ in batches)
    return float(plain / (time.perf_counter() - begun) * count / (count + 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for threads in (1, 2):
        shares = [share_with(threads) for _ in range(5)]
        print(f"{threads} threads | {statistics.median(shares):.2f}", flush=True)
