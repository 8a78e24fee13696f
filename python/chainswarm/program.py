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
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chainswarm.catalogue import catalogue, key_info, program
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.progress import Bar
from chainswarm.results import FilePath, Results, load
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
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
            env=os.environ | ({"CHAINSWARM_PROGRESS": "often"} if bar.is_live else {}),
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
        if status != 0:
            error = next(
                (e for e in (InputError, StoppedEarly) if e.status == status), ChainswarmError
            )
            raise error("".join(messages).strip() or f"chainswarm ended with status {status}")
        output.seek(0)
        return json.load(output)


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

    Without `output`, the results last only as long as the object that is returned. With it, an
    interrupt keeps the file, which `resume` carries on.

    `start` is a file, an earlier Case, which may be taken to another `density`, or an array of
    sites shaped (site, axis) or (replica, site, axis), with the sides of its `box`.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5" if output is None else Path(output)
        arguments = ["run", f"--output={path}", *as_flags(with_start(keys, box, Path(folder)))]
        if force:
            arguments.append("--force")
        if config is not None:
            arguments += ["--", os.fspath(config)]
        call(arguments, progress)
        return load(path)


def resume(path: FilePath, *, progress: bool = True, **keys: Any) -> Results:
    """Finishes an interrupted run, or extends it to `sweeps` or `target_error`; or one `case`."""
    call(["resume", *as_flags(keys), "--", os.fspath(path)], progress)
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

    def __repr__(self) -> str:
        return f"tau_int = {with_error(self.value, self.error)} samples"


def tau_int(array: ArrayLike) -> Tau:
    """The program's estimator, on one real or complex chain, or an array shaped (chain, draw)."""
    try:
        values = np.asarray(array, complex if np.iscomplexobj(array) else float)
    except (TypeError, ValueError) as error:
        raise InputError(f"give numbers, in chains of equal length ({error}).") from error
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "array.npy"
        np.save(path, values)
        try:
            info = call(["tau", str(path)])
        except InputError as error:
            raise InputError(str(error).replace(str(path), "the array")) from None
    return Tau(info["tau_int"] or np.nan, info["tau_int_error"] or np.nan, info)


with suppress(ChainswarmError, OSError, subprocess.CalledProcessError):
    run.__doc__ = f"{run.__doc__}\n    The keys, with their defaults:\n\n" + "".join(
        f"    {key['name']}: {key['help']}{'; ' * bool(key['words'])}"
        f"{', '.join(key['words'])} ({key['default_text']})\n"
        for key in catalogue()["keys"]
    )


def main() -> None:
    os.execv(program(), ["chainswarm", *sys.argv[1:]])
