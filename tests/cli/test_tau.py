"""The estimator on anyone's series."""

import lzma
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.signal
import xarray as xr

import chainswarm
from support import usual_error

TRUTH = 4.5
CHAINS = scipy.signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(3, 9000)))[
    :, 99:
]


def test_text_as_people_save_it_equals_the_array(program):
    expected = chainswarm.tau_int(CHAINS)
    assert abs(expected.value - TRUTH) < 4 * expected.error
    assert expected.error < 2 * usual_error(TRUTH, CHAINS.size)
    np.save("a.npy", np.asfortranarray(CHAINS))
    np.savetxt("a.dat", CHAINS.T, header="made by\nsomething")
    np.savetxt(
        "a.csv",
        CHAINS.T,
        "%.17g",
        ",",
        "\r\n",
        '"chain 1","chain 2","chain 3"',
        "",
        "",
        "utf-8-sig",
    )
    np.savetxt("a.txt", CHAINS.T, "%.17g", "\t", header="1\t2\t3", comments="", encoding="utf-16")
    for name in ("a.npy", "a.dat", "a.csv", "a.txt"):
        assert program.json("tau", name) == expected.info


def test_scale_and_offset_do_not_matter():
    plain = chainswarm.tau_int(CHAINS[0]).value
    for series in (1e-200 * CHAINS[0], 1e9 + CHAINS[0], 1j * CHAINS[0]):
        assert chainswarm.tau_int(series).value == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1 2\n3 nan\n", "line 2"),
        ("1 2\n3 4\n5\n", "line 3"),
        ("a,b\n,2.5\n3,4\n", "line 2"),
        ("1,2\n#N/A,4\n", "line 2: '#N/A'"),
        ("a\n#DIV/0!\n2\n", "line 2: '#DIV/0!'"),
        ("a,b\n0,about 4.5\n1,2.5\n2,3.5\n", "line 2: 'about 4.5'"),
        ("x4.5 1.5\n1.5 2.5\n2.5 3.5\n", "line 1: 'x4.5'"),
        ("7\n" * 99, "every value is the same"),
        ("# nothing\n", "no numbers"),
    ],
)
def test_bad_series_are_refused(program, text, complaint):
    Path("a.txt").write_text(text)
    assert complaint in program("tau a.txt", status=2).stderr


def test_a_column_of_times_is_not_taken_for_a_chain(program):
    np.savetxt("a.dat", np.column_stack([np.arange(CHAINS.shape[1]), CHAINS.T]))
    found = program.json("tau a.dat")
    assert found["chains"] == 3 and "column" in found["warnings"][0]
    pd.DataFrame(CHAINS.T).to_csv("a.csv")
    assert program.json("tau a.csv") == found


def test_bad_arrays_are_refused():
    for array in ([[1, 2], [3]], [1, np.nan, 2], np.ones(9), np.zeros((2, 2, 2)), []):
        with pytest.raises(chainswarm.InputError):
            chainswarm.tau_int(array)


VALUES = np.round(CHAINS[0, :600] + 50, 2)
STEPS = np.arange(len(VALUES))


def rows(template, times=STEPS, values=VALUES):
    return "".join(template.format(t=t, v=v) + "\n" for t, v in zip(times, values, strict=True))


PLAIN = rows("{t} {v:.2f}")
FIELDS = "#! FIELDS time d\n"
STAN = "# model = m\nlp__,stepsize__\n"
CLEAN = {
    "a restart": FIELDS + rows("{t} {v}", STEPS[:301], VALUES[:301]) + FIELDS
    + rows("{t} {v}", STEPS[300:], VALUES[300:]),
    "a restart from a checkpoint": rows("{t} {v}", STEPS[:340], [*VALUES[:300], *[0] * 40])
    + rows("{t} {v}", STEPS[300:], VALUES[300:]),
    "a rounded time": rows("{t:.1f} {v}", STEPS / 3),
    "a coarser one": rows("{t:.1f} {v}", STEPS / 40),
    "a time that comes last": rows("{v} {t}"),
    "an index and a time": ",time,E\n" + rows("{t},{t}.5,{v}"),
    "decimal commas": "E\n" + rows("{v:.2f}").replace(".", ","),
    "the same with no name": rows("{v:.2f}").replace(".", ","),
    "the same with spaces": PLAIN.replace(".", ","),
    "the same in quotes": "step,E\n" + rows('{t},"{v}"').replace(".", ",").replace(",0\"", "\""),
    "a spreadsheet": "sep=;\nRun 5;;\n;;\nday;t (s);E (kJ)\n" + rows("2026-01-02;{t};{v}"),
    "units and an empty column": "step,E,note\n-,kJ,-\n" + rows("{t},{v},"),
    "a typographic minus": rows("{t} {v}e\u22120"),
    "a name with quotes and a line break": 'step,"the ""E""\nin kJ"\n' + rows("{t},{v}"),
    "R": '"x"\n' + rows('"{t}" {v}'),
    "GROMACS": '# by gmx\n@ title "E"\n@TYPE xy\n@ s0 legend "Pres. (bar)"\n' + PLAIN + "&\n",
    "a half-written number": PLAIN + "600 5",
    "a half-written line": PLAIN + "60",
    "a line that is not half-written, but has no end": PLAIN[:-1],
    "LAMMPS": "# Time-averaged data for fix 1\n# TimeStep c_thermo_temp\n" + PLAIN,
    "joined files": "Step E\n" + PLAIN.replace("\n300 ", "\nStep E\n300 "),
    "Stan": STAN + "7,0.5\n8,0.4\n# Adaptation terminated\n" + rows("{v},0.9") + "# Elapsed\n",
}  # fmt: skip


@pytest.mark.parametrize("kind", CLEAN)
def test_other_programs_files_give_the_clean_result(program, kind):
    Path("a.txt").write_text(CLEAN[kind])
    found, clean = program.json("tau a.txt"), chainswarm.tau_int(VALUES).info
    for key in ("mean", "tau_int", "chains", "samples"):
        assert found[key] == clean[key]
    for word, warning in {
        "restart": "restart",
        "half-": "cut",
    }.items():
        assert (word in kind) == any(warning in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (rows("{t} {v}", STEPS % 200), "afresh in row 201"),
        (rows("{t} {v}", STEPS + 500 * (STEPS > 99)), "another step in row 101"),
        (rows("{t} {v}", np.maximum(STEPS, 10 * STEPS - 900)), "another step in row 102"),
        (rows("{t} {v}", -500 - 9 * VALUES[::-1]), "--column"),
    ],
    ids=range(4),
)
def test_what_is_ambiguous_is_refused(program, text, complaint):
    Path("a.txt").write_text(text)
    assert complaint in program("tau a.txt", status=2).stderr


def test_a_series_with_a_transient_is_withheld(program):
    series = CHAINS[0, :2000] + 30 * np.exp(-np.arange(2000) / 60)
    np.savetxt("a.txt", series)
    found = program.json("tau a.txt", status=3)
    assert found["mean"] is found["tau_int"] is None and "drift" in found["withheld"]
    with pytest.warns(UserWarning, match="withheld"):
        assert np.isnan(chainswarm.tau_int(series).value)


def test_names_make_quantities_and_column_chooses(program):
    table = pd.DataFrame({"slow": CHAINS[0], "theta.1": np.diff(CHAINS[1], prepend=0)})
    table["theta.2"] = CHAINS[2]
    table.to_csv("a.tsv", sep="\t")
    found = program.json("tau a.tsv")["quantities"]
    assert list(found) == list(table)
    for name in table:
        assert found[name]["tau_int"] == pytest.approx(chainswarm.tau_int(table[name]).value)
    assert found["theta.1"]["tau_int_is_bound"] and not found["slow"]["tau_int_is_bound"]
    assert "theta.2: 1 chain of 8901 samples, from column 4" in program("tau a.tsv").stdout
    for column in ("4", "THETA.2"):
        assert program.json("tau a.tsv --column", column)["mean"] == found["theta.2"]["mean"]
    assert program.json("tau a.tsv --column slow,4")["chains"] == 2
    assert "It has 1, 2 (slow)" in program("tau a.tsv --column x", status=2).stderr
    assert list(chainswarm.tau_int(table).quantities) == list(table)


def test_the_sets_of_an_xvg_file_are_quantities_even_with_no_legend(program):
    np.savetxt(
        "a.xvg", np.vstack([np.arange(CHAINS.shape[1]), CHAINS]).T, header="@TYPE xy", comments=""
    )
    assert list(program.json("tau a.xvg")["quantities"]) == ["set 0", "set 1", "set 2"]


def test_named_axes_and_masks_are_honoured():
    expected = chainswarm.tau_int(CHAINS).value
    array = xr.DataArray(CHAINS.T, dims=["draw", "chain"])
    dataset = array.to_dataset(name="x")
    for data in (array, dataset, dataset.to_dataframe(), array.to_series(), pd.DataFrame(CHAINS.T)):
        assert chainswarm.tau_int(data).value == pytest.approx(expected)
    padded = np.ma.masked_equal(np.pad(CHAINS, [(1, 0), (0, 50)], constant_values=99), 99)
    with pytest.warns(UserWarning, match="masked values were left out"):
        assert chainswarm.tau_int(padded).value == expected


def test_a_shape_that_looks_transposed_is_refused_until_its_axes_are_given(program):
    many = CHAINS[:, :8000].reshape(-1, 100)
    assert chainswarm.tau_int(many[:, :50]).info["chains"] == 240
    for array in (many[:32], many[:60]):
        np.save("a.npy", array.T)
        assert "axes look swapped" in program("tau a.npy", status=2).stderr
        assert program.json("tau a.npy --axes draw,chain") == chainswarm.tau_int(array).info
        assert chainswarm.tau_int(array.T, axes="chain,draw").info["chains"] == 100


def test_any_header_that_numpy_reads(program):
    header = f'{{"shape":{CHAINS.shape},"descr":"<f8","fortran_order":True}}'.ljust(117) + "\n"
    Path("a.npy").write_bytes(b"\x93NUMPY\1\0\x76\0" + header.encode() + CHAINS.T.tobytes())
    np.testing.assert_equal(np.load("a.npy"), CHAINS)
    assert program.json("tau a.npy") == chainswarm.tau_int(CHAINS).info


def test_other_formats_are_named_with_their_conversion(program):
    Path("a.xz").write_bytes(lzma.compress(PLAIN.encode()))
    assert "xz -dk" in program("tau a.xz", status=2).stderr
    Path("LOG").write_text(f"LAMMPS (2 Aug 2023)\nrun 599\n   Step Press\n{PLAIN}Loop time of 1\n")
    advice = program("tau LOG", status=2).stderr
    subprocess.run(advice[advice.index("awk") :], shell=True, check=True)
    assert program.json("tau thermo.dat")["tau_int"] == chainswarm.tau_int(VALUES).value
