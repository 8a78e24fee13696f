"""The many short runs of one calculation, such as a phase diagram.

Each is a function of its keys alone, and has a file that is named after them. So a calculation
that is called again finds what it had done, and comes to the same end.
"""

import hashlib
import json
import math
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from chainswarm.catalogue import dimensions_of, key_info
from chainswarm.errors import InputError
from chainswarm.functions import with_tables
from chainswarm.program import run
from chainswarm.progress import Bar
from chainswarm.results import Case, FilePath

NOT_UNIFORM = ("walls", "field", "gravity", "trap", "field_table", "tether")
OF_ONE_RUN = ("sweeps", "target", "shard", "walltime", "populations", "pressure")
ABOUT_THE_POTENTIAL = ("The cutoff is only", "is taken as straight")


def refuse_keys(call: str, keys: Mapping[str, Any], *also: str) -> None:
    for name, value in keys.items():
        if name in (*NOT_UNIFORM, *OF_ONE_RUN, *also):
            raise InputError(
                f"{call} follows a uniform phase on a path of its own. Leave {name} out."
            )
        if key_info(name).get("sweepable") and np.ndim(value) > 0:
            raise InputError(f"{call} takes one system, but {name} is a list. Give one value.")
    if not 1e-6 <= keys.get("target_error", 0.1) <= 0.1:
        raise InputError(f"target_error is {keys['target_error']}. It must be from 1e-6 to 0.1.")
    if isinstance(keys.get("replicas"), int) and keys["replicas"] < 16:
        raise InputError(f"{call} needs 16 replicas or more for its error. Leave replicas out.")


@contextmanager
def folder_for(output: FilePath | None) -> Iterator[Path]:
    if output is None:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder)
        return
    if Path(output).is_file():
        raise InputError(f"output is a folder here, but {output} is a file. Give another name.")
    Path(output).mkdir(parents=True, exist_ok=True)
    yield Path(output)


def file_for(folder: Path, keys: Mapping[str, Any]) -> Path:
    """A table counts by its rows, and the machine not at all."""
    with tempfile.TemporaryDirectory() as scratch:
        plain = with_tables(dict(keys), Path(scratch))[0]
        if plain.get("table") is not None and Path(plain["table"]).is_file():
            plain["table"] = Path(plain["table"]).read_bytes()
    own = {name: it for name, it in plain.items() if key_info(name).get("group") != "Machine"}
    text = json.dumps(own, sort_keys=True, default=str)
    return folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.h5"


class Runs:
    """Of one kind of particle. Its densities are number densities, and its lengths diameters."""

    def __init__(self, folder: Path, bar: Bar | None, keys: Mapping[str, Any]) -> None:
        self._folder, self._bar = folder, bar
        self._keys = {"scheme": "best", "replicas": 16, "series": 0, "interval": 4, **keys}
        # A moment of a thin gas tells what the program makes of the keys.
        gas = self.case(particles=256, density=0.002, replicas=1, **MOMENT)
        config = gas.config
        for text in gas.warnings:
            if any(words in text for words in ABOUT_THE_POTENTIAL):
                warnings.warn(text, stacklevel=5)
        if "Z" not in gas.observables:
            raise InputError("this needs the pressure, which only chains give. Leave scheme out.")
        if "Sk_peak" in gas.observables:
            raise InputError("the phases of a mixture differ in their shares. Give one species.")
        self.dimensions = dimensions_of(config)
        self.potential: str = config["potential"]
        self.full_density = 256 / 0.002 / float((gas.state["box"].values / 2).prod())
        size = max(config.get("radii", [1]))
        first_row = gas.tables["table"][0, 0] / 2 if "table" in gas.tables else 0
        has_core = config.get("core", self.potential in ("hard", "well"))
        self.core: float = size * max(first_row, float(has_core))
        self.range: float = max(self.core, size * config.get("cutoff", 2.25) / 2)
        epsilon = config.get("epsilon")
        self.temperature: float | None = 1 / abs(epsilon) if epsilon else None
        self.sign = math.copysign(1, epsilon or 1)
        # The program would choose a range for each temperature.
        self._keys |= {"cutoff": config["cutoff"]} if self.potential in ("power", "yukawa") else {}
        self._keys |= {name: False for name in ("q6", "voronoi") if name in config}
        for name in ("temperature", "epsilon"):
            self._keys.pop(name, None)

    @property
    def seed(self) -> int:
        return int(self._keys.get("seed", 1))

    def state(self, particles: int, density: float, temperature: float | None) -> dict[str, Any]:
        """The keys for it. Without `temperature` the particles are hard."""
        keys = {"particles": particles, "number_density": density}
        if temperature is None:
            return keys
        return keys | (
            {"temperature": temperature} if self.sign > 0 else {"epsilon": -1 / temperature}
        )

    def fewest_particles(self, density: float) -> int:
        """Whose square or cubic box is wide enough for the nearest image."""
        return math.ceil(density * (2 * self.range + 0.11) ** self.dimensions)

    def case(self, **own: Any) -> Case:
        keys = self._keys | own
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return run(output=file_for(self._folder, keys), update=True, progress=False, **keys)[0]

    def glance(self, name: str, **own: Any) -> float:
        """A rough mean, by which to find the way. It never enters a result."""
        return float(self.case(burn_in=48, sweeps=32, replicas=8, **own)[name].mean)

    def announce(self, text: str) -> None:
        if self._bar:
            self._bar.write(f"{text}\n")

    def report(self, share: float, text: str) -> None:
        if self._bar and self._bar.is_live:
            self._bar.write(json.dumps({"share": share, "label": text, "text": ""}))


MOMENT = {"burn_in": 0, "sweeps": 1e-3, "interval": 1e-3}


@contextmanager
def runs_of(keys: Mapping[str, Any], output: FilePath | None, progress: bool) -> Iterator[Runs]:
    with folder_for(output) as folder, closing(Bar()) as bar:
        yield Runs(folder, bar if progress else None, keys)
