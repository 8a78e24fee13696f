"""chainswarm-plot: figures and an HTML report from a result file."""

import argparse
import io
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import h5py
from matplotlib.figure import Figure

from chainswarm import figures
from chainswarm.bench_figure import bench_figures
from chainswarm.errors import InputError
from chainswarm.labels import swept_keys
from chainswarm.loading import load
from chainswarm.order import has_order
from chainswarm.report import MAKER, report
from chainswarm.results import Case, Results
from chainswarm.sweeps import MOST_CURVES


def rendered(figure: Figure, name: str) -> dict[str, bytes]:
    """By the names of its two files."""
    pdf, png = io.BytesIO(), io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"Creator": MAKER})
    figure.savefig(png, format="png", dpi=120, metadata={"Software": MAKER})
    return {f"{name}.pdf": pdf.getvalue(), f"{name}.png": png.getvalue()}


def write_all(files: Mapping[str, bytes], folder: Path) -> None:
    """Each file is written whole or not at all, and replaces only one that has our maker's name."""
    for path in (folder / name for name in files):
        if path.exists() and MAKER.encode() not in path.read_bytes():
            raise InputError(
                f"{path} exists, and {MAKER} did not make it. Move it, or choose another -o."
            )
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as staging:
        for name, contents in files.items():
            Path(staging, name).write_bytes(contents)
        for name in files:
            Path(staging, name).replace(folder / name)


def all_figures(results: Results, cases: Sequence[Case]) -> Iterator[tuple[str, Figure, str]]:
    """Each with its name and its caption."""
    if annealed := [case for case in cases if len(case.stages)]:
        yield "annealing", figures.annealing(annealed), "The stages of annealing."
        yield "annealed", figures.snapshot(annealed[0]), "One replica of the last stage."
    sampled = [case for case in cases if case.observables and "populations" not in case.config]
    if not sampled:
        return
    for key in swept_keys(sampled):
        yield (
            f"tau_{key}",
            figures.tau_against(sampled, key),
            f"τ_int against {key}.",
        )
    if {"density", "number_density", "pressure"} & set(swept_keys(sampled)) and any(
        "Z" in case.observables for case in sampled
    ):
        yield "equation_of_state", figures.equation_of_state(sampled), "The equation of state."
    few = sampled[:: -(-len(sampled) // MOST_CURVES)]
    which = "" if few == sampled else f" Cases {', '.join(str(case.index) for case in few)} only."
    yield (
        "autocorrelation",
        figures.autocorrelation(few),
        f"Autocorrelations, on a scale that is linear below 0.01.{which}",
    )
    yield (
        "pair_correlation",
        figures.pair_correlation(few),
        f"Pair correlation between sites of different particles.{which}",
    )
    yield (
        "approach",
        figures.approach(few),
        f"The approach to equilibrium, over the first replicas.{which}",
    )
    if any(case.profile for case in few):
        yield "profile", figures.profile(few), f"The density profile.{which}"
    yield "snapshot", figures.snapshot(sampled[0]), "One replica at the end of the run."
    for case in few:
        if case.config["tile"] != "none" and has_order(case):
            caption = f"The local order of case {case.index}, and how it fades with distance."
            yield f"order_{case.index}", figures.order(case), caption


def plot(path: Path, folder: Path, indices: Sequence[int] | None) -> Path:
    results = load(path)
    if any(not 0 <= index < len(results) for index in indices or ()):
        raise InputError(f"--cases: {path} has cases 0 to {len(results) - 1}. Choose among them.")
    cases = [results[index] for index in indices] if indices else results.cases
    drawn = [case for case in cases if indices or case.info["status"] != "dropped"]
    files: dict[str, bytes] = {}
    pictures = []
    for name, figure, caption in all_figures(results, drawn):
        files |= rendered(figure, name)
        pictures.append((name, files[f"{name}.png"], caption))
    files["report.html"] = report(results, path.name, pictures, cases).encode(errors="replace")
    write_all(files, folder)
    return folder / "report.html"


def plot_bench(path: Path, folder: Path) -> Path:
    files: dict[str, bytes] = {}
    for name, figure in bench_figures(path).items():
        files |= rendered(figure, name)
    write_all(files, folder)
    return folder / "bench.png"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="chainswarm-plot", description=__doc__)
    parser.add_argument("result", type=Path, metavar="OUT.h5", help="or the file of bench -o")
    parser.add_argument("-o", "--output", type=Path, help="the folder to write (OUT-plots)")
    parser.add_argument("--cases", type=int, nargs="+", metavar="K", help="only these cases")
    options = parser.parse_args(arguments)
    folder = options.output or options.result.parent / f"{options.result.stem}-plots"
    try:
        is_bench = options.result.is_file() and not h5py.is_hdf5(options.result)
        print(
            plot_bench(options.result, folder)
            if is_bench
            else plot(options.result, folder, options.cases)
        )
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.status
    except OSError as error:
        print(
            f"error: {error}. Check the result file, and the folder given by -o.", file=sys.stderr
        )
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
