"""The area that a body turns to a parallel flow, for drag and solar pressure."""

import math

from dynamics.jit import kernel
from dynamics.records import Record
from dynamics.shapes import Box, Cylinder, Shape, Sphere
from dynamics.vectors import ZERO, Vector, dot


class Outline(Record):
    is_fixed: bool
    fixed_area_m2: float
    centroid_m: Vector
    flat_areas_m2: Vector  # of the flat faces across each body axis
    barrel_area_m2: float  # of a cylinder seen from the side


def outline_of(shape: Shape, fixed_area_m2: float | None) -> Outline:
    """The outline of a shape or, if an area is given, that area at the shape's centroid."""
    if fixed_area_m2 is None and isinstance(shape, Sphere):
        fixed_area_m2 = math.pi * shape.radius_m**2
    outline = Outline.zeros(centroid_m=shape.centroid_m, flat_areas_m2=ZERO)
    if fixed_area_m2 is not None:
        outline.is_fixed, outline.fixed_area_m2 = True, fixed_area_m2
    elif isinstance(shape, Cylinder):
        outline.flat_areas_m2 = 0.0, 0.0, math.pi * shape.radius_m**2
        outline.barrel_area_m2 = 2 * shape.radius_m * shape.length_m
    elif isinstance(shape, Box):
        x, y, z = shape.size_m
        outline.flat_areas_m2 = y * z, x * z, x * y
    else:
        raise NotImplementedError("the outline of a mesh")
    return outline


@kernel
def facing(outline: Outline, direction_body: Vector) -> tuple[float, Vector]:
    """The area seen along a unit direction, and a body point on the line through its centroid."""
    if outline.is_fixed:
        return outline.fixed_area_m2, outline.centroid_m
    x, y, z = direction_body
    flat_m2 = dot(outline.flat_areas_m2, (abs(x), abs(y), abs(z)))
    return flat_m2 + outline.barrel_area_m2 * math.sqrt(x * x + y * y), outline.centroid_m
