"""A triangle mesh and its mass properties."""

import functools
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dynamics.errors import InputError
from dynamics.records import Floats2D, Ints2D
from dynamics.shapes.mesh_files import read_mesh
from dynamics.shapes.primitives import Shape, Triangles
from dynamics.units import finite_array
from dynamics.vectors import Vector, as_vector

MAX_TRIANGLES = 5_000_000

_WELD_STEPS = 2**21 - 1  # three coordinates then fit one integer


class Mesh(Shape):
    """Triangles in body axes. They may be open, overlapping or wound either way; both sides stop ions."""

    def __init__(self, vertices: ArrayLike, faces: ArrayLike) -> None:
        points = finite_array("the list of vertices", vertices, "m", (-1, 3))
        self.vertices_m, self.faces = welded(points, _checked_faces(faces, len(points)), _WELD_STEPS)
        if not _areas(self.vertices_m[self.faces]).any():
            raise InputError("the mesh has no triangle with an area")
        self.vertices_m.flags.writeable = self.faces.flags.writeable = False

    @classmethod
    def from_file(cls, path: str | Path, unit: str | None = None) -> Self:
        """Read an STL, OBJ or PLY file drawn in m, cm, mm, in or ft. Its origin is the body origin.

        Without a unit the file is taken to be in metres, and refused if that makes it absurdly large.
        """
        vertices, faces = read_mesh(path, unit)
        try:
            return cls(vertices, faces)
        except InputError as error:
            raise InputError(f"mesh file {path}: {error}") from None

    def __repr__(self) -> str:
        x, y, z = np.ptp(self.vertices_m, axis=0)
        return f"<Mesh of {len(self.faces):,} triangles, {x:.3g} x {y:.3g} x {z:.3g} m>"

    @property
    def centroid_m(self) -> Vector:
        return self._mass_properties[0]

    @property
    def inertia_per_kg_m2(self) -> NDArray[np.float64]:
        """That of a uniform solid, or of a thin shell if the mesh encloses no volume."""
        return self._mass_properties[1].copy()

    def reach_m(self, point: ArrayLike) -> float:
        return float(np.linalg.norm(self.vertices_m - np.asarray(point), axis=1).max())

    def triangles(self) -> Triangles:
        return self.vertices_m, self.faces

    @functools.cached_property
    def _mass_properties(self) -> tuple[Vector, NDArray[np.float64]]:
        origin = self.vertices_m.mean(axis=0)
        corners = (self.vertices_m - origin)[self.faces]
        volumes = np.einsum("ij,ij->i", corners[:, 0], np.cross(corners[:, 1], corners[:, 2])) / 6
        solid = _is_closed(self.faces) and abs(volumes.sum()) > 1e-9 * _areas(corners).sum() ** 1.5
        # Each face is a triangle, or the base of a tetrahedron whose fourth corner is the origin.
        weights, count = (volumes, 4) if solid else (_areas(corners), 3)
        weights = weights / weights.sum()
        sums = corners.sum(axis=1)
        centroid = weights @ sums / count
        second = sum((points.T * weights) @ points for points in (sums, *corners.swapaxes(0, 1)))
        spread = second / (count * (count + 1)) - np.outer(centroid, centroid)
        return as_vector(origin + centroid), np.trace(spread) * np.eye(3) - spread


def welded(vertices: Floats2D, faces: Ints2D, steps: int) -> Triangles:
    """Merge the vertices in each cell of a grid `steps` wide, and drop the faces that collapse."""
    used = np.zeros(len(vertices), bool)
    used[faces] = True
    points = vertices[used]
    cells = np.rint((points - points.min(axis=0)) * (steps / (np.ptp(points, axis=0).max() or 1.0)))
    _, cell_of = np.unique(cells.astype(np.int64) @ (1 << 42, 1 << 21, 1), return_inverse=True)
    sums = np.column_stack([np.bincount(cell_of, column) for column in points.T])
    faces = cell_of[np.cumsum(used)[faces] - 1]
    return sums / np.bincount(cell_of)[:, None], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _checked_faces(faces: ArrayLike, vertex_count: int) -> Ints2D:
    numbers = finite_array("the list of faces", faces, "", (-1, 3))
    if not 0 < len(numbers) <= MAX_TRIANGLES:
        raise InputError(f"the mesh has {len(numbers):,} triangles; it must have 1 to {MAX_TRIANGLES:,}")
    wrong = (numbers < 0) | (numbers >= vertex_count) | (numbers != np.rint(numbers))
    if wrong.any():
        raise InputError(f"a face names vertex {numbers[wrong][0]:g}; there are 0 to {vertex_count - 1}")
    return numbers.astype(np.int64)


def _areas(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2


def _is_closed(faces: Ints2D) -> bool:
    """Whether each edge is run through equally often in both directions."""
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    return np.array_equal(np.sort(starts << 32 | ends), np.sort(ends << 32 | starts))
