"""All that a release's manual shows is still there.

`python tests/cli/test_released_interface.py > tests/data/interface-N.json` records a release.
"""

import inspect
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import h5py
import pytest

import chainswarm

DATA = Path(__file__).resolve().parent.parent / "data"
SYSTEM = "--shape disks --particles 9 --density 0.4"
RUN = (
    "run --shape disks,dimers,spheres --particles 20 --density 0.2 --potential hard,power "
    "--replicas 16 --sweeps 64 --burn-in 8 --interval 1"
)
DOCUMENTS = {
    "run": f"{RUN} -o out.h5",
    "metropolis": f"{RUN} --scheme metropolis",
    "dry-run": f"run {SYSTEM} --sweeps 99 --dry-run",
    "resume": "resume out.h5 --sweeps 80",
    "analyze": "analyze out.h5",
    "merge": "merge out.h5 -o merged.h5",
    "export": "export out.h5 -o out.xyz",
    "bench": f"bench {SYSTEM} --seconds 0.01 --samples --target-error 0.3",
    "validate": f"validate {SYSTEM} --sweeps 99",
    "devices": "devices",
}


def output(words):
    command = [os.environ["CHAINSWARM_PROGRAM"], *words.split()]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def fields(value, path):
    """The path of every field, with its type unless it can be null."""
    if isinstance(value, dict):
        return {field for key, item in value.items() for field in fields(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {path} | {field for item in value for field in fields(item, f"{path}[]")}
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return {path} if value is None or re.search("tau|ess|window|why", path) else {f"{path}: {kind}"}


def is_in_the_manual(name):
    pages = (DATA.parent.parent / "docs").glob("python*.md")
    return any(re.search(rf"[.`]{name}\b", page.read_text()) for page in pages)


def python_names():
    def arguments(name, function):
        for place, p in enumerate(inspect.signature(function).parameters.values()):
            yield f"{name}({place if p.kind == p.POSITIONAL_OR_KEYWORD else ''} {p.name})"
            yield f"{name}({p.name} = {p.default})"

    for name in chainswarm.__all__:
        item = getattr(chainswarm, name)
        yield name
        if inspect.isfunction(item):
            yield from arguments(name, item)
    results = chainswarm.load("out.h5")
    for owner in (results, results[0]):
        for name in filter(is_in_the_manual, dir(owner)):
            yield f"{type(owner).__name__}.{name}"
            if inspect.ismethod(getattr(owner, name)):
                yield from arguments(name, getattr(owner, name))
    yield from (f"summary[{column}]" for column in results.summary)


def interface():
    found = {"flags": set(), "json": set(), "hdf5": set()}
    for command in re.findall(r"^  (\w+)  ", output("--help"), re.MULTILINE):
        flags = re.findall(r"^ +(?:-\w, )?(--[\w-]+)", output(f"{command} --help"), re.MULTILINE)
        found["flags"] |= {f"{command} {flag}" for flag in flags}
    for name, words in DOCUMENTS.items():
        # These four print one kind of document.
        kind = "summary" if name in ("run", "metropolis", "resume", "analyze", "merge") else name
        found["json"] |= fields(json.loads(output(f"{words} --json")), kind)

    def note(name, item):
        name = re.sub(r"/\d+", "/K", name)
        found["hdf5"] |= {name, *(f"{name}@{key}" for key in item.attrs if key.islower())}

    with h5py.File("out.h5") as file:
        note("", file)
        file.visititems(note)
    found["csv"] = set(output("analyze out.h5 --csv").splitlines()[0].split(","))
    found["python"] = set(python_names())
    return found


@pytest.mark.parametrize("release", sorted(DATA.glob("interface-*.json")), ids=lambda p: p.stem)
def test_nothing_released_is_missing(release):
    now = interface()
    for part, names in json.loads(release.read_text()).items():
        assert names
        # An argument that was required may have got a default.
        required = {
            re.sub(r" = .*\)$", f" = {inspect.Parameter.empty})", name) for name in now[part]
        }
        assert set(names) - now[part] - required == set()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(json.dumps({part: sorted(names) for part, names in interface().items()}, indent=0))
