import math
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import chainswarm
from chainswarm import draw, figures, plot
from chainswarm.paper import study
from chainswarm.paper import tables as paper_tables
from support import samples_in, wait_for

pytestmark = pytest.mark.filterwarnings("ignore:case [0-9]")
SMALL = {"shape": "disks", "particles": 9, "replicas": 4, "sweeps": 20, "burn_in": 1, "interval": 1}


def test_run_sweeps_and_shows_progress(program, capsys):
    with pytest.warns(UserWarning, match="case [01]: "):
        results = chainswarm.run(density=np.array([0.3, 0.4]), **SMALL)
    assert "9 disks at density 0.4" in capsys.readouterr().err
    assert list(results.summary.query("observable == 'Z'")["density"]) == [0.3, 0.4]
    assert results[1].series["psi6_re"].sizes == {"chain": 4, "draw": 20}
    assert not list(Path().iterdir())


def test_errors_are_exceptions():
    with pytest.raises(chainswarm.InputError, match="Did you mean --density"):
        chainswarm.run(densty=0.3, **SMALL)
    with pytest.raises(chainswarm.StoppedEarly, match="resume"):
        chainswarm.run(density=0.3, output="-o ut.h5", walltime=0.001, **SMALL)
    assert chainswarm.load("-o ut.h5").summary.empty
    assert plot.main(["./-o ut.h5"]) == 0
    assert chainswarm.resume("-o ut.h5", sweeps=30)[0].info["samples"] == 30
    h5py.File("foreign.h5", "w").close()
    for name in ("foreign.h5", "none.h5"):
        with pytest.raises(chainswarm.InputError, match=name):
            chainswarm.load(name)


def test_a_start_is_an_array_or_an_earlier_case():
    keys = {"replicas": 4, "sweeps": 20, "burn_in": 1, "interval": 1}
    square = 2.5 * np.indices((4, 4)).reshape(2, -1).T
    case = chainswarm.run(shape="disks", start=square, box=10, **keys)[0]
    assert case.config["density"] == pytest.approx(16 * np.pi / 100)
    for density in (0.55, 0.6):
        case = chainswarm.run(start=case, density=density, **keys)[0]
    assert case.config["density"] == 0.6 and case.config["particles"] == 16
    with pytest.raises(chainswarm.InputError, match="needs box"):
        chainswarm.run(shape="disks", start=square)


def test_results_print_and_convert(dimers):
    results = chainswarm.load(dimers)
    assert repr(results).splitlines()[2].split()[:3] == ["1", "rotation", "10"]
    assert results[0]._repr_html_().count("</tr>") == 1 + len(results[0].observables)
    assert results[0].to_arviz().posterior["S2"].sizes == {"chain": 16, "draw": 400}
    assert "trajectory_interval" in chainswarm.run.__doc__


def test_what_was_loaded_outlives_the_next_checkpoint():
    before = chainswarm.run(density=0.3, output="a.h5", trajectory=1, **SMALL)[0]
    chainswarm.resume("a.h5", sweeps=40)
    assert before.series.sizes["draw"] == 20 and before.trajectory["positions"].values.any()


def test_an_interrupt_keeps_the_file():
    code = (
        f"chainswarm.run(density=0.3, output='a.h5', checkpoint=0.1, **{SMALL | {'sweeps': 1e7}})"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(chainswarm.__file__).parent.parent)}
    with subprocess.Popen(
        [sys.executable, "-c", f"import chainswarm; {code}"],
        env=environment,
        # A shell's background jobs inherit an ignored SIGINT, and Python then leaves it so.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: samples_in("a.h5"))
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
    assert [path.name for path in Path().iterdir()] == ["a.h5"]
    assert chainswarm.load("a.h5")[0].info["status"] == "sampling"


def test_each_figure_takes_and_returns_an_axis():
    results = chainswarm.run(density=[0.2, 0.3, 0.4], **SMALL)
    in_field = chainswarm.run(density=0.2, field=2, **SMALL | {"burn_in": 50, "sweeps": 400})
    drawn = draw.profile(in_field, Figure().add_subplot()).lines[0].get_ydata()
    assert np.mean(drawn) == pytest.approx(1) and np.mean(drawn[96:160]) > 1.5
    for function, arguments in {
        draw.autocorrelation: [results],
        draw.tau_against: [results, "density"],
        draw.pair_correlation: [results],
        draw.profile: [in_field],
        draw.approach: [results, "abs_psi6"],
        draw.snapshot: [results[0]],
        draw.equation_of_state: [results],
    }.items():
        axes = Figure().add_subplot()
        assert function(*arguments, ax=axes) is axes and axes.get_xlabel() and axes.get_ylabel()
    assert list(axes.lines[0].get_ydata()) == [case.observables["Z"]["mean"] for case in results]


def test_load_gives_what_analyze_prints(program, dimers):
    results = chainswarm.load(dimers)
    assert [case.info for case in results.cases] == program.json("analyze", dimers)["cases"]
    assert set(results.summary["refresh"]) == {0.1, 10, math.inf}
    case = results[1]
    assert case.autocorrelation["S2"].sel(lag=0) == 1
    assert case.pair_correlation["g"].sel(r=slice(0, 2)).max() == 0
    assert case.burn_in["sweep"][-1] == 50
    angles = case.state["angles"].values[:16]
    np.testing.assert_allclose(
        abs(np.exp(2j * angles).mean(axis=1)), case.series["S2"][:, -1], atol=1e-6
    )


def test_plot_writes_figures_and_one_page(dimers):
    name = Path("<b>&.h5")
    name.write_bytes(dimers.read_bytes())
    assert plot.main([str(name), "-o", "plots"]) == 0
    names = {"tau_refresh", "autocorrelation", "pair_correlation", "approach", "snapshot"}
    for suffix in ("png", "pdf"):
        assert {path.stem for path in Path("plots").glob(f"*.{suffix}")} == names
    page = Path("plots/report.html").read_text()
    assert page.count("data:image/png") == len(names)
    assert "refresh = inf can be biased" in page
    assert "<b>" not in page and "http" not in page
    assert plot.main([str(name), "--cases", "9"]) == 2


def test_tau_has_one_curve_for_each_scheme(dimers):
    results = chainswarm.load(dimers)
    axes = figures.tau_against(results.cases, "refresh").axes[0]
    handles, labels = axes.get_legend_handles_labels()
    assert labels == ["rotation", "hybrid"]
    expected = results.summary.query("scheme == 'hybrid' and observable == 'S2'")["tau_int"]
    np.testing.assert_equal(np.array(handles[1][0].get_ydata(), float), expected.to_numpy())
    assert axes.get_xticklabels()[-1].get_text() == "∞"


def test_plot_copes_with_mixed_shapes_and_short_runs():
    keys = SMALL | {"shape": ["disks", "dimers", "spheres"], "particles": 20, "sweeps": 1}
    chainswarm.run(output="mixed.h5", density=0.2, potential=["hard", "power"], **keys)
    assert plot.main(["mixed.h5"]) == 0
    assert Path("mixed-plots/tau_shape.png").exists()


def test_the_paper_study_runs_to_its_figures_and_tables(monkeypatch, tmp_path):
    # The real files with the two ends of every list of numbers, and runs far too short to resolve.
    for config in study.configs().glob("*.toml"):
        ends = re.sub(r"\[([\d.]+), [^]]*, ([\w.]+)\]", r"[\1, \2]", config.read_text())
        Path(config.name).write_text(ends.replace("radius = [0.25,", "radius = [4,"))
    monkeypatch.setattr(study, "configs", lambda: tmp_path)
    monkeypatch.setitem(
        study.PRECISIONS, "quick", {"replicas": 2, "sweeps": 40, "burn_in": 1, "interval": 1}
    )
    monkeypatch.setattr(
        "chainswarm.paper.tables.events_per_second", lambda cases: [1.0] * len(cases)
    )
    assert study.main(["-o", "out"]) == 0
    assert len(list(Path("out").glob("*.png"))) == 10
    assert "| 0.7 | hybrid | inf | unresolved |" in Path("out/tables.md").read_text()


def test_a_speed_up_is_over_the_best_baseline(monkeypatch):
    rows = [("ecmc-met", 0.1, 20, 1), ("ecmc-met", 0.2, 12, 0.36), ("hybrid", 10, 4, 0.16)]
    summary = pd.DataFrame(rows, columns=["scheme", "refresh", "tau_int", "tau_int_error"])
    summary = summary.assign(case=range(3), density=0.5, observable="S2")
    monkeypatch.setattr(paper_tables, "PAPER_SPEEDUPS", {(0.5, "hybrid"): 2.1})
    monkeypatch.setattr(paper_tables, "events_per_second", lambda cases: [1, 2, 3])
    table = paper_tables.speedups({"speedups": SimpleNamespace(summary=summary, cases=[])})
    assert "| 4.00(16) | 12.00(36) at 0.2 | 2.1 | 3.00(15) | 4.5 |" in table


def test_pair_correlations_are_compared_in_their_errors_outside_the_core():
    def case(g, error):
        curves = xr.Dataset({"g": ("r", [0, *g]), "g_error": ("r", [0, error, error])})
        return SimpleNamespace(pair_correlation=curves)

    cases = [case([2, 1], 0.3), case([2.5, 4.5], 0.4)]
    assert paper_tables.spread_of_pair_correlations(cases) == pytest.approx(5)


def test_the_caption_of_errors_holds_for_all_that_is_drawn():
    keys = SMALL | {"density": [0.2, 0.3], "replicas": 32}
    sharp, rough = (chainswarm.run(**keys | {"sweeps": sweeps}) for sweeps in (4000, 2))
    axes = draw.equation_of_state(sharp, ax=Figure().add_subplot(), theory=True)
    claimed = float(re.search(r"([\d.]+)%", axes.get_title("right"))[1]) / 100
    assert claimed / 2 < max(sharp.table["Z_error"] / sharp.table["Z"]) <= claimed
    x, y = axes.lines[-1].get_data()
    assert np.interp(0.3, x, y) == pytest.approx(1.01125 / 0.49, rel=1e-4)
    assert axes.get_legend_handles_labels()[1] == ["Henderson", "translation"]
    for order in ([sharp, rough], [rough, sharp]):
        axes = Figure().add_subplot()
        for results in order:
            draw.equation_of_state(results, ax=axes)
        assert axes.get_title("right") == ""


@pytest.mark.parametrize(
    ("keys", "labels"),
    [
        ({"field": [0, 1]}, ["field 0", "field 1"]),
        ({"burn_in": [1, 5]}, ["burn in 1", "burn in 5"]),
        ({"scheme": ["axes", "rotation"]}, ["axes", "rotation"]),
        ({"scheme": "metropolis", "density": [0.1, 0.4]}, ["density 0.1", "density 0.4"]),
    ],
)
def test_legends_name_what_was_swept_and_no_more(keys, labels):
    results = chainswarm.run(**SMALL | {"density": 0.3} | keys)
    axes = draw.pair_correlation(results, Figure().add_subplot())
    assert axes.get_legend_handles_labels()[1] == labels
