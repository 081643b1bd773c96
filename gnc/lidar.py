"""The relative-navigation sensor: delay, bias and noise."""

import math

import numpy as np
from numpy.random import Generator

from dynamics.jit import kernel
from dynamics.records import Floats2D, Record, view
from dynamics.vectors import Vector, add, add_scaled, subtract


class Echo(Record):
    position_m: Vector
    velocity_m_s: Vector


class Lidar(Record):
    is_uniform: bool
    noise_m: float  # the standard deviation, or the bound of uniform noise
    bias_m: Vector
    measures_velocity: bool
    velocity_sigma_m_s: float
    delay_periods: float


def delay_line(lidar: Lidar, first: Echo) -> Floats2D:
    """The echoes of the periods that the delay spans. Before the start the debris was where it begins."""
    return np.tile(first.words, (math.floor(lidar.delay_periods) + 2, 1))


@kernel
def delayed(
    lidar: Lidar, echoes: Floats2D, period: int, truth: tuple[Vector, Vector]
) -> tuple[Vector, Vector]:
    """Store this period's true position and velocity, and return those of one delay ago."""
    if lidar.delay_periods == 0.0:
        return truth
    latest = view(Echo, echoes[period % len(echoes)])
    latest.position_m, latest.velocity_m_s = truth
    older = view(Echo, echoes[(period + 1) % len(echoes)])
    newer = view(Echo, echoes[(period + 2) % len(echoes)])
    age = lidar.delay_periods - math.floor(lidar.delay_periods)
    return (
        add_scaled(newer.position_m, age, subtract(older.position_m, newer.position_m)),
        add_scaled(newer.velocity_m_s, age, subtract(older.velocity_m_s, newer.velocity_m_s)),
    )


@kernel
def measured_position_m(lidar: Lidar, position_m: Vector, noise: Generator) -> Vector:
    draw = _uniform(noise) if lidar.is_uniform else gaussian(noise)
    return add_scaled(add(position_m, lidar.bias_m), lidar.noise_m, draw)


@kernel
def measured_velocity_m_s(lidar: Lidar, velocity_m_s: Vector, noise: Generator) -> Vector:
    return add_scaled(velocity_m_s, lidar.velocity_sigma_m_s, gaussian(noise))


@kernel
def gaussian(noise: Generator) -> Vector:
    return noise.standard_normal(), noise.standard_normal(), noise.standard_normal()


@kernel
def _uniform(noise: Generator) -> Vector:
    return 2.0 * noise.random() - 1.0, 2.0 * noise.random() - 1.0, 2.0 * noise.random() - 1.0
