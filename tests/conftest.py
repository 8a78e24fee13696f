import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
os.environ.setdefault("CHAINSWARM_PROGRAM", str(ROOT / "build/test/chainswarm"))


class Program:
    """The built program. Arguments are split on spaces, unless they are paths."""

    path = os.environ["CHAINSWARM_PROGRAM"]
    root = ROOT

    def command(self, *arguments):
        words = [part.split() if isinstance(part, str) else [str(part)] for part in arguments]
        return [self.path, *sum(words, [])]

    def __call__(self, *arguments, status=0, launcher=(), **options):
        """`status` is the one that it must end with, or a tuple of those that it may."""
        done = subprocess.run(
            [*launcher, *self.command(*arguments)],
            capture_output=True,
            text=True,
            timeout=300,
            **options,
        )
        assert done.returncode in (status if isinstance(status, tuple) else [status]), done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def cases(self, *arguments, **options):
        """The summaries, without what depends on the machine."""
        cases = self.json(*arguments, **options)["cases"]
        for case in cases:
            del case["seconds"], case["engine"], case["self_check"], case["provenance"]
        return cases

    def start(self, *arguments):
        """It heeds SIGHUP, even if the tests run under nohup."""
        command = ["env", "--default-signal=HUP", *self.command(*arguments)]
        return subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )


@pytest.fixture(scope="session")
def program():
    return Program()


@pytest.fixture
def real_gpu(program):
    devices = program.json("devices")
    if not devices["gpus"]:
        pytest.skip(f"needs a GPU: {devices['why_no_gpu']}")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def dimers(program, tmp_path_factory):
    """A finished sweep, which no test may change."""
    path = tmp_path_factory.mktemp("dimers") / "dimers.h5"
    program(
        "run --shape dimers --particles 16 --density 0.45 --scheme rotation,hybrid",
        "--refresh 0.1,10,inf --replicas 32 --sweeps 400 --burn-in 50 --interval 1 -o",
        path,
    )
    return path
