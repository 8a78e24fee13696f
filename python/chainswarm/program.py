"""Drives the chainswarm program."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from chainswarm.catalogue import program
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.results import FilePath, Results, load


def as_flags(keys: Mapping[str, Any]) -> list[str]:
    flags = []
    for key, value in keys.items():
        if value is None:
            continue
        plain = value.tolist() if hasattr(value, "tolist") else value
        is_sweep = isinstance(plain, Iterable) and not isinstance(plain, str)
        flags.append(f"--{key}={','.join(map(str, plain)) if is_sweep else plain}")
    return flags


def call(arguments: list[str], progress: bool = True) -> Any:
    """Runs a command with --json, and returns its document."""
    options = ["--json"] if progress else ["--json", "--quiet"]
    messages: list[str] = []
    with (
        tempfile.TemporaryFile() as output,
        # In a session of its own, so that Ctrl-C reaches it once, from here.
        subprocess.Popen(
            [program(), arguments[0], *options, *arguments[1:]],
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process,
    ):
        try:
            for line in process.stderr or ():
                if line.startswith("warning: "):
                    warnings.warn(line.removeprefix("warning: ").strip(), stacklevel=3)
                elif messages or line.startswith(("error: ", "Stopped early")):
                    messages.append(line.removeprefix("error: "))
                else:
                    sys.stderr.write(line)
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
    **keys: Any,
) -> Results:
    """Samples, and returns the results. Keywords are configuration keys; a list sweeps its key.

    Without `output`, the results last only as long as the object that is returned.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.h5" if output is None else Path(output)
        arguments = ["run", f"--output={path}", *as_flags(keys)]
        if force:
            arguments.append("--force")
        if config is not None:
            arguments += ["--", os.fspath(config)]
        call(arguments, progress)
        return load(path)


def resume(path: FilePath, *, progress: bool = True, **keys: Any) -> Results:
    """Finishes an interrupted run, or with `sweeps` extends it."""
    call(["resume", *as_flags(keys), "--", os.fspath(path)], progress)
    return load(path)


def main() -> None:
    os.execv(program(), ["chainswarm", *sys.argv[1:]])
