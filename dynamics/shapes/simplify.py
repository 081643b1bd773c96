"""A mesh with fewer triangles and the same silhouette, for use at every step of a run."""

import functools
from collections.abc import Iterator

import numpy as np

from dynamics.records import Floats2D, Ints, Ints2D
from dynamics.shapes.mesh import Mesh, area_vectors, cells_of, without_collapsed
from dynamics.shapes.primitives import Shape, Triangles
from dynamics.shapes.shadows import shadows
from dynamics.shapes.silhouette import Wireframe, wireframe_of

AREA_TOLERANCE = 0.003  # of the mean shadow, in each of the trial directions

_FEW_TRIANGLES = 2500
_GRID_STEPS = 24 * 1.3 ** np.arange(16)
_TRIAL_DIRECTIONS, _TRIAL_PIXELS = 32, 512


@functools.lru_cache(maxsize=2)
def full_wireframe(shape: Shape) -> Wireframe:
    mesh = shape if isinstance(shape, Mesh) else Mesh(*shape.triangles())
    return wireframe_of(*mesh.triangles())


@functools.lru_cache(maxsize=2)
def simplified(shape: Shape) -> Wireframe:
    """The coarsest version whose shadows match the shape's own, or the shape itself."""
    full = full_wireframe(shape)
    if len(full.faces) <= _FEW_TRIANGLES:
        return full
    directions = _spiral(_TRIAL_DIRECTIONS)
    areas = shadows(full, directions, _TRIAL_PIXELS)[:, 0]
    for vertices, faces in _clustered(*shape.triangles()):
        candidate = wireframe_of(vertices, faces)
        if (
            np.abs(shadows(candidate, directions, _TRIAL_PIXELS)[:, 0] - areas).max()
            <= AREA_TOLERANCE * areas.mean()
        ):
            return candidate
    return full


def _clustered(vertices: Floats2D, faces: Ints2D) -> Iterator[Triangles]:
    """Merge the vertices in each cell of ever finer grids (Lindstrom, 2000).

    A cell's vertex goes where it is nearest the planes of its faces, so corners stay sharp.
    """
    origin = vertices.mean(axis=0)
    vertices = vertices - origin
    quadrics = _quadrics(vertices, faces)
    for steps in _GRID_STEPS:
        cell = cells_of(vertices, steps)
        kept = np.unique(np.sort(without_collapsed(cell[faces]), axis=1), axis=0)
        if len(kept) > len(faces) / 2:
            return
        means = _totals(cell, vertices) / np.bincount(cell)[:, None]
        summed = _totals(cell, quadrics).reshape(-1, 3, 4)
        matrices, targets = summed[:, :, :3], summed[:, :, 3:]
        # A weak pull to the mean settles the directions that the planes leave free.
        pull = (1e-3 * np.trace(matrices, axis1=1, axis2=2) + 1e-300)[:, None, None] * np.eye(3)
        shifts = np.linalg.solve(matrices + pull, targets - matrices @ means[:, :, None])[:, :, 0]
        limit = np.ptp(vertices, axis=0).max() / steps
        yield origin + means + shifts.clip(-limit, limit), kept


def _quadrics(vertices: Floats2D, faces: Ints2D) -> Floats2D:
    """For each vertex, the sum over its faces of area n (n, n . p), as twelve numbers."""
    scaled = area_vectors(vertices[faces])
    normals = scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1e-300)
    planes = np.column_stack([normals, np.einsum("ij,ij->i", normals, vertices[faces[:, 0]])])
    terms = (np.repeat(a * b, 3) for a in scaled.T for b in planes.T)
    return np.column_stack([np.bincount(faces.ravel(), term, len(vertices)) for term in terms])


def _totals(cell: Ints, values: Floats2D) -> Floats2D:
    return np.column_stack([np.bincount(cell, column) for column in values.T])


def _spiral(count: int) -> Floats2D:
    """Directions spread evenly over a hemisphere."""
    heights, angles = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
