"""The trajectory of every built-in case and example, as its state hash.

A change of trajectory must be a decision: `scripts/test pins` renews tests/data/pins.json, and the
diff then shows which cases moved.
"""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "tests/data/pins.json"
BRIEF = "--engine cpu --replicas 5 --burn-in 4 --interval 1 --sweeps 8 --quiet"
BRIEF_ANNEALING = "--engine cpu --populations 8 --replicas 160 --sweeps 0.5 --quiet"
LENGTHS = {"replicas", "burn_in", "interval", "sweeps", "series", "q6"}

HEADER = (ROOT / "host/validate/built_in.hpp").read_text()
BUILT_IN = re.findall(r'(k\w+) = R"\((.*?)\)";', HEADER, re.S)
TABLES = re.findall(r'k(\w+)Table =\s+"(.*)";', HEADER)
SOURCES = dict(BUILT_IN) | {
    f"configs/{path.name}": path.read_text() for path in sorted(ROOT.glob("configs/*.toml"))
}


def name_of(config):
    return " ".join(f"{key}={value}" for key, value in config.items() if key not in LENGTHS)


@pytest.mark.parametrize("source", SOURCES)
def test_trajectories_are_as_pinned(program, source):
    Path("cases.toml").write_text(SOURCES[source])
    for name, text in TABLES:
        Path(name.lower()).write_text(text.replace(r"\n", "\n"))
    # So brief an annealing may be withheld, which is no matter here.
    lengths = BRIEF_ANNEALING if "populations" in SOURCES[source] else BRIEF
    done = subprocess.run(program.command("run cases.toml --json", lengths), stdout=subprocess.PIPE)
    cases = json.loads(done.stdout)["cases"]
    found = {name_of(case["config"]): case["state_hash"] for case in cases}
    pins = json.loads(PINS.read_text())
    if os.environ.get("CHAINSWARM_RENEW_PINS"):
        pins = {name: found if name == source else pins.get(name) for name in SOURCES}
        PINS.write_text(json.dumps(pins, indent=1) + "\n")
    assert found == pins[source], "If these are meant to change, run: scripts/test pins"


def test_nothing_is_pinned_that_is_gone():
    assert len(BUILT_IN) >= 4
    assert list(json.loads(PINS.read_text())) == list(SOURCES)
