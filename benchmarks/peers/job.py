"""The peers' job: two craft 7 m apart in a polar orbit at 640 km, one holding its place at 1 Hz.

Both feel J2, the Sun, the Moon, drag and solar pressure with eclipses. There is no beam, sensor or PWM.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dynamics.constants import EARTH_MU_M3_S2, EARTH_RADIUS_M
from dynamics.elements import Elements, state_from_elements

DURATION_S = 43_200
RANGE_M, STIFFNESS_PER_S2, DAMPING_PER_S = 7.0, 1e-3, 6e-2
DRAG_COEFFICIENT, REFLECTIVITY = 2.2, 1.3
DENSITY_KG_M3, BASE_ALTITUDE_M, SCALE_HEIGHT_M = 1.454e-13, 600e3, 71_835.0
_AXIS_M = EARTH_RADIUS_M + 640e3


class Craft(NamedTuple):
    mass_kg: float
    area_m2: float
    state: list[float]


def _state(ahead_m: float) -> list[float]:
    return state_from_elements(
        Elements(_AXIS_M, 0, math.pi / 2, math.pi / 6, 0, 0.9 + ahead_m / _AXIS_M)
    ).tolist()


DEBRIS, SHEPHERD = Craft(1500.0, 12.0, _state(0)), Craft(390.0, 4.0, _state(RANGE_M))


def hold(debris: Sequence[float], shepherd: Sequence[float]) -> tuple[float, float, float]:
    """The acceleration of a PD law whose goal is where the debris will be 7 m later. Scalars, for speed."""
    x, y, z, vx, vy, vz = debris
    lead_s = RANGE_M / math.sqrt(vx * vx + vy * vy + vz * vz)
    fall = lead_s * EARTH_MU_M3_S2 * (x * x + y * y + z * z) ** -1.5
    k, c = STIFFNESS_PER_S2, DAMPING_PER_S
    return (
        k * (x + lead_s * vx - shepherd[0]) + c * (vx - fall * x - shepherd[3]),
        k * (y + lead_s * vy - shepherd[1]) + c * (vy - fall * y - shepherd[4]),
        k * (z + lead_s * vz - shepherd[2]) + c * (vz - fall * z - shepherd[5]),
    )


def check_formation(debris_m: Sequence[float], shepherd_m: Sequence[float]) -> None:
    if abs((range_m := math.dist(debris_m, shepherd_m)) - RANGE_M) > 0.5:
        raise RuntimeError(f"the peer did not fly the job: its craft ended {range_m:.2f} m apart")
