import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dynamics.quaternions import turned
from scenarios import load
from simulator import simulate

INERTIA = np.array([[1636, 40, -25], [40, 1500, 60], [-25, 60, 1143]])


@pytest.mark.parametrize("tumble_deg_s", [[0.1, 0.2, -0.1], [1, 2, -1.5], [3, 30, 2]])
def test_a_free_body_keeps_its_energy_and_momentum_for_a_day(tumble_deg_s):
    debris = {"inertia_kg_m2": INERTIA, "tumble_deg_s": tumble_deg_s}
    history = simulate(
        load("leosweep", {"debris": debris, "environment.torques": [], "duration_days": 1})
    ).history
    rates = history.tumble_rate.values
    energy = np.einsum("ni,ij,nj->n", rates, INERTIA, rates)
    momentum = Rotation.from_quat(history.attitude, scalar_first=True).apply(rates @ INERTIA)
    assert np.ptp(rates, axis=0).max() > 0.1 * np.abs(rates).max(), "the body really nutates"
    np.testing.assert_allclose(energy, energy[0], rtol=1e-7)
    assert np.abs(momentum - momentum[0]).max() < 1e-5 * np.linalg.norm(momentum[0])


def test_turning_a_quaternion_composes_the_rotations():
    half_turn = Rotation.from_rotvec([0, np.pi, 0])
    for first, second in [
        (Rotation.identity(), half_turn),
        *(Rotation.random(2, rng=seed) for seed in range(20)),
    ]:
        ours = Rotation.from_quat(
            turned(second.as_matrix(), 2 * first.as_quat(scalar_first=True)), scalar_first=True
        )
        assert ours.approx_equal(second * first, atol=1e-12)
