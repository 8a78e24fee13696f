"""The estimator on anyone's series."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.signal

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
    np.savetxt("a.csv", CHAINS.T, "%.17g", ",", "\r\n", '"a","b","c"', "", "", "utf-8-sig")
    np.savetxt("a.txt", CHAINS.T, "%.17g", "\t", header="a\tb\tc", comments="", encoding="utf-16")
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
