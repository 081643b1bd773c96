"""The planar, continuous model of Ryazanov (2019), for gains that no sampled loop can fly."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy.integrate import solve_ivp

from dynamics.errors import InputError, SimulationError
from dynamics.jit import routine
from dynamics.records import Floats, Record
from dynamics.units import number, positive
from gnc.polar.law import Gains, bearing_command_m_s2, range_command_m_s2
from gnc.relative_motion import frame_motion
from scenarios.controllers import PolarController
from scenarios.messages import validated

_SETTLED_SHARE = 0.01  # of the first bearing error
_NEAREST_M = 0.01  # the polar equations are singular at zero range
_RELATIVE_TOLERANCE = 1e-5
_FORCE_TOLERANCE_N = 1e-4


class _Model(Record):
    gains: Gains
    orbit_rate_rad_s: float
    imbalance_m_s2: float
    range_m: float


def planar_towing(
    gains: Mapping[str, float],
    duration_s: float,
    imbalance_n: float,
    *,
    range_m: float = 10.0,
    bearing_error_deg: float = 5.0,
    mass_kg: float = 1500.0,
    altitude_km: float = 500.0,
) -> xr.Dataset:
    """Fly the `polar` law with perfect, continuous and unlimited control, from rest at `range_m`.

    `gains` are keys of the polar controller; those left out take their defaults. `imbalance_n` is the
    along-track force on the tug that would hold the range. The result holds the solver's own steps, and
    `attrs["settling_time_s"]`: when the bearing error last exceeds 1 % of the first, or NaN if it still does.
    """
    section = validated(PolarController, {"type": "polar", **gains})
    mass_kg, duration_s = positive("mass_kg", mass_kg, "kg"), positive("duration_s", duration_s, "s")
    start_rad = math.radians(number("bearing_error_deg", bearing_error_deg, "deg"))
    model = _Model(
        gains=Gains(**section.gains),
        orbit_rate_rad_s=frame_motion(1e3 * positive("altitude_km", altitude_km, "km")).rate_rad_s,
        imbalance_m_s2=number("imbalance_n", imbalance_n, "N") / mass_kg,
        range_m=positive("range_m", range_m, "m"),
    )
    if model.range_m <= _NEAREST_M:
        raise InputError(f"range_m is {model.range_m:g}; it must be above {_NEAREST_M:g} m")
    time_s, states = _integrate(model, start_rad, duration_s, mass_kg)
    force_n = mass_kg * np.array([_commands_m_s2(model, state) for state in states])
    variables = {
        "bearing_error": ("time", np.degrees(states[:, 0]), {"units": "deg"}),
        "range_error": ("time", states[:, 1], {"units": "m"}),
        "control_force": (("time", "axis"), force_n, {"units": "N"}),
    }
    coordinates = {"time": ("time", time_s, {"units": "s"}), "axis": ["x", "y"]}
    return xr.Dataset(variables, coordinates, {"settling_time_s": _settling_time_s(time_s, states)})


def _integrate(model: _Model, start_rad: float, duration_s: float, mass_kg: float) -> tuple[Floats, Floats]:
    def contact(_: float, state: Floats) -> float:
        return model.range_m + state[1] - _NEAREST_M

    contact.terminal = True  # type: ignore[attr-defined]
    # The printed gains turn 1e-8 m into 1.5 N, so each state is held to what it is worth in force.
    gains = model.gains
    worth = [
        gains.bearing_gain_m_s2 * 100,
        gains.range_gain_per_s2,
        gains.bearing_rate_gain_m_s * 100,
        gains.range_rate_gain_per_s,
        gains.range_integral_gain_per_s3,
    ]
    solution: Any = solve_ivp(
        lambda _, state: _rates(model, np.ascontiguousarray(state)),
        (0.0, duration_s),
        [start_rad, 0.0, 0.0, 0.0, 0.0],
        "Radau",
        events=contact,
        rtol=_RELATIVE_TOLERANCE,
        atol=_FORCE_TOLERANCE_N / mass_kg / np.maximum(np.abs(worth), 1e-3),
    )
    if solution.status != 0:
        cause = "the tug reaches the target" if solution.status == 1 else solution.message
        raise SimulationError(f"the planar model stopped at t = {solution.t[-1]:.6g} s: {cause}")
    return solution.t, np.ascontiguousarray(solution.y.T)


def _settling_time_s(time_s: Floats, states: Floats) -> float:
    from scipy.interpolate import CubicHermiteSpline

    bearing_rad, band_rad = (
        CubicHermiteSpline(time_s, states[:, 0], states[:, 2]),
        _SETTLED_SHARE * states[0, 0],
    )
    crossings_s = [
        *bearing_rad.solve(band_rad, extrapolate=False),
        *bearing_rad.solve(-band_rad, extrapolate=False),
    ]
    last_s = max(crossings_s, default=math.nan)
    # Only a whole swing inside the band shows that the error has settled, and is not just passing zero.
    turns_s = bearing_rad.derivative().roots(extrapolate=False)
    return float(last_s) if abs(states[-1, 0]) < abs(band_rad) and np.any(turns_s > last_s) else math.nan


@routine
def _commands_m_s2(model: _Model, state: Floats) -> tuple[float, float]:
    bearing_rad, error_m, turn_rad_s, rate_m_s, integral_m_s = state
    return (
        bearing_command_m_s2(model.gains, -math.sin(bearing_rad), turn_rad_s),
        range_command_m_s2(model.gains, error_m, rate_m_s, integral_m_s),
    )


@routine
def _rates(model: _Model, state: Floats) -> tuple[float, float, float, float, float]:
    """The paper's equations (6). The state holds the errors alpha - pi and d - d0, to keep their digits."""
    bearing_rad, error_m, turn, rate_m_s, _ = state
    n, range_m = model.orbit_rate_rad_s, model.range_m + error_m
    sine, cosine = -math.sin(bearing_rad), -math.cos(bearing_rad)
    radial, along = _commands_m_s2(model, state)
    net = model.imbalance_m_s2 - along
    return (
        turn,
        rate_m_s,
        (2 * (n - turn) * rate_m_s - net * sine - radial * cosine) / range_m + 3 * n * n * sine * cosine,
        range_m * (turn * (turn - 2 * n) + 3 * (n * sine) ** 2) + net * cosine - radial * sine,
        error_m,
    )
