"""Reads STL, OBJ and PLY files."""

import io
from pathlib import Path

import numpy as np

from dynamics.errors import InputError
from dynamics.files import read_bytes
from dynamics.shapes.primitives import Triangles

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
MAX_FILE_MB = 500


def read_mesh(path: str | Path, unit: str | None) -> Triangles:
    """The vertices, in metres, and the faces of a file."""
    import trimesh

    if (unit or "m") not in METRES_PER_UNIT:
        raise InputError(f"the mesh unit is {unit!r}; it must be one of {', '.join(METRES_PER_UNIT)}")
    content = io.BytesIO(read_bytes(path, "mesh file", MAX_FILE_MB))
    mesh = trimesh.load_mesh(content, Path(path).suffix[1:].lower(), process=False, skip_materials=True)
    return np.array(mesh.vertices) * METRES_PER_UNIT[unit or "m"], np.array(mesh.faces)
