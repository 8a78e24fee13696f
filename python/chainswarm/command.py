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
            | {"CHAINSWARM_LIFELINE": "1", "CHAINSWARM_NO_MPI": "1"}
            | ({"CHAINSWARM_PROGRESS": "json"} if bar.is_live else {}),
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
        if status != 0 and (messages or not document):
            error = next(
                (e for e in (InputError, StoppedEarly) if e.status == status), ChainswarmError
            )
            raise error("".join(messages).strip() or f"chainswarm ended with status {status}")
        return document
