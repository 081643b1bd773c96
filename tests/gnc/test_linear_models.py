import control
import numpy as np
import pytest

from dynamics import InputError
from gnc import circular_model, elliptic_model
from scenarios import load
from simulator import simulate

START = [0.3, -7.0, 0.5, 2e-4, -5e-4, 3e-4]
KEPLER = {
    "duration_s": 5880,
    "environment": {"gravity": "point", "third_bodies": [], "solar_pressure": False},
    "atmosphere.model": "none",
    "controller.type": "none",
    "beam.thrust_n": 0,
    "stop.lost_range_m": 1000,
    "start": {"relative_position_m": START[:3], "relative_velocity_m_s": START[3:]},
}


def respond(model, times_s, start=START, forces_n=0.0):
    tolerances = {"rtol": 1e-9, "atol": 1e-12}
    return control.input_output_response(
        model, times_s, forces_n, start, solve_ivp_kwargs=tolerances
    ).outputs.T


@pytest.mark.parametrize("eccentricity", [0.0, 0.05])
def test_the_models_follow_the_engine_over_an_orbit(eccentricity):
    flown = simulate(
        load("leosweep", KEPLER | {"orbit.eccentricity": eccentricity})
    ).history.relative_position
    times_s = flown.time.values
    elliptic = respond(
        elliptic_model(640, 450, 1890, eccentricity=eccentricity, true_anomaly_deg=45), times_s
    )
    circular = control.initial_response(circular_model(640, 450, 1890), times_s, START).outputs.T
    # What the models leave out is of the order of (range^2 / orbit radius) (2 pi)^2, or 0.3 mm.
    assert times_s[-1] == 5880 and abs(elliptic - flown.values).max() < 1e-3
    assert (abs(circular - flown.values).max() < 1e-3) == (eccentricity == 0)


def test_forces_move_the_models_as_they_move_the_engine():
    beam = {"beam": {"thrust_n": 0.031, "off_in_shadow": False}, "debris.radius_m": 4, "duration_s": 600}
    thrust = {"compensation": {"thrust_n": 0.036, "error_n": 0}}
    history = simulate(load("leosweep", KEPLER | {"orbit.eccentricity": 0} | beam | thrust)).history
    forces_n = np.vstack(
        [np.outer([0, 0.031 - 0.036, 0], np.ones(history.time.size)), history.beam_force.values.T]
    )
    for model in (circular_model(640, 450, 1890), elliptic_model(640, 450, 1890, eccentricity=0)):
        predicted = respond(model, history.time.values, forces_n=forces_n)
        assert predicted == pytest.approx(history.relative_position.values, abs=1e-4)


def test_a_frozen_circular_orbit_is_the_circular_model():
    frozen = elliptic_model(640, 500, 1575, eccentricity=0).linearize(0, 0, t=1000)
    circular = circular_model(640, 500, 1575)
    assert np.hstack([frozen.A, frozen.B]) == pytest.approx(np.hstack([circular.A, circular.B]), abs=1e-15)


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="debris_mass_kg is -1"):
        circular_model(640, 500, -1)
    with pytest.raises(InputError, match=r"eccentricity is 1; .* below 1"):
        elliptic_model(640, 500, 1575, eccentricity=1)
