"""Runs one command of the program."""

import json
import os
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from chainswarm.catalogue import key_info, program
from chainswarm.errors import ChainswarmError, InputError, StoppedEarly
from chainswarm.progress import Bar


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


def launch(arguments: list[str], **more: Any) -> "subprocess.Popen[Any]":
    """In a session of its own, so that Ctrl-C reaches it once, from here."""
    environment = os.environ | {"CHAINSWARM_LIFELINE": "1", "CHAINSWARM_NO_MPI": "1"}
    return subprocess.Popen(
        [program(), *arguments],
        stdin=subprocess.PIPE,  # which closes if this process dies, and so stops the program
        start_new_session=True,
        env=environment | more.pop("env", {}),
        **more,
    )


def relay(lines: Iterable[str], bar: Bar) -> str:
    """Passes on the program's warnings and progress, and returns its complaint."""
    complaint = ""
    for line in lines:
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: ").strip(), stacklevel=4)
        elif complaint or line.startswith(("error: ", "Stopped early")):
            complaint += line.removeprefix("error: ")
        else:
            bar.write(line)
    return complaint.strip()


def error_for(status: int, complaint: str) -> ChainswarmError:
    kind = next((e for e in (InputError, StoppedEarly) if e.status == status), ChainswarmError)
    return kind(complaint or f"chainswarm ended with status {status}")


def call(arguments: list[str], progress: bool = True) -> Any:
    """Runs a command with --json, and returns its document."""
    options = ["--json"] if progress else ["--json", "--quiet"]
    with (
        closing(Bar()) as bar,
        tempfile.TemporaryFile() as output,
        launch(
            [arguments[0], *options, *arguments[1:]],
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            env={"CHAINSWARM_PROGRESS": "json"} if bar.is_live else {},
        ) as process,
    ):
        try:
            complaint = relay(process.stderr or (), bar)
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
        if status != 0 and (complaint or not document):
            raise error_for(status, complaint)
        return document
