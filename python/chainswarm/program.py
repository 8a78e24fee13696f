"""Drives the chainswarm program."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chainswarm.catalogue import catalogue, key_info, program
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.functions import with_tables
from chainswarm.progress import Bar
from chainswarm.results import FilePath, Results, load
from chainswarm.series import names_its_axes, write_series
from chainswarm.starts import with_start
from chainswarm.tables import with_error


def as_flags(keys: Mapping[str, Any]) -> list[str]:
    flags = []
    for key, value in keys.items():
        if value is None:
            continue
        plain = value.tolist() if hasattr(value, "tolist") else value
        if key_info(key).get("type") == "list" and np.ndim(np.array(plain, object)) == 2:
            plain = ";".join(",".join(map(str, disk)) for disk in plain)
        is_sweep = isinstance(plain, Iterable) and not isinstance(plain, str)
        flags.append(f"--{key}={','.join(map(str, plain)) if is_sweep else plain}")
    return flags


def call(arguments: list[str], progress: bool = True) -> Any:
    """Runs a command with --json, and returns its document."""
    options = ["--json"] if progress else ["--json", "--quiet"]
    messages: list[str] = []
    with (
        closing(Bar()) as bar,
        tempfile.TemporaryFile() as output,
        # In a session of its own, so that Ctrl-C reaches it once, from here.
        subprocess.Popen(
            [program(), arguments[0], *options, *arguments[1:]],
            stdin=subprocess.PIPE,  # which closes if this process dies, and so stops the program
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
            env=os.environ
            | {"CHAINSWARM_LIFELINE": "1"}
            | ({"CHAINSWARM_PROGRESS": "often"} if bar.is_live else {}),
        ) as process,
    ):
        try:
            for line in process.stderr or ():
                if line.startswith("warning: "):
                    warnings.warn(line.removeprefix("warning: ").strip(), stacklevel=3)
                elif messages or line.startswith(("error: ", "Stopped early")):
                    messages.append(line.removeprefix("error: "))
                else:
                    bar.write(line)
        except BaseException:
            process.terminate()
            process.communicate()  # while it saves
            raise
        status = process.wait()
        output.seek(0)
        document = (
            json.loads(output.read() or "null") if status in (0, StoppedEarly.status) else None
        )
        # A withheld case has said so in a warning, and its samples are there to be looked at.
        if status != 0 and not (document and all(map(has_ended, document.get("cases", ())))):
            error = next(
                (e for e in (InputError, StoppedEarly) if e.status == status), ChainswarmError
            )
            raise error("".join(messages).strip() or f"chainswarm ended with status {status}")
        return document


def has_ended(case: Mapping[str, Any]) -> bool:
    return case["status"] in ("finished", "astray")


def rescued(path: Path) -> Path | None:
    """Copies a temporary result that holds some work to a free name in the working folder."""
    with suppress(InputError):
        cases = [case for case in load(path) if case.info["status"] != "pending"]
        for number in count(1) if cases else ():
            name = Path("stopped.h5" if number == 1 else f"stopped-{number}.h5")
            with suppress(FileExistsError):
                cases[0].copy_file(name)
                return name
    return None


def run(
    config: FilePath | None = None,
    *,
    output: FilePath | None = None,
    force: bool = False,
    progress: bool = True,
    box: ArrayLike | None = None,
    **keys: Any,
) -> Results:
    """Samples, and returns the results. Keywords are configuration keys; a list sweeps its key.

    Without `output`, the results last only as long as the object that is returned. An interrupt
    keeps the file, which `resume` carries on; without `output`, its name is `stopped.h5`.

    `start` is a file, or an array of sites shaped (site, axis) or (replica, site, axis), with the
    sides of its `box`. It can also be an earlier Case, and then only the keys that you name change.

    `table` and `field_table` are each a file, two arrays, or a function that gives the energy in
    kT: of r, up to `cutoff`, or of y/Ly.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5" if output is None else Path(output)
        keys, options = with_start(keys, box, Path(folder))
        keys, names = with_tables(keys, Path(folder))
        arguments = ["run", f"--output={path}", *options, *names, *as_flags(keys)]
        if force:
            arguments.append("--force")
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


def resume(path: FilePath, *, progress: bool = True, discard: bool = False, **keys: Any) -> Results:
    """Finishes an interrupted run, or extends it to `sweeps` or a `target_error`; or one `case`.

    With `discard`, what has been sampled counts as burn-in, and sampling begins afresh. In a sweep
    that holds for the `case` that you name, or else for those whose warnings advise it.
    """
    call(["resume", *["--discard"] * discard, *as_flags(keys), "--", os.fspath(path)], progress)
    return load(path)


def merge(paths: Iterable[FilePath], *, output: FilePath, force: bool = False) -> Results:
    """Joins the shards of a run."""
    flags = [f"--output={os.fspath(output)}", *["--force"] * force]
    call(["merge", *flags, "--", *(os.fspath(path) for path in paths)])
    return load(output)


@dataclass(frozen=True)
class Tau:
    """τ_int = ½ + Σ C(k), in samples, which is half of what emcee prints. NaN if unresolved."""

    value: float
    error: float
    info: dict[str, Any]  # all that `chainswarm tau --json` prints

    @classmethod
    def of(cls, info: dict[str, Any]) -> "Tau":
        return cls(info["tau_int"] or np.nan, info["tau_int_error"] or np.nan, info)

    @property
    def quantities(self) -> dict[str, "Tau"]:
        """By name, for a table with named columns. `value` and `error` are the first one's."""
        return {name: Tau.of(info) for name, info in self.info.get("quantities", {}).items()}

    def __repr__(self) -> str:
        if len(self.quantities) > 1:
            return "\n".join(f"{name}: {tau!r}" for name, tau in self.quantities.items())
        bound = "<" if self.info.get("tau_int_is_bound") else "="
        return f"tau_int {bound} {with_error(self.value, self.error)} samples"


def tau_int(array: Any, column: str | None = None, axes: str | None = None) -> Tau:
    """The program's estimator, on one real or complex chain, or an array shaped (chain, draw).

    The names of xarray's axes and NumPy's masks are honoured. In a pandas table or an xarray
    dataset each name is a quantity, of which `column` chooses one. `axes` is "chain,draw" or
    "draw,chain", for an array whose shape leaves a doubt.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = str(write_series(array, Path(folder)))
        if axes is None and names_its_axes(array):
            axes = "chain,draw"
        try:
            return Tau.of(call(["tau", *as_flags({"column": column, "axes": axes}), path]))
        except InputError as error:
            name = "the array" if path.endswith(".npy") else "the table"
            raise InputError(str(error).replace(path, name)) from None


with suppress(ChainswarmError, OSError, subprocess.CalledProcessError):
    run.__doc__ = f"{run.__doc__}\n    The keys, with their defaults:\n\n" + "".join(
        f"    {key['name']}: {key['help']}{'; ' * bool(key['words'])}"
        f"{', '.join(key['words'])} ({key['default_text']})\n"
        for key in catalogue()["keys"]
    )


def main() -> None:
    os.execv(program(), ["chainswarm", *sys.argv[1:]])
