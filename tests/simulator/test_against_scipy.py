"""The whole loop against an integration that stops at every pulse edge, and shares only `loads`."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from dynamics import Sphere
from plume import Beam, loads
from scenarios import load
from simulator import simulate

MU, G0, SPIN = 3.986004418e14, 9.80665, np.array([0, 0, 7.292115e-5])
INERTIA = np.array([[1636, 40, -25], [40, 1500, 60], [-25, 60, 1143]])
CENTRE_OF_MASS = np.array([0.1, -0.2, 0.355])
DENSITY, DRAG_AREA = 2e-11, 2.2 * np.pi * 1.32**2
SCENARIO = {
    "environment": {"gravity": "point", "third_bodies": [], "solar_pressure": False},
    # Air of one density at any height, so that the reference needs no geodesy.
    "atmosphere": {"density_kg_m3": DENSITY, "base_altitude_km": 640, "scale_height_km": 1e12},
    "debris": {"inertia_kg_m2": INERTIA, "centre_of_mass_m": CENTRE_OF_MASS, "tumble_deg_s": [0.5, -1, 2]},
    "orbit.eccentricity": 0.02,
    "start.relative_position_m": [0.6, -7.5, -0.4],
    "sensor.sigma_m": 0,
    "compensation.error_n": 0,
    "thrusters.short_pulses": "drop",
    "duration_s": 120,
    "output.interval_s": 120,
}


def law(time_s, position_m):
    return 0.3 * (np.array(position_m) - [0, -7, 0]) + 2.4 * np.sin(np.array([0.9, 0.5, 0.7]) * time_s) ** 5


class Law:
    def step(self, measurement, command):
        command.force_n = law(measurement.time_s, measurement.position_m)


def unit(vector):
    return vector / np.linalg.norm(vector)


def orbital_axes(position, velocity):
    radial, normal = unit(position), unit(np.cross(position, velocity))
    return np.array([radial, np.cross(normal, radial), normal])


def gravity(position):
    return -MU * position / np.linalg.norm(position) ** 3


def rates(_, y, pulse_n, compensation_n):
    r, v, offset, drift, rate = y[:15].reshape(5, 3)  # the shepherd is held as its offset from the debris
    turn, mass = Rotation.from_quat(y[15:19], scalar_first=True), y[19]
    axes, backward = orbital_axes(r + offset, v + drift), -unit(v + drift)
    to_beam = Rotation.from_matrix([np.cross(axes[2], backward), axes[2], backward])
    centre = to_beam.apply(-offset - turn.apply(CENTRE_OF_MASS))
    pose = centre, (to_beam * turn).as_quat(scalar_first=True), CENTRE_OF_MASS
    beam_n, beam_n_m = to_beam.inv().apply(loads(Beam(0.031, 7), Sphere(1.32), *pose))
    wind = np.cross(SPIN, r) - v
    pressure = 0.5 * DENSITY * np.linalg.norm(wind) * wind
    r_body, drag_body, beam_body = turn.inv().apply([r, DRAG_AREA * pressure, beam_n_m])
    torque = beam_body - np.cross(CENTRE_OF_MASS, drag_body)
    torque += 3 * MU * np.cross(r_body, INERTIA @ r_body) / np.linalg.norm(r) ** 5
    debris = gravity(r) + (beam_n + DRAG_AREA * pressure) / 1890
    thrust = pulse_n @ axes + (compensation_n - 0.031) * backward + 2.2 * 2 * pressure
    w, vector = y[15], y[16:19]
    return np.r_[
        v,
        debris,
        drift,
        gravity(r + offset) + thrust / mass - debris,
        np.linalg.solve(INERTIA, torque - np.cross(rate, INERTIA @ rate)),
        -0.5 * vector @ rate,
        0.5 * (w * rate + np.cross(vector, rate)),
        -np.abs(pulse_n).sum() / (230 * G0) - (0.031 + compensation_n) / (3400 * G0),
    ]


def state_of(sample):
    r, v = sample.debris_position, sample.debris_velocity
    parts = (
        r,
        v,
        sample.shepherd_position - r,
        sample.shepherd_velocity - v,
        sample.tumble_rate,
        sample.attitude,
    )
    return np.r_[*parts, sample.shepherd_mass]


@pytest.mark.parametrize("period_s", [1.0, 2.5])
def test_the_loop_agrees_with_an_integration_that_resolves_each_pulse(period_s):
    result = simulate(load("leosweep", SCENARIO | {"controller.period_s": period_s}), controller=Law())
    y, widths = state_of(result.history.isel(time=0)), []
    for time_s in np.arange(0, 120, period_s):
        command = law(time_s, orbital_axes(y[:3] + y[6:9], y[3:6] + y[9:12]) @ -y[6:9])
        width_s = np.minimum(np.abs(command) / 2, 1) * period_s
        width_s[2 * width_s < 0.01] = 0
        widths.append(width_s)
        compensation_n = 0.031 * (1 + (y[19] + 50) / 1575)
        for start, end in pairwise(np.unique([0, *width_s, period_s])):
            thrusts = 2 * np.sign(command) * (width_s > start), compensation_n
            y = solve_ivp(rates, (start, end), y, args=thrusts, rtol=1e-9, first_step=end - start).y[:, -1]
    assert 0 in np.array(widths) and period_s in np.array(widths), "both dropped and saturated pulses occur"
    error = np.abs(state_of(result.history.isel(time=-1)) - y)
    assert error[0:3].max() < 1e-5  # the beam alone moves the debris by 0.1 m
    assert error[6:9].max() < 1e-5  # ignoring when in its period a pulse comes would be 1e-2 m
    assert error[12:15].max() < 1e-6  # the torques change the rate by 1e-4 rad/s
    assert error[15:19].max() < 1e-4
    assert result.summary["hydrazine_impulse_n_s"] == pytest.approx(2 * np.sum(widths), rel=1e-6)
    assert error[19] < 1e-7
