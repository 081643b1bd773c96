"""Chooses the model of the loads for a beam and a shape."""

import numpy as np
from numpy.typing import ArrayLike

from dynamics.errors import InputError
from dynamics.quaternions import rotation_matrix
from dynamics.records import Floats
from dynamics.shapes import Shape, Sphere
from dynamics.units import finite_array
from dynamics.vectors import as_vector
from plume.beam import Beam
from plume.coefficient import PointInBeam, coefficient_loads
from plume.cone import spread_of
from plume.model import LoadModel, Pose
from plume.sphere import SphereInBeam, sphere_loads


def surface_model(beam: Beam, shape: Shape) -> LoadModel:
    """The momentum of every ion that meets the surface."""
    if isinstance(shape, Sphere):
        return LoadModel(sphere_loads, SphereInBeam(spread=spread_of(beam), radius_m=shape.radius_m))
    raise NotImplementedError(f"the loads on {shape}")


def coefficient_model(beam: Beam, area_m2: float, coefficient: float) -> LoadModel:
    """Coefficient x area x the beam's dynamic pressure. A coefficient of 2 absorbs the ions."""
    return LoadModel(
        coefficient_loads, PointInBeam(spread=spread_of(beam), drag_area_m2=coefficient * area_m2)
    )


def pose_of(position: ArrayLike, quaternion: ArrayLike, centre_of_mass: ArrayLike) -> Pose:
    """A pose from the arguments of `loads`."""
    centre_m = finite_array("position", position, "m", (3,))
    turn = finite_array("quaternion", quaternion, "", (4,))
    if not turn.any():
        raise InputError("quaternion is zero; (1, 0, 0, 0) leaves the body axes along the beam's")
    body_axes = rotation_matrix(tuple(turn / np.linalg.norm(turn)))
    offset_m = np.array(body_axes) @ finite_array("centre_of_mass", centre_of_mass, "m", (3,))
    return Pose(
        centre_m=as_vector(centre_m), centre_of_mass_m=as_vector(centre_m + offset_m), body_axes=body_axes
    )


def loads(
    beam: Beam,
    shape: Shape,
    position: ArrayLike,
    quaternion: ArrayLike = (1.0, 0.0, 0.0, 0.0),
    centre_of_mass: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """The beam's force in N, and its torque in N m about the centre of mass, both in beam axes.

    The beam leaves the origin along +z. `position` is the shape's body origin in metres, `quaternion`
    (w, x, y, z) turns body axes into beam axes, and `centre_of_mass` is in body axes (by default the
    shape's centroid).
    """
    function, data = surface_model(beam, shape)
    pose = pose_of(position, quaternion, shape.centroid_m if centre_of_mass is None else centre_of_mass)
    force_n, torque_n_m = function(pose, data.words)
    return np.array(force_n), np.array(torque_n_m)
