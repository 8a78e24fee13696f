"""scripts/try, on the guide's example."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

SYSTEM = "--shape disks --particles 16 --density 0.5 --replicas 16 --sweeps 400"
# The guide's mistake, as a share of the events, so that one build is both sound and broken.
BROKEN = "const F drawn = select(uniform<F>(words[2]) < params.own<Own>().slip, unit_circle<F>(words[1])[0], symmetric_uniform<F>(words[1]));"  # noqa: E501


@pytest.fixture
def scripts_try(program):
    folder = Path(program.path).parent
    if not (folder / "CMakeCache.txt").exists():
        pytest.skip("needs the program's build folder")

    def run(header, words=""):
        command = [program.root / "scripts/try", header, *words.split()]
        environment = os.environ | {"CHAINSWARM_BUILD": str(folder)}
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


def test_a_header_becomes_a_scheme_unless_it_breaks_the_balance(program, scripts_try):
    text = (program.root / "examples/stirred.hpp").read_text()
    text = re.sub(r"const F drawn = .*", BROKEN, text).replace("stir;\n  };", "stir, slip;\n  };")
    text = text.replace(
        "0.5}}},", '0.5}}, {&Own::slip, {.name = "slip", .applies_to = "it", .most = 1}}},'
    )
    Path("my flow.hpp").write_text(text.replace("\n", "\r\n"))
    done = scripts_try("my flow.hpp", f"{SYSTEM} --json -o a.h5")
    assert done.returncode == 0 and done.stderr.count("passes") == 2, done.stderr
    (case,) = json.loads(done.stdout)["cases"]
    assert (case["config"]["scheme"], case["config"]["stir"]) == ("stirred", 0.5)

    own = type(program)()
    own.path = str(Path("chainswarm-my flow").resolve())
    own("run", SYSTEM, "--scheme stirred,newtonian --update -o a.h5")
    rows = csv.DictReader(own("analyze a.h5 --csv").stdout.splitlines())
    ours, theirs = (row for row in rows if row["observable"] == "Z")
    error = (float(ours["error"]) ** 2 + float(theirs["error"]) ** 2) ** 0.5
    assert abs(float(ours["mean"]) - float(theirs["mean"])) < 4 * error
    newtonian = "run", SYSTEM, "--scheme newtonian"
    assert own.cases(*newtonian) == program.cases(*newtonian)

    for command in ("run -o b.h5", "stream", "bench --samples --seconds 0.01"):
        refused = own(command, SYSTEM, "--scheme stirred --slip 0.2", status=1)
        assert re.search(r"slip = 0.2 .* no tau_int.* s\.e\.", refused.stderr)
        assert "tau_int" not in refused.stdout and not Path("b.h5").exists()
    assert "edited" in own("run", SYSTEM, "--scheme stirred --edition 7", status=2).stderr
    assert "scripts/try" in program("analyze a.h5", status=2).stderr


def test_what_is_no_flow_is_refused(scripts_try):
    assert "examples/stirred.hpp" in scripts_try("missing.hpp").stderr
    Path("empty.hpp").write_text("// nothing")
    assert "has no flow" in scripts_try("empty.hpp").stderr
