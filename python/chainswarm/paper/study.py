"""chainswarm-paper: redoes the study of Guyon, Guillin and Michel (2024).

Runs configs/paper, then writes the figures and tables.md. Run it again to carry on after a stop.
"""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from chainswarm.errors import ChainswarmError
from chainswarm.paper.figures import draw_all
from chainswarm.paper.tables import tables
from chainswarm.program import resume, run
from chainswarm.results import Results

STUDIES = (
    "speedups",
    "bias",
    "dimers",
    "disks_refresh",
    "disks_radius",
    "disks_size",
    "disks_refresh_256",
)
# The files give the quick lengths. A target replaces them.
PRECISIONS: dict[str, dict[str, Any]] = {
    "quick": {},
    "full": {"target_error": 0.01, "replicas": "auto"},
}


def configs() -> Path:
    package = Path(__file__).parent.parent
    installed = package / "configs"
    return (installed if installed.is_dir() else package.parent.parent / "configs") / "paper"


def sample(name: str, folder: Path, precision: str) -> Results:
    print(f"== {name}", file=sys.stderr)
    path = folder / f"{name}.h5"
    # Warnings stay in the files. Most are expected: the study goes to poor settings on purpose.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if path.exists():
            return resume(path)
        return run(configs() / f"{name}.toml", output=path, **PRECISIONS[precision])


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="chainswarm-paper", description=__doc__)
    parser.add_argument(
        "precision",
        nargs="?",
        choices=PRECISIONS,
        default="quick",
        help="quick takes under an hour on two cores; full, to 1%%, needs a GPU",
    )
    parser.add_argument("-o", "--output", type=Path, help="the folder (paper-results/PRECISION)")
    options = parser.parse_args(arguments)
    folder = options.output or Path("paper-results") / options.precision
    try:
        folder.mkdir(parents=True, exist_ok=True)
        study = {name: sample(name, folder, options.precision) for name in STUDIES}
        draw_all(study, folder)
        (folder / "tables.md").write_text(tables(study), encoding="utf-8")
    except (ChainswarmError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status if isinstance(error, ChainswarmError) else 1
    print(folder)
    return 0
