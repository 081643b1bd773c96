"""The linearised relative motion as python-control systems."""

import math
from typing import Any

import control
import numpy as np
from scipy.optimize import brentq

from dynamics.errors import InputError
from dynamics.units import number, positive
from gnc.relative_motion import AXIS_NAMES, frame_motion, free_motion

_POSITIONS = list(AXIS_NAMES)
_SIGNALS = {
    "inputs": [f"{craft}_force_{axis}" for craft in ("shepherd", "debris") for axis in AXIS_NAMES],
    "states": _POSITIONS + [f"v{axis}" for axis in AXIS_NAMES],
    "outputs": _POSITIONS,
}


def circular_model(altitude_km: float, shepherd_mass_kg: float, debris_mass_kg: float) -> control.StateSpace:
    """The Hill-Clohessy-Wiltshire equations.

    Inputs are the forces on the shepherd and on the debris (N), states are the debris's position (m) and
    velocity (m/s) from the shepherd, and outputs are that position, all in the orbital frame.
    """
    frame = frame_motion(1e3 * positive("altitude_km", altitude_km, "km"))
    forcing = _forcing(shepherd_mass_kg, debris_mass_kg)
    return control.ss(free_motion(frame), forcing, np.eye(3, 6), 0, **_SIGNALS)


def elliptic_model(
    altitude_km: float,
    shepherd_mass_kg: float,
    debris_mass_kg: float,
    *,
    eccentricity: float,
    true_anomaly_deg: float = 0.0,
) -> control.NonlinearIOSystem:
    """The time-varying equations on a Kepler orbit, with the signals of `circular_model`.

    The altitude is that of the semi-major axis, and the anomaly is that at time zero.
    `linearize(0, 0, t=time_s)` freezes the model at a time.
    """
    altitude_m = 1e3 * positive("altitude_km", altitude_km, "km")
    if not 0 <= (e := number("eccentricity", eccentricity, "")) < 1:
        raise InputError(f"eccentricity is {e:g}; it must be at least 0 and below 1")
    forcing = _forcing(shepherd_mass_kg, debris_mass_kg)
    start = _convert_anomaly(math.radians(number("true_anomaly_deg", true_anomaly_deg, "deg")), -e)
    mean_motion_rad_s = frame_motion(altitude_m).rate_rad_s

    def rates(time_s: float, state: np.ndarray, forces_n: np.ndarray, _: Any) -> np.ndarray:
        mean = start - e * math.sin(start) + mean_motion_rad_s * time_s
        eccentric = brentq(lambda angle: angle - e * math.sin(angle) - mean, mean - 1, mean + 1)
        frame = frame_motion(altitude_m, e, _convert_anomaly(eccentric, e))
        return free_motion(frame) @ state + forcing @ forces_n

    return control.nlsys(rates, lambda _time, state, *_: state[:3], dt=0, **_SIGNALS)


def _forcing(shepherd_mass_kg: float, debris_mass_kg: float) -> np.ndarray:
    shepherd_kg = positive("shepherd_mass_kg", shepherd_mass_kg, "kg")
    debris_kg = positive("debris_mass_kg", debris_mass_kg, "kg")
    return np.kron([[0, 0], [-1 / shepherd_kg, 1 / debris_kg]], np.eye(3))


def _convert_anomaly(angle_rad: float, e: float) -> float:
    """The true anomaly from the eccentric one; with -e, the reverse."""
    half = angle_rad / 2
    return 2 * math.atan2(math.sqrt(1 + e) * math.sin(half), math.sqrt(1 - e) * math.cos(half))
