"""Whole missions against published figures and closed forms."""

import numpy as np
import pytest

from dynamics.constants import EARTH_MU_M3_S2 as MU
from dynamics.constants import EARTH_RADIUS_M
from scenarios import load
from simulator import simulate

G0 = 9.80665


def fly(**overrides):
    return simulate(load("leosweep", {key.replace("__", "."): value for key, value in overrides.items()}))


@pytest.mark.parametrize("seed", [0, 1, 2024])
def test_leosweep_gives_the_published_figures(seed):
    summary = fly(seed=seed).summary
    assert summary["stop_reason"] == "duration"
    assert summary["max_error_m"] <= 0.14
    assert summary["hydrazine_impulse_n_s"] == pytest.approx(27_302, rel=0.1)
    assert 1550 <= summary["descent_m_per_day"] <= 1800


@pytest.mark.parametrize("frame", ["orbital", "beam"])
def test_an_eccentric_orbit_is_held_in_either_frame(frame):
    result = fly(orbit__eccentricity=0.05, station__frame=frame)
    assert result.summary["max_error_m"] < 0.6
    # The flight-path angle reaches e, so the beam's axis swings by 7 e at the debris.
    swing_m = float(abs(result.history.station.sel(axis="x")).max())
    assert swing_m == pytest.approx(7 * 0.05 if frame == "beam" else 0, abs=0.02)


def test_deorbit_takes_the_time_that_its_delta_v_implies():
    result = simulate(load("deorbit"))
    assert result.summary["stop_reason"] == "altitude"
    assert result.summary["final_altitude_km"] == pytest.approx(340, abs=0.01)
    # Day by day: the Sun's angle from the fixed polar orbit's plane, a cylindrical shadow, tabulated air.
    heights_km = [300, 350, 400, 450, 500, 600, 700]
    log_densities = np.log([2.418e-11, 9.518e-12, 3.725e-12, 1.585e-12, 6.967e-13, 1.454e-13, 3.614e-14])
    axis_m, days, step = EARTH_RADIUS_M + 640e3, 0.0, 0.05
    while axis_m > EARTH_RADIUS_M + 340e3:
        sin_beta = np.sin(2 * np.pi * days / 365.25) * np.cos(np.radians(23.44))
        lit = 1 - np.arccos(min(np.sqrt((1 - (EARTH_RADIUS_M / axis_m) ** 2) / (1 - sin_beta**2)), 1)) / np.pi
        height_km = (axis_m - EARTH_RADIUS_M) / 1e3 + 15  # a polar orbit is higher over the ellipsoid
        density_kg_m3 = np.exp(np.interp(height_km, heights_km, log_densities))
        drag_n = 0.5 * density_kg_m3 * MU / axis_m * 2.2 * np.pi * 1.32**2
        axis_m -= 2 * np.sqrt(axis_m**3 / MU) * (0.031 * lit + drag_n) / 1890 * 86400 * step
        days += step
    assert result.summary["duration_s"] / 86400 == pytest.approx(days, rel=0.05)


def test_propellant_follows_the_rocket_equation():
    result = fly(duration_days=0.5, compensation__thrust_n=0.04)
    summary = result.summary
    assert summary["hydrazine_kg"] == pytest.approx(summary["hydrazine_impulse_n_s"] / (230 * G0))
    lit_s = summary["sunlit_fraction"] * summary["duration_s"]
    assert summary["xenon_kg"] == pytest.approx((0.031 + 0.04) * lit_s / (3400 * G0), rel=1e-4)
    left_kg = 450 - summary["hydrazine_kg"] - summary["xenon_kg"]
    assert float(result.history.shepherd_mass[-1]) == pytest.approx(left_kg)


@pytest.mark.parametrize(("inclination_deg", "eccentricity"), [(0, 0), (51, 0.03), (180, 0), (90, 0)])
def test_the_mean_altitude_is_the_average_of_the_osculating_one(inclination_deg, eccentricity):
    orbit = {"inclination_deg": inclination_deg, "eccentricity": eccentricity, "true_anomaly_deg": 10}
    result = fly(orbit=orbit, beam__thrust_n=0, atmosphere__model="none", duration_days=2)
    history = result.history
    radius_m, speed_m_s = (
        np.linalg.norm(history[f"debris_{name}"], axis=1) for name in ("position", "velocity")
    )
    osculating_m = 1 / (2 / radius_m - speed_m_s**2 / MU) - EARTH_RADIUS_M
    average_m = np.average(osculating_m, weights=np.hanning(len(osculating_m)))
    np.testing.assert_allclose(history.mean_altitude, average_m, atol=40)  # J2 squared; J2 itself is 9 km
    assert abs(result.summary["descent_m_per_day"]) < 5
    assert result.summary["max_error_m"] < 0.14
    assert result.summary["xenon_kg"] == 0


def test_a_tilted_beam_misses_on_the_side_it_is_tilted_to():
    quiet = {"duration_s": 600, "debris__centre_of_mass_m": [0, 0, 0], "sensor__sigma_m": 0}
    x, y, z = fly(beam__pointing_bias_deg=[10.869, 0], **quiet).history.beam_force[0].values
    # The tilt is the sphere's angular radius, so the axis grazes it.
    assert -y == pytest.approx(0.031 / 2, rel=0.15)
    assert x > 0
    assert z == pytest.approx(0, abs=1e-9)
    assert fly(beam__pointing_bias_deg=[0, 5], **quiet).history.beam_force[0, 2] > 0


def test_jitter_widens_the_beam_as_two_gaussians_add():
    scenario = {"duration_s": 1200, "debris__centre_of_mass_m": [0, 0, 0], "debris__radius_m": 0.5}
    variance = np.tan(np.radians(7)) ** 2 / 6 + np.radians(2) ** 2
    caught = 1 - np.exp(-(0.5**2) / (7**2 - 0.5**2) / (2 * variance))
    summary = fly(beam__jitter_deg=2, sensor__sigma_m=0, **scenario).summary
    assert summary["beam_efficiency"] == pytest.approx(caught, rel=0.04)  # 0.64 without jitter


def test_sunlight_turns_an_offset_sphere():
    overrides = {"environment__torques": ["solar_pressure"], "debris__inertia_kg_m2": [1000] * 3}
    rate = fly(duration_s=600, **overrides).history.tumble_rate[-1]
    # The Sun is in the orbit plane, square to the offset, at 0.9958 AU.
    torque_n_m = 4.56e-6 / 0.9958**2 * 1.3 * np.pi * 1.32**2 * 0.355
    assert np.linalg.norm(rate) == pytest.approx(torque_n_m * 600 / 1000, rel=1e-3)


def test_the_camera_estimate_is_near_the_true_force():
    history = fly(duration_s=600, camera={"pixels": 256}, station__range_m=9.5).history
    np.testing.assert_allclose(history.camera_force[:-1], history.beam_force[:-1], atol=0.031 * 0.01)


@pytest.mark.parametrize("thrust_n", [0, 0.031])
def test_a_short_run_descends_as_its_force_implies(thrust_n):
    nothing_else = {"environment": {"third_bodies": [], "solar_pressure": False}, "atmosphere__model": "none"}
    summary = fly(duration_s=600, beam__thrust_n=thrust_n, debris__radius_m=3, **nothing_else).summary
    rate_rad_s = np.sqrt(MU / (EARTH_RADIUS_M + 640e3) ** 3)
    assert summary["descent_m_per_day"] == pytest.approx(
        86400 * 2 * thrust_n / 1890 / rate_rad_s, rel=0.01, abs=1
    )


@pytest.mark.parametrize(
    ("overrides", "stable"),
    [
        ({"controller__period_s": 10}, True),
        ({"controller__period_s": 60}, False),
        ({"sensor__delay_s": 5}, True),
        ({"sensor__delay_s": 60}, False),
        ({"controller__type": "pd", "sensor__delay_s": 30}, True),
        ({"controller__type": "pd", "controller__natural_frequency_rad_s": 1}, False),
    ],
)
def test_a_linear_law_is_warned_about_when_it_will_not_hold(overrides, stable, recwarn):
    assert (fly(duration_s=20_000, sensor__sigma_m=0.01, **overrides).summary["max_error_m"] < 0.5) == stable
    assert any("unstable" in str(warning.message) for warning in recwarn) != stable


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"debris__tumble_deg_s": [0, 0, 100]}, "over 69 deg/s"),
        ({"phases": [{"name": "wait", "until": {"time_s": 99}}, {"name": "push"}]}, 'ended in phase "wait"'),
    ],
)
def test_a_doubtful_run_says_so(overrides, words):
    with pytest.warns(UserWarning, match=words):
        fly(duration_s=10, **overrides)
