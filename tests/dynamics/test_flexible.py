import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dynamics import flexible
from dynamics.flexible import ANGLE, GIMBAL, RATE, Gyro, Structure

MODES = np.array([[1.2, 2.4e-3, 0.34**2, 1270], [2.32, 1.2e-3, 0.47**2, 2500], [-0.7, 0.01, 1.1, -900]])
START = np.array([0.017, 1.6e-4, 0.3, 0.1, 0.017, 1e-3, 3.7e-3, -2e-3, -0.01, 4e-3])
STEP_S = 0.005


def structure(modes=MODES, inertia=69200, **options):
    free = {"max_angle_rad": math.inf, "max_rate_rad_s": math.inf, "cosine_loss": False}
    gyro = Gyro(
        momentum_n_m_s=240, inertia_kg_m2=1.1, friction_n_m_s=2.5, stop_time_s=STEP_S, **free | options
    )
    return Structure(inertia_kg_m2=inertia, gyro=gyro, modes=modes)


def flown(plant, torques):
    motion, states = flexible.motion_of(plant, START), [START]
    for torque in torques:
        flexible.advance(motion, float(torque), STEP_S)
        states.append(motion.state.copy())
    return np.array(states)


def hub(plant, state):
    return [flexible.hub_motion(plant, state, order) for order in (ANGLE, RATE)]


@pytest.mark.parametrize("cosine_loss", [False, True])
def test_the_motion_follows_the_equations_written_with_a_mass_matrix(cosine_loss):
    a, b, c, coupling = MODES.T
    mass = np.diag([69200, 1.1, 1, 1, 1])
    mass[0, 2:], mass[2:, 0] = coupling, a

    def slope(_, y):  # hub, gimbal, modes; then their rates
        h = 240 * (math.cos(y[1]) if cosine_loss else 1)
        forces = [h * y[6], 0.4 - 2.5 * y[6] - h * y[5], *(-b * y[7:] - c * y[2:5])]
        return [*y[5:], *np.linalg.solve(mass, forces)]

    plant = structure(cosine_loss=cosine_loss)

    def in_hub_terms(state):
        angle, rate = hub(plant, state)
        return [angle, *state[2::2], rate, *state[3::2]]

    expected = solve_ivp(slope, (0, 20), in_hub_terms(START), "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    np.testing.assert_allclose(in_hub_terms(flown(plant, [0.4] * 4000)[-1]), expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("cosine_loss", [False, True])
def test_limits_hold_and_angular_momentum_is_conserved_through_them(cosine_loss):
    plant = structure(max_angle_rad=0.8, max_rate_rad_s=0.5, cosine_loss=cosine_loss)
    states = flown(plant, 5 * np.sin(0.5 * STEP_S * np.arange(4000)))
    assert [states[:, GIMBAL].min(), states[:, GIMBAL].max()] == pytest.approx([-0.8, 0.8], abs=1e-12)
    assert np.abs(np.diff(states[:, GIMBAL])).max() / STEP_S == pytest.approx(0.5)
    turned = np.sin(states[:, GIMBAL]) if cosine_loss else states[:, GIMBAL]
    momentum = 69200 * states[:, RATE] - 240 * turned
    assert np.ptp(momentum) < (1e-4 if cosine_loss else 1e-10)  # of 240; a corner costs the rule its order
    assert flexible.angular_momentum(plant, states[-1]) == pytest.approx(momentum[-1])


def test_an_attachment_keeps_the_hub_angle_and_the_momenta():
    before, after = structure(MODES[:2]), structure(inertia=80000)
    state = flexible.attachment(before, after) @ START
    (old_angle, old_rate), (angle, rate) = hub(before, START), hub(after, state)
    assert angle == pytest.approx(old_angle)
    assert 80000 * state[RATE] == pytest.approx(69200 * START[RATE])
    np.testing.assert_allclose(state[5:8:2] + MODES[:2, 0] * rate, START[5:8:2] + MODES[:2, 0] * old_rate)
    np.testing.assert_allclose(state[[2, 3, 4, 6, 8, 9]], START[[2, 3, 4, 6, 8, 9]])
    assert rate != pytest.approx(old_rate, rel=0.01)
