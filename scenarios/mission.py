"""The plan of a mission: where it starts, the station, its phases and when it stops."""

from typing import Literal

from scenarios.controllers import Controller
from scenarios.equipment import Thrusters
from scenarios.fields import Flag, NonNegative, Positive, Section, Triple, key


class Start(Section):
    relative_position_m: Triple | None = key(
        None, "Of the debris, in the orbital frame; by default on station"
    )
    relative_velocity_m_s: Triple = key((0.0, 0.0, 0.0), "As seen in the orbital frame")


class Station(Section):
    """Where the debris is to be held: straight behind the shepherd."""

    range_m: Positive = key(7.0, "Distance between the centres of mass")
    frame: Literal["orbital", "beam"] = key(
        "orbital", "Along -y of the orbital frame, or along the beam axis"
    )
    closing_speed_m_s: Positive | None = key(
        None, "The commanded range moves to range_m at this speed; unset, it is there at once"
    )


class Until(Section):
    """A phase ends once its range profile is complete and all that is given here holds, as measured."""

    time_s: NonNegative = key(0.0, "Time since the phase began")
    range_error_m: Positive | None = key(None, "Largest difference from the station's range")
    bearing_error_deg: Positive | None = key(None, "Largest angle from the station's direction", le=180)
    hold_s: NonNegative = key(0.0, "The conditions must hold for this long")


class Phase(Section):
    """A `station`, `controller` or `thrusters` table in a phase takes the place of the scenario's."""

    name: str = key(..., "Shown in the report")
    beam_on: Flag = key(True, "Whether the beam fires")
    compensation_on: Flag | None = key(
        None, "Whether the second ion thruster fires; by default with the beam"
    )
    station: Station | None = None
    controller: Controller | None = None
    thrusters: Thrusters | None = None
    until: Until | None = None


class Stop(Section):
    altitude_km: Positive | None = key(None, "Stop when the orbit-averaged altitude falls to this")
    reentry_altitude_km: Positive = key(120.0, "Geodetic height that counts as re-entry", ge=50)
    lost_range_m: Positive = key(100.0, "Range at which the target is lost", le=100_000)
