import math

import numpy as np
import pytest

import chainswarm
from chainswarm.integration import fejer_weights


@pytest.mark.parametrize("panels", [8, 16])
def test_the_rule_is_exact_for_polynomials(panels):
    nodes = np.sin(np.pi * np.arange(1, panels) / panels / 2) ** 2
    for power in range(panels - 1):
        assert fejer_weights(panels) @ nodes**power == pytest.approx(1 / (power + 1))


def test_two_disks_have_their_exact_free_energy():
    """Their partition function is V (V - v)."""
    found = chainswarm.free_energy(
        shape="disks", particles=2, density=0.2, radii=[1, 1.2], target_error=2e-3
    )
    excluded = 2.2**2 / (1 + 1.2**2) * 0.2
    exact = -math.log(1 - excluded) / 2
    assert abs(found.value - exact) < 4 * found.error < 4 * 3e-3 * exact
    potential = exact + excluded / (1 - excluded) / 2
    assert abs(found.chemical_potential - potential) < 4 * found.chemical_potential_error


def test_a_path_through_freezing_is_refused():
    with pytest.raises(chainswarm.InputError, match="crosses a transition"):
        chainswarm.free_energy(shape="disks", particles=30, density=0.705, target_error=0.02)


@pytest.mark.parametrize(
    "keys", [{"density": [0.1, 0.2]}, {"field": 1}, {"target_error": 0}, {"scheme": "metropolis"}]
)
def test_what_has_no_such_path_is_refused(keys):
    with pytest.raises(chainswarm.InputError):
        chainswarm.free_energy(**{"shape": "disks", "particles": 9, "density": 0.1} | keys)
