import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dynamics import ModelWarning, SimulationError
from scenarios import load
from simulator import simulate

DRIFTING = {"controller.type": "none", "beam.thrust_n": 0}


@pytest.mark.parametrize(
    ("reason", "overrides", "figure", "value"),
    [
        ("duration", {"duration_s": 100}, "duration_s", 100),
        ("altitude", {"stop.altitude_km": 638}, "final_altitude_km", 638),
        ("out_of_hydrazine", {"shepherd.hydrazine_kg": 0.1}, "hydrazine_kg", 0.1),
        ("out_of_xenon", {"shepherd.xenon_kg": 0.01}, "xenon_kg", 0.01),
        # 7 m, less the sphere, its offset and the shepherd's radius, at 0.1 m/s.
        ("collision", DRIFTING | {"start.relative_velocity_m_s": [0, 0.1, 0]}, "duration_s", 44),
        ("lost_target", DRIFTING | {"start.relative_velocity_m_s": [0, 0, 5]}, "duration_s", 20),
    ],
)
def test_each_stop_has_its_reason(reason, overrides, figure, value):
    result = simulate(load("leosweep", overrides))
    assert result.summary["stop_reason"] == reason
    assert result.summary[figure] == pytest.approx(value, rel=1e-5)
    assert result.history.time[-1] == result.summary["duration_s"]
    assert min(result.history.hydrazine[-1], result.history.xenon[-1]) >= 0


@pytest.mark.parametrize("air", [{}, {"model": "nrlmsise00", "f107": 150, "f107_mean": 150, "ap": 15}])
def test_a_low_orbit_reenters(air):
    # Equal ballistic coefficients keep the pair together on the way down.
    low = {"orbit.altitude_km": 150, "debris.drag_area_m2": 8.4, "atmosphere": air, "controller.type": "pd"}
    result = simulate(load("leosweep", low))
    assert result.summary["stop_reason"] == "reentry"
    assert float(result.history.altitude[-1]) == pytest.approx(120e3, abs=50)


def test_a_state_that_is_not_finite_names_the_time():
    feather = {"debris.inertia_kg_m2": [1e-30, 1.5e-30, 2e-30], "debris.tumble_deg_s": [1, 1, 1]}
    with pytest.raises(SimulationError, match=r"no longer finite at t = \d s"):
        simulate(load("leosweep", feather))


@pytest.mark.parametrize("epoch", ["2060-01-01", "1965-06-01"])
def test_an_epoch_outside_the_tables_gives_one_warning(epoch):
    with pytest.warns(Warning) as caught:
        summary = simulate(load("leosweep", {"epoch": epoch, "duration_days": 5})).summary
    assert [warning.category for warning in caught] == [ModelWarning]
    assert summary["max_error_m"] < 0.14


@pytest.mark.filterwarnings("error")
def test_a_leap_second_leaves_no_mark_on_the_ground_track():
    overrides = {"epoch": "2016-12-31T23:58:00Z", "duration_s": 240, "output.interval_s": 1}
    longitude = simulate(load("leosweep", overrides | {"orbit.inclination_deg": 0})).history.longitude
    assert np.ptp(np.diff(np.unwrap(longitude, period=360))) < 1e-4  # the Earth turns 4e-3 deg in a second


SHAPES = [
    {"shape": "sphere", "radius_m": 0.3},
    {"shape": "cylinder", "radius_m": 1, "length_m": 3},
    {"shape": "box", "size_m": [0.1, 2, 3]},
]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.fixed_dictionaries(
        {
            "duration_s": st.floats(0.1, 4000),
            "orbit.altitude_km": st.floats(100, 40_000),
            "orbit.eccentricity": st.floats(0, 0.015),
            "orbit.inclination_deg": st.floats(0, 180),
            "orbit.true_anomaly_deg": st.floats(-360, 360),
            "debris": st.sampled_from(SHAPES),
            "debris.mass_kg": st.floats(1, 1e4),
            "debris.tumble_deg_s": st.lists(st.floats(-20, 20), min_size=3, max_size=3),
            "shepherd.xenon_kg": st.floats(0, 0.1),
            "shepherd.hydrazine_kg": st.floats(0, 5),
            "beam.thrust_n": st.floats(0, 1),
            "beam.half_angle_deg": st.floats(0.5, 60),
            "beam.jitter_deg": st.floats(0, 5),
            "station.range_m": st.floats(4, 60),
            "station.frame": st.sampled_from(["orbital", "beam"]),
            "sensor.delay_s": st.floats(0, 100),
            "controller.type": st.sampled_from(["none", "pd"]),
            "controller.period_s": st.floats(0.1, 100),
        }
    )
)
def test_any_valid_scenario_finishes_or_stops_with_a_reason(overrides):
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        result = simulate(load("leosweep", overrides))
    summary = result.summary
    assert summary["stop_reason"] != "duration" or summary["duration_s"] >= overrides["duration_s"] - 0.01
    assert all(np.isfinite(value) for value in summary.values() if isinstance(value, float))
    assert all(np.isfinite(variable).all() for variable in result.history.values())
