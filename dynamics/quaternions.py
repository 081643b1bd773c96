"""Unit quaternions (w, x, y, z) that turn body axes into a reference frame's."""

import math

from dynamics.jit import kernel
from dynamics.vectors import Matrix, Vector

Quaternion = tuple[float, float, float, float]


@kernel
def normalised(q: Quaternion) -> Quaternion:
    factor = 1.0 / math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
    return factor * q[0], factor * q[1], factor * q[2], factor * q[3]


@kernel
def rotation_matrix(q: Quaternion) -> Matrix:
    """The matrix that takes body components to reference components."""
    w, x, y, z = q
    return (
        (1.0 - 2.0 * (y * y + z * z), 2.0 * (x * y - w * z), 2.0 * (x * z + w * y)),
        (2.0 * (x * y + w * z), 1.0 - 2.0 * (x * x + z * z), 2.0 * (y * z - w * x)),
        (2.0 * (x * z - w * y), 2.0 * (y * z + w * x), 1.0 - 2.0 * (x * x + y * y)),
    )


@kernel
def quaternion_rate(q: Quaternion, rate_body_rad_s: Vector) -> Quaternion:
    """dq/dt = q (0, rate) / 2."""
    w, x, y, z = q
    a, b, c = 0.5 * rate_body_rad_s[0], 0.5 * rate_body_rad_s[1], 0.5 * rate_body_rad_s[2]
    return -x * a - y * b - z * c, w * a + y * c - z * b, w * b + z * a - x * c, w * c + x * b - y * a


@kernel
def advanced(q: Quaternion, time_s: float, rate: Quaternion) -> Quaternion:
    """q + time rate, not normalised."""
    return q[0] + time_s * rate[0], q[1] + time_s * rate[1], q[2] + time_s * rate[2], q[3] + time_s * rate[3]
