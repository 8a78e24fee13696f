"""Runs, anneals, resumes and merges."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from chainswarm.catalogue import program
from chainswarm.command import as_flags, call
from chainswarm.errors import InputError, StoppedEarly
from chainswarm.keys import Keys
from chainswarm.loading import load
from chainswarm.results import FilePath, Results
from chainswarm.starts import flags_for


def rescued(path: Path) -> Path | None:
    """Copies a temporary result that holds some work to a free name in the working folder."""
    with suppress(InputError):
        cases = [case for case in load(path) if case.info["status"] != "pending"]
        for number in count(1) if cases else ():
            name = Path("stopped.h5" if number == 1 else f"stopped-{number}.h5")
            if not name.exists():
                # It makes one file of a sweep's parts.
                subprocess.run([program(), "merge", path, "-o", name], capture_output=True)
                return name if name.exists() else None
    return None


def carried_out(
    command: str,
    config: FilePath | None,
    output: FilePath | None,
    force: bool,
    update: bool,
    progress: bool,
    box: ArrayLike | None,
    keys: Mapping[str, Any],
) -> Results:
    if update and output is None:
        raise InputError("update needs the file to bring up to date. Give output.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5" if output is None else Path(output)
        arguments = [command, f"--output={path}", *flags_for(keys, box, Path(folder))]
        arguments += ["--force"] * force + ["--update"] * update
        if config is not None:
            arguments += ["--", os.fspath(config)]
        try:
            call(arguments, progress)
        except BaseException as error:
            kept = rescued(path) if output is None else None
            if output is None and isinstance(error, StoppedEarly):
                advice = (
                    f"Carry on with: chainswarm resume {kept}" if kept else "Nothing had begun."
                )
                raise StoppedEarly(f"Stopped early. {advice}") from None
            if kept:
                print(f"What was sampled is in {kept}, which resume carries on.", file=sys.stderr)
            raise
        results = load(path)
    for case in results if output is None else ():
        case.source = None
    return results


def run(
    config: FilePath | None = None,
    *,
    output: FilePath | None = None,
    force: bool = False,
    update: bool = False,
    progress: bool = True,
    box: ArrayLike | None = None,
    **keys: Unpack[Keys],
) -> Results:
    """Samples, and returns the results. Keywords are configuration keys; a list sweeps its key.

    Without `output`, the results last only as long as the object that is returned. An interrupt
    keeps the file, which `resume` carries on; without `output`, its name is `stopped.h5`.
    With `update`, only what `output` lacks is done.

    `start` is a file, or an array of sites shaped (site, axis) or (replica, site, axis), with the
    sides of its `box`. ASE's Atoms, GSD's Frame and freud's systems work too. From an earlier
    Case, only the keys that you name change.

    `table` and `field_table` are each a file, two arrays, or a function that gives the energy in
    kT: of r, up to `cutoff`, or of y/Ly.
    """
    return carried_out("run", config, output, force, update, progress, box, keys)


def anneal(
    config: FilePath | None = None,
    *,
    output: FilePath | None = None,
    force: bool = False,
    update: bool = False,
    progress: bool = True,
    **keys: Unpack[Keys],
) -> Results:
    """Anneals populations to the `density` or the `temperature` given. The arguments are `run`'s.

    The results' `table` has a row for each stage, with βF_ex/N as `free_energy`.
    """
    if keys.get("start") is not None and str(keys["start"]) != "random":
        raise InputError("annealing begins with a thin gas, and takes no start. Leave start out.")
    return carried_out("anneal", config, output, force, update, progress, None, keys)


def resume(path: FilePath, *, progress: bool = True, discard: bool = False, **keys: Any) -> Results:
    """Finishes an interrupted run, or extends it to `sweeps` or a `target_error`; or only `case`,
    which may be a list.

    With `discard`, what has been sampled counts as burn-in, and sampling begins afresh. A sweep
    discards in the `case` that you name, or else in the cases whose warnings advise so.
    """
    call(["resume", *["--discard"] * discard, *as_flags(keys), "--", os.fspath(path)], progress)
    return load(path)


def merge(paths: Iterable[FilePath], *, output: FilePath, force: bool = False) -> Results:
    """Joins the shards of a run, or the cases of several sweeps."""
    flags = [f"--output={os.fspath(output)}", *["--force"] * force]
    call(["merge", *flags, "--", *(os.fspath(path) for path in paths)])
    return load(output)


run.__doc__ = f"{run.__doc__}\n    {Keys.__doc__}"


def main() -> None:
    os.execv(program(), ["chainswarm", *sys.argv[1:]])
