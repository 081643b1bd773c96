"""The shapes that a body can have."""

from dynamics.shapes.mesh import Mesh
from dynamics.shapes.primitives import Box, Cylinder, Shape, Sphere

__all__ = ["Box", "Cylinder", "Mesh", "Shape", "Sphere"]
