"""The attitude of a rigid body with a full inertia tensor."""

import math

from dynamics.jit import kernel
from dynamics.quaternions import Quaternion, advanced, normalised, quaternion_rate
from dynamics.records import Record
from dynamics.vectors import Matrix, Vector, add, add_scaled, apply, cross, dot

_LARGEST_TURN_RAD = 0.05  # of one Runge-Kutta step; keeps the loss of energy below 1e-6 a day
_MOST_STEPS = 1000.0


class Inertia(Record):
    tensor_kg_m2: Matrix
    inverse: Matrix


class Attitude(Record):
    quaternion: Quaternion  # body axes to GCRF
    rate_body_rad_s: Vector


@kernel
def angular_acceleration(inertia: Inertia, rate_rad_s: Vector, torque_n_m: Vector) -> Vector:
    """Euler's equations, in body axes."""
    return apply(inertia.inverse, add(torque_n_m, cross(apply(inertia.tensor_kg_m2, rate_rad_s), rate_rad_s)))


@kernel
def predicted(attitude: Attitude, ahead_s: float) -> Quaternion:
    """The attitude a moment later, at the present rate."""
    rate = quaternion_rate(attitude.quaternion, attitude.rate_body_rad_s)
    return normalised(advanced(attitude.quaternion, ahead_s, rate))


@kernel
def turn(attitude: Attitude, inertia: Inertia, torque_body_n_m: Vector, time_s: float) -> None:
    """Advance under a constant torque, in as many steps as the rate needs."""
    turn_rad = math.sqrt(dot(attitude.rate_body_rad_s, attitude.rate_body_rad_s)) * time_s
    steps = 1 + int(min(turn_rad / _LARGEST_TURN_RAD, _MOST_STEPS)) if turn_rad > _LARGEST_TURN_RAD else 1
    for _ in range(steps):
        _runge_kutta(attitude, inertia, torque_body_n_m, time_s / steps)


@kernel
def _runge_kutta(attitude: Attitude, inertia: Inertia, torque_n_m: Vector, h: float) -> None:
    q, w = attitude.quaternion, attitude.rate_body_rad_s
    dq1, dw1 = quaternion_rate(q, w), angular_acceleration(inertia, w, torque_n_m)
    q2, w2 = advanced(q, 0.5 * h, dq1), add_scaled(w, 0.5 * h, dw1)
    dq2, dw2 = quaternion_rate(q2, w2), angular_acceleration(inertia, w2, torque_n_m)
    q3, w3 = advanced(q, 0.5 * h, dq2), add_scaled(w, 0.5 * h, dw2)
    dq3, dw3 = quaternion_rate(q3, w3), angular_acceleration(inertia, w3, torque_n_m)
    q4, w4 = advanced(q, h, dq3), add_scaled(w, h, dw3)
    dq4, dw4 = quaternion_rate(q4, w4), angular_acceleration(inertia, w4, torque_n_m)
    dq = advanced(advanced(dq1, 1.0, dq4), 2.0, advanced(dq2, 1.0, dq3))
    attitude.quaternion = normalised(advanced(q, h / 6.0, dq))
    attitude.rate_body_rad_s = add_scaled(w, h / 6.0, add_scaled(add(dw1, dw4), 2.0, add(dw2, dw3)))
