"""The edges at which a mesh folds over or ends, as seen from a point or along a direction.

Turn every triangle to face the eye and add up their borders. Inner edges cancel, and what is left
winds round each point of the view once for every triangle that covers it. This holds for any set of
triangles, open or closed, so nothing more is needed for self-shadowing.
"""

from typing import Annotated

import numpy as np
from numba import types
from numpy.typing import NDArray

from dynamics.jit import kernel, routine
from dynamics.records import Floats2D, Ints2D, Record
from dynamics.shapes.mesh import area_vectors
from dynamics.vectors import Matrix, Vector, add, add_scaled, apply, as_vector, norm, subtract

# Unsigned, so that Numba does not test each one for counting from the end.
Indices = Annotated[NDArray[np.uint32], types.uint32[:, ::1]]
Signs = Annotated[NDArray[np.int8], types.int8[::1]]

Eye = tuple[Vector, float]  # in body axes: a point and 1, or a direction and 0
Projection = tuple[Matrix, Vector]  # matrix p + vector = (u w, v w, w) for a body point p

U0, V0, U1, V1, TURNS = range(5)  # the columns of `segments`
_START, _END, _FACE, _OTHER_FACE = range(4)


class Wireframe(Record):
    vertices_m: Floats2D
    faces: Indices
    planes: Floats2D  # four rows: a face's normal, and its offset
    edges: Indices  # two vertices, and the places in `facing` of up to two faces
    middle_m: Vector
    radius_m: float  # of a sphere about the middle that holds the mesh
    # Scratch space
    facing: Signs  # +1 or -1 for each face, the opposite for each face, and a zero for no face
    folds: Indices
    segments: Floats2D


def wireframe_of(vertices_m: Floats2D, faces: Ints2D) -> Wireframe:
    normals = area_vectors(vertices_m[faces])
    edges = _edges(faces)
    middle_m = (vertices_m.min(axis=0) + vertices_m.max(axis=0)) / 2
    return Wireframe(
        vertices_m=vertices_m,
        faces=faces.astype(np.uint32),
        planes=np.vstack([normals.T, -np.einsum("ij,ij->i", normals, vertices_m[faces[:, 0]])]),
        edges=edges.astype(np.uint32),
        middle_m=as_vector(middle_m),
        radius_m=np.linalg.norm(vertices_m - middle_m, axis=1).max(),
        facing=np.zeros(2 * len(faces) + 1, np.int8),
        folds=np.empty((1, len(edges)), np.uint32),
        segments=np.empty((len(edges) + len(faces), 5)),
    )


def _edges(faces: Ints2D) -> Ints2D:
    """Pair up the sides of triangles. An edge of more than two triangles is listed more than once."""
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    keys, places = keys[order], order // 3 + len(faces) * (starts > ends)[order]
    first = np.flatnonzero((np.arange(len(keys)) - np.searchsorted(keys, keys)) % 2 == 0)
    paired = np.append(keys, -1)[first + 1] == keys[first]
    others = np.where(paired, np.append(places, 0)[first + 1], 2 * len(faces))
    return np.column_stack([keys[first] >> 32, keys[first] & 0xFFFFFFFF, places[first], others])


@routine
def trace(wireframe: Wireframe, eye: Eye, projection: Projection, nearest: float) -> int:
    """Fill `segments` with the silhouette edges of the part where w > nearest. Returns how many."""
    _face_eye(wireframe, eye)
    edges, facing, count = wireframe.edges, wireframe.facing, 0
    for fold in range(_find_folds(wireframe)):
        edge = wireframe.folds[0, fold]
        start = _vertex(wireframe, projection, edges[edge, _START])
        end = _vertex(wireframe, projection, edges[edge, _END])
        if start[2] <= nearest:
            if end[2] <= nearest:
                continue
            start = _cut(end, start, nearest)
        elif end[2] <= nearest:
            end = _cut(start, end, nearest)
        turns = facing[edges[edge, _FACE]] + facing[edges[edge, _OTHER_FACE]]
        _store(wireframe.segments, count, start, end, turns)
        count += 1
    if projected(projection, wireframe.middle_m)[2] - norm(projection[0][2]) * wireframe.radius_m <= nearest:
        count = _close_cuts(wireframe, projection, nearest, count)
    return count


@kernel
def projected(projection: Projection, point: Vector) -> Vector:
    return add(apply(projection[0], point), projection[1])


@kernel
def _face_eye(wireframe: Wireframe, eye: Eye) -> None:
    (x, y, z), w = eye
    planes, count = wireframe.planes, len(wireframe.faces)
    forward, backward = wireframe.facing, wireframe.facing[count:]
    for face in range(count):
        height = planes[0, face] * x + planes[1, face] * y + planes[2, face] * z + planes[3, face] * w
        forward[face] = 1 if height > 0.0 else -1
    for face in range(count):
        backward[face] = -forward[face]


@kernel
def _find_folds(wireframe: Wireframe) -> int:
    edges, facing, folds, count = wireframe.edges, wireframe.facing, wireframe.folds, 0
    for edge in range(len(edges)):
        folds[0, np.uint64(count)] = edge  # kept only if the count moves on: there is no branch to mispredict
        count += facing[edges[edge, _FACE]] + facing[edges[edge, _OTHER_FACE]] != 0
    return count


@kernel
def _close_cuts(wireframe: Wireframe, projection: Projection, nearest: float, count: int) -> int:
    """Add the new border of each triangle that the near plane cuts."""
    for face in range(len(wireframe.faces)):
        start = leaving = entering = _vertex(wireframe, projection, wireframe.faces[face, 2])
        is_cut = False
        for corner in range(3):
            end = _vertex(wireframe, projection, wireframe.faces[face, corner])
            if start[2] > nearest >= end[2]:
                leaving, is_cut = _cut(start, end, nearest), True
            elif end[2] > nearest >= start[2]:
                entering = _cut(end, start, nearest)
            start = end
        if is_cut:
            _store(wireframe.segments, count, leaving, entering, wireframe.facing[face])
            count += 1
    return count


@kernel
def _vertex(wireframe: Wireframe, projection: Projection, vertex: int) -> Vector:
    points = wireframe.vertices_m
    return projected(projection, (points[vertex, 0], points[vertex, 1], points[vertex, 2]))


@kernel
def _cut(kept: Vector, lost: Vector, nearest: float) -> Vector:
    x, y, _ = add_scaled(kept, (kept[2] - nearest) / (kept[2] - lost[2]), subtract(lost, kept))
    return x, y, nearest


@kernel
def _store(segments: Floats2D, row: int, start: Vector, end: Vector, turns: int) -> None:
    segments[row, U0], segments[row, V0] = start[0] / start[2], start[1] / start[2]
    segments[row, U1], segments[row, V1] = end[0] / end[2], end[1] / end[2]
    segments[row, TURNS] = turns
