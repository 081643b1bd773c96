"""The motion of a centre of mass through one step of a fourth-order Runge-Kutta-Nystrom method.

Gravity is evaluated at the middle and the end of the step, and the end serves as the next start.
Every other force enters by its impulse and first moment, so a short pulse needs no short step.
"""

from typing import NamedTuple

from dynamics.jit import kernel
from dynamics.records import Record
from dynamics.vectors import Vector, add, add_scaled, scale


class Craft(Record):
    position_m: Vector
    velocity_m_s: Vector
    gravity_m_s2: Vector  # at position_m
    jerk_m_s3: Vector  # its rate over the last half step, without which the method is of third order


class Push(NamedTuple):
    """What the forces other than gravity do over a step."""

    velocity_m_s: Vector  # impulse over mass
    lead_m: Vector  # the displacement beyond that of the same impulse spread evenly over the step


@kernel
def with_impulse(push: Push, velocity_m_s: Vector, early_s: float) -> Push:
    """Add an impulse over mass whose middle comes `early_s` before the middle of the step."""
    return Push(add(push.velocity_m_s, velocity_m_s), add_scaled(push.lead_m, early_s, velocity_m_s))


@kernel
def position_after(craft: Craft, time_s: float) -> Vector:
    """A prediction within the step: to a millimetre or two after a second."""
    return add_scaled(
        craft.position_m, time_s, add_scaled(craft.velocity_m_s, 0.5 * time_s, craft.gravity_m_s2)
    )


@kernel
def velocity_after(craft: Craft, time_s: float) -> Vector:
    return add_scaled(
        craft.velocity_m_s, time_s, add_scaled(craft.gravity_m_s2, 0.5 * time_s, craft.jerk_m_s3)
    )


@kernel
def middle_position(craft: Craft, push: Push, step_s: float) -> Vector:
    correction_m_s = add_scaled(push.velocity_m_s, step_s * step_s / 6.0, craft.jerk_m_s3)
    return add_scaled(position_after(craft, 0.5 * step_s), 0.125 * step_s, correction_m_s)


@kernel
def end_position(craft: Craft, push: Push, middle_gravity_m_s2: Vector, step_s: float) -> Vector:
    gravity = add_scaled(craft.gravity_m_s2, 2.0, middle_gravity_m_s2)
    gain_m_s = add_scaled(scale(0.5, push.velocity_m_s), step_s / 6.0, gravity)
    # The small terms are summed first, to be rounded only once against the large one.
    return add(craft.position_m, add_scaled(push.lead_m, step_s, add(craft.velocity_m_s, gain_m_s)))


@kernel
def end_velocity(
    craft: Craft, push: Push, later_gravity_m_s2: tuple[Vector, Vector], step_s: float
) -> Vector:
    """Simpson's rule, given gravity at the middle and the end."""
    middle, end = later_gravity_m_s2
    gravity = add(add_scaled(craft.gravity_m_s2, 4.0, middle), end)
    return add(craft.velocity_m_s, add_scaled(push.velocity_m_s, step_s / 6.0, gravity))
