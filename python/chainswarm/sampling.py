"""Samples as they come, and observables of one's own."""

import itertools
import json
import math
import os
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Unpack

from chainswarm.bodies import sites_at
from chainswarm.command import error_for, launch, relay
from chainswarm.errors import InputError
from chainswarm.keys import Keys
from chainswarm.measurement import Measurement, measurement_of
from chainswarm.progress import Bar
from chainswarm.results import FilePath
from chainswarm.starts import flags_for

FEWEST_SAMPLES = 64
MOST_VALUES = 2**25  # that `measure` keeps
MOST_DISCARDS = 3


@dataclass(frozen=True)
class Batch:
    """One sample of every replica, with lengths in radii.

    `positions` are the centres, by (replica, particle, axis), from 0 to the sides of the `box`.
    At constant pressure that is by (replica, axis).
    `orientations` are angles, or in space quaternions (w, x, y, z); disks and spheres have None.
    `radii` has one for each site of a replica. `sweep` counts from the end of the burn-in.
    """

    positions: NDArray[np.float64]
    orientations: NDArray[np.float64] | None
    radii: NDArray[np.float64]
    box: NDArray[np.float64]
    sweep: float
    config: dict[str, Any] = field(repr=False)

    def sites(self) -> Any:
        """Where the sites are, by (replica, particle, site, axis)."""
        return sites_at(self.config, self.positions, self.orientations)


def batches_in(pipe: Any) -> Generator[Batch, None, None]:
    """Reads what `chainswarm stream` writes."""
    line = pipe.readline()
    if not line:
        return
    header = json.loads(line)
    config, turn_size = header["config"], header["turn_size"]
    box, radii = np.array(header["box"], float), np.array(header["radii"], float)
    box.flags.writeable = radii.flags.writeable = False  # all batches share them
    shape = config["replicas"], config["particles"]
    ends = np.cumsum([len(box), turn_size]) * math.prod(shape)
    box_size = shape[0] * len(box) * ("pressure" in config)
    while True:
        numbers = np.empty(1 + ends[-1] + box_size)
        if pipe.readinto(numbers) < numbers.nbytes:
            return
        centres, turns, boxes = np.split(numbers[1:], ends)
        sides = boxes.reshape(shape[0], -1) if box_size else box
        orientations = turns.reshape(*shape, *[4] * (turn_size == 4)) if turn_size else None
        yield Batch(centres.reshape(*shape, -1), orientations, radii, sides, numbers[0], config)


def complaint_in(messages: IO[str]) -> str:
    messages.seek(0)
    return relay(messages, Bar())


def samples(
    config: FilePath | None = None, *, box: ArrayLike | None = None, **keys: Unpack[Keys]
) -> Generator[Batch, None, None]:
    """Yields a Batch at every `interval` after the burn-in: for `sweeps`, or else without end.

    The keys are those of one case of `run`. Closing the generator ends the sampler.
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+", errors="replace") as messages,
    ):
        arguments = ["stream", "--quiet", *flags_for(keys, box, Path(folder))]
        arguments += [] if config is None else ["--", os.fspath(config)]
        with launch(arguments, stdout=subprocess.PIPE, stderr=messages) as process:
            try:
                yield from batches_in(process.stdout)
            except BaseException:
                process.kill()  # it has nothing to save
                raise
            if status := process.wait():
                raise error_for(status, complaint_in(messages))


class Values:
    """What a function has given so far."""

    def __init__(self, function: Callable[[Batch], Any]) -> None:
        self._function = function
        self.rows: list[Any] = []
        self._sweeps = [0.0, 0.0]  # at which the rows begin, and end

    def add(self, batch: Batch) -> None:
        row = np.array(self._function(batch))
        replicas = len(batch.positions)
        if row.dtype.kind not in "biufc" or row.shape[:1] != (replicas,) or row.size == 0:
            raise InputError(
                f"the function gave {row.dtype} of the shape {row.shape}. It must give a number or "
                f"an array for each replica, so the shape ({replicas},) or ({replicas}, ...)."
            )
        if self.rows and row.shape != self.rows[0].shape:
            raise InputError(
                f"the function gave the shape {self.rows[0].shape}, and then {row.shape}. "
                "Keep to one."
            )
        if not np.isfinite(row).all():
            replica = np.argwhere(~np.isfinite(row))[0, 0]
            raise InputError(
                f"the function gave NaN or infinity for replica {replica} at sweep "
                f"{batch.sweep:.4g}. It must give finite numbers."
            )
        self.rows.append(row)
        self._sweeps[1] = batch.sweep

    def discard(self) -> None:
        self.rows, self._sweeps[0] = [], self._sweeps[1]

    @property
    def room(self) -> int:
        """For rows."""
        return max(FEWEST_SAMPLES, MOST_VALUES // int(self.rows[0].size))

    def measurement(self) -> Measurement:
        values = np.stack(self.rows, axis=1)
        axes = ["replica", "frame", *(f"axis_{k}" for k in range(values.ndim - 2))]
        interval = (self._sweeps[1] - self._sweeps[0]) / len(self.rows)
        found = measurement_of(xr.DataArray(values, dims=axes), interval)
        # A value that never varied may be a rare event's, so its error is not known to be 0.
        never_varied = (values == values[0, 0]).all(axis=(0, 1))
        return replace(found, error=np.where(never_varied, np.nan, found.error)[()])


def shortfall(found: Measurement, target_error: float) -> float:
    """By how many times the samples are too few. An array is judged by its largest mean."""
    varies = found.series.std(["replica", "frame"]).values > 0
    # A rare event may not have happened yet.
    if not varies.any():
        return 2 if found.series.sizes["frame"] < 16 * FEWEST_SAMPLES else 0
    largest = np.argmax(np.where(varies, abs(found.mean), -1))
    if np.isnan(np.ravel(found.tau_int)[largest]):
        return 2
    error = np.nanmax(found.error) / max(np.max(abs(found.mean)), 1e-300)
    return float(min(error / target_error, 1e9) ** 2)


def to_precision(
    values: Values, batches: Generator[Batch, None, None], target_error: float, may_discard: bool
) -> None:
    """Each stretch is planned to be the last. To stop at the first dip of a noisy error would make
    that error too small."""
    wanted, discards = FEWEST_SAMPLES, 0
    while True:
        for batch in itertools.islice(batches, wanted - len(values.rows)):
            values.add(batch)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # those that still hold at the end are given then
            found = values.measurement()
        if found.withheld and may_discard and discards < MOST_DISCARDS:
            wanted, discards = min(4 * wanted, values.room), discards + 1
            values.discard()
            continue
        factor = 0 if found.withheld else shortfall(found, target_error)
        if factor <= 1:
            return
        # Hopeless, as for a mean of 0, once the error is small beside the spread of the values.
        if wanted >= values.room or (
            factor * wanted > 16 * values.room and 64 * wanted > values.room
        ):
            warnings.warn(
                f"The relative error {target_error:g} is out of reach: it would take "
                f"{factor:.2g} times these samples. The mean may be 0. Give sweeps, or a larger "
                "target_error.",
                stacklevel=3,
            )
            return
        wanted = min(math.ceil(wanted * min(1.2 * factor, 8)), values.room)


def measure(
    function: Callable[[Batch], Any],
    config: FilePath | None = None,
    *,
    box: ArrayLike | None = None,
    **keys: Unpack[Keys],
) -> Measurement:
    """The mean, error and τ_int of `function(batch)`, which gives a number or an array for each
    replica.

    Runs for `sweeps`, or until the mean's relative error is `target_error`, by default 0.01.
    """
    target_error: Any = keys.pop("target_error", None)
    target_error = 0.01 if target_error is None else target_error
    if np.ndim(target_error) > 0 or isinstance(target_error, str) or not 0 < target_error < 1:
        raise InputError(f"target_error is {target_error!r}. Give one number between 0 and 1.")
    values = Values(function)
    with closing(samples(config, box=box, **keys)) as stream:
        first = next(stream)
        values.add(first)
        if "sweeps" not in first.config:
            to_precision(values, stream, target_error, keys.get("burn_in") is None)
        elif first.config["sweeps"] / first.config["interval"] > values.room:
            raise InputError(
                f"measure keeps at most {MOST_VALUES:,} values. Raise interval, or lower sweeps or "
                "replicas."
            )
        else:
            for batch in stream:
                values.add(batch)
    if len(values.rows) < 8:
        raise InputError("there are under 8 samples. Raise sweeps, or lower interval.")
    return values.measurement()
