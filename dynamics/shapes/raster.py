"""Weighted sums over the pixels whose centres lie inside a silhouette."""

import math
from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from dynamics.jit import kernel, reduction, routine
from dynamics.records import Floats2D, Record
from dynamics.shapes.silhouette import TURNS, U0, U1, V0, V1
from dynamics.vectors import Vector

# Narrow types, so that one instruction handles many pixels.
Counts = Annotated[NDArray[np.int16], types.int16[:, ::1]]
Weights = Annotated[NDArray[np.float32], types.float32[:, ::1]]

Axis = tuple[float, float, int]  # where the first pixel begins, a pixel's width, and how many there are

WEIGHT, MOMENT = 0, 1  # the rows of `along_u` and `along_v`

# Edges parallel to a row of pixels are sampled worst. At this angle no slope is a simple fraction.
SKEW_RAD = math.atan((math.sqrt(5) - 1) / 2)


class Raster(Record):
    steps: Counts  # by u and v, the change in the winding number from the pixel before. Zero between uses.
    winding: Counts
    along_u: Weights  # a pixel's weight is the product of its two weights
    along_v: Weights


def raster_of(pixels: int) -> Raster:
    return Raster(
        steps=np.zeros((pixels + 1, pixels), np.int16),
        winding=np.zeros((1, pixels), np.int16),
        along_u=np.zeros((2, pixels), np.float32),
        along_v=np.zeros((2, pixels), np.float32),
    )


@routine
def bounds(segments: Floats2D) -> tuple[float, float, float, float]:
    """The least and greatest u, then the least and greatest v."""
    low_u = low_v = math.inf
    high_u = high_v = -math.inf
    for row in range(len(segments)):
        u0, v0, u1, v1 = segments[row, U0], segments[row, V0], segments[row, U1], segments[row, V1]
        low_u, high_u = min(low_u, min(u0, u1)), max(high_u, max(u0, u1))
        low_v, high_v = min(low_v, min(v0, v1)), max(high_v, max(v0, v1))
    return low_u, high_u, low_v, high_v


@routine
def covered(raster: Raster, segments: Floats2D, u_axis: Axis, v_axis: Axis) -> Vector:
    """The moment along u, the moment along v and the weight of the pixels inside the silhouette."""
    _mark_crossings(raster.steps, segments, u_axis, v_axis)
    return _sum_inside(raster, u_axis[2], v_axis[2])


@kernel
def _mark_crossings(steps: Counts, segments: Floats2D, u_axis: Axis, v_axis: Axis) -> None:
    per_u, per_v, columns, rows = 1.0 / u_axis[1], 1.0 / v_axis[1], float(u_axis[2]), float(v_axis[2])
    for segment in range(len(segments)):
        # In pixels, shifted so that rounding down gives the next pixel centre.
        v0 = (segments[segment, V0] - v_axis[0]) * per_v + 0.5
        v1 = (segments[segment, V1] - v_axis[0]) * per_v + 0.5
        row0, row1 = _index(v0, rows), _index(v1, rows)
        if row0 == row1:
            continue
        u0 = (segments[segment, U0] - u_axis[0]) * per_u + 0.5
        slope = (segments[segment, U1] - segments[segment, U0]) * per_u / (v1 - v0)
        turns = np.int16(math.copysign(1.0, v1 - v0) * segments[segment, TURNS])
        first = min(row0, row1)
        u = u0 + slope * (first + 1.0 - v0)
        for row in range(first, max(row0, row1)):
            steps[_index(u, columns), row] += turns
            u += slope


@kernel
def _index(place: float, limit: float) -> np.uint32:
    """Between 0 and the limit, even for NaN."""
    place = place if place > 0.0 else 0.0
    return np.uint32(place if place < limit else limit)


@reduction
def _sum_inside(raster: Raster, columns: int, rows: int) -> Vector:
    steps, winding, along_v = raster.steps, raster.winding, raster.along_v
    for row in range(rows):
        winding[0, row] = steps[columns, row] = 0
    moment_u = moment_v = total = 0.0
    for column in range(columns):
        weight = moment = np.float32(0.0)
        for row in range(rows):
            count = np.int16(winding[0, row] + steps[column, row])
            winding[0, row], steps[column, row] = count, 0
            inside = np.float32(count != 0)
            weight += inside * along_v[WEIGHT, row]
            moment += inside * along_v[MOMENT, row]
        moment_u += float(weight * raster.along_u[MOMENT, column])
        moment_v += float(moment * raster.along_u[WEIGHT, column])
        total += float(weight * raster.along_u[WEIGHT, column])
    return moment_u, moment_v, total
