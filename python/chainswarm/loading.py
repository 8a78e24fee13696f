"""Opens result files."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5py

from chainswarm.catalogue import program
from chainswarm.errors import InputError
from chainswarm.results import Case, FilePath, Results
from chainswarm.stored import StoredFile, attributes

FORMAT_VERSION = 4
FIRST_JUDGED_FORMAT = 4  # earlier ones stored their means whether or not they had settled
# A file up to this size is read whole, so that a later checkpoint cannot touch what was loaded.
LARGEST_READ_WHOLE = 256 << 20


def summaries_of(file: StoredFile) -> Any:
    """As the program makes them today."""
    with tempfile.NamedTemporaryFile() as copy:
        Path(copy.name).write_bytes(file.image())
        done = subprocess.run([program(), "analyze", "--json", copy.name], capture_output=True)
    if done.returncode != 0:
        raise OSError(done.stderr.decode(errors="replace").strip())
    return json.loads(done.stdout)["cases"]


class MissingPartError(InputError):
    pass


def cases_in(file: StoredFile, path: Path, source: str) -> list[Case]:
    """While a sweep is under way, its file links to parts in a folder beside it."""
    links = file.root["cases"]
    count = int(file.root.attrs["case_count"])
    if file.root.attrs["format_version"] < FIRST_JUDGED_FORMAT:
        return [Case(k, file, source, info) for k, info in enumerate(summaries_of(file))]
    numbers: dict[str, list[int]] = {}
    for k in range(count):
        link = links.get(str(k), getlink=True)
        numbers.setdefault(link.filename if isinstance(link, h5py.ExternalLink) else "", []).append(
            k
        )
    cases = [Case(k, file, source) for k in numbers.pop("", ())]
    room = LARGEST_READ_WHOLE
    for name, its in numbers.items():
        place = path.parent / name
        try:
            room -= place.stat().st_size
            part = StoredFile(place.read_bytes() if room >= 0 else str(place))
            cases += [Case(k, part, source) for k in its]
        except FileNotFoundError:
            raise MissingPartError(
                f"{source} has its case {its[0]} in {place}, which is missing. Until a sweep has "
                "finished, copy that folder along with the file."
            ) from None
        part.rest()
    return sorted(cases, key=lambda case: case.number)


def load_once(path: FilePath) -> Results:
    try:
        small = Path(path).stat().st_size <= LARGEST_READ_WHOLE
        file = StoredFile(Path(path).read_bytes() if small else os.fspath(path))
        root = file.root
    except OSError as error:
        raise InputError(
            f"cannot read {path} ({error}). Give a result of chainswarm run."
        ) from error
    try:
        if root.attrs.get("program") != "chainswarm":
            raise InputError(f"{path} is from another program. Give a result of chainswarm run.")
        if (version := root.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path} has format version {version}. Upgrade chainswarm.")
        return Results(cases_in(file, Path(path).resolve(), os.fspath(path)), attributes(root))
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        file.rest()
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is damaged ({error}). Use another copy of it.") from error


def load_one(path: FilePath) -> Results:
    """A run removes a part only after it has replaced the file that links to it."""
    complaint = ""
    while True:
        try:
            return load_once(path)
        except MissingPartError as error:
            if str(error) == complaint:
                raise
            complaint = str(error)


def load(path: FilePath | Iterable[FilePath]) -> Results:
    """Opens a result file, even one that a run is still replacing with checkpoints.

    Given several, it joins their cases in that order. One that two of them share counts once.
    """
    if isinstance(path, str | os.PathLike):
        return load_one(path)
    parts = [load_one(one) for one in path]
    if not parts:
        raise InputError("the list of files is empty. Give at least one result.")
    first_files: dict[str, int] = {}
    cases: list[Case] = []
    for place, part in enumerate(parts):
        for case in part:
            identity = str([case.config, case.info["state_hash"], case.info.get("shard")])
            if first_files.setdefault(identity, place) == place:
                case.index = len(cases)
                cases.append(case)
    return Results(cases, parts[0].attrs)
