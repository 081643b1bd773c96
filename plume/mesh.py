"""The loads on a mesh: the flux through the pixels that its silhouette covers."""

import math

from dynamics.jit import kernel, routine
from dynamics.records import Floats, Floats2D, Record, view
from dynamics.shapes.raster import MOMENT, SKEW_RAD, WEIGHT, Axis, Raster, Weights, bounds, covered
from dynamics.shapes.silhouette import U0, U1, V0, V1, Wireframe, trace
from dynamics.vectors import ZERO, Vector, add_scaled, dot
from plume.cone import Catch, Spread, cone_at, loads_of, seen_from, share_within
from plume.model import Loads, Pose

WINDOW = 3.2  # pixels reach this beam coordinate; beyond lies 1e-5 of the flux

_WIDEST_SAMPLE = 0.05


class MeshInBeam(Record):
    spread: Spread
    wireframe: Wireframe
    raster: Raster
    passes: int  # grids at different angles, whose mean is taken: an edge can line up with only one


@routine
def mesh_loads(pose: Pose, words: Floats) -> Loads:
    mesh = view(MeshInBeam, words)
    range_m = range_of(mesh.wireframe, pose)
    if range_m <= -mesh.wireframe.radius_m:
        return ZERO, ZERO
    cone = cone_at(mesh.spread, range_m)
    segments = mesh.wireframe.segments[: silhouette(mesh.wireframe, cone[0], cone[1], pose)]
    catch, angle, turn = ZERO, 0.0, SKEW_RAD
    for _ in range(mesh.passes):
        _turn(segments, turn)
        angle, turn = angle + turn, 0.5 * math.pi / mesh.passes
        u, v, axial = _catch(mesh.raster, segments)
        u, v = _turned(u, v, math.cos(angle), -math.sin(angle))
        catch = add_scaled(catch, 1.0 / mesh.passes, (u, v, axial))
    return loads_of(catch, mesh.spread, cone, pose)


@kernel
def range_of(wireframe: Wireframe, pose: Pose) -> float:
    """The axial distance of the mesh's middle, which may be far from its origin."""
    return pose.centre_m[2] + dot(pose.body_axes[2], wireframe.middle_m)


@kernel
def silhouette(wireframe: Wireframe, apex_m: Vector, sharpness: float, pose: Pose) -> int:
    """Trace the silhouette in beam coordinates. Returns the number of segments."""
    eye_m, projection = seen_from(apex_m, sharpness, pose)
    return trace(wireframe, (eye_m, 1.0), projection, 1e-7 * wireframe.radius_m)


@routine
def weigh_by_flux(weights: Weights, axis: Axis) -> None:
    """The integrals of exp(-u^2) / sqrt(pi), and of u times it, across each pixel."""
    low, width, count = axis
    samples = int(width / _WIDEST_SAMPLE) + 1
    step = width / samples
    for pixel in range(count):
        weights[WEIGHT, pixel] = weights[MOMENT, pixel] = 0.0
    for sample in range(samples):
        for pixel in range(count):
            u = low + pixel * width + (sample + 0.5) * step
            flux = (1.0 - share_within(u * u)) * step / math.sqrt(math.pi)
            weights[WEIGHT, pixel] += flux
            weights[MOMENT, pixel] += flux * u


@kernel
def _catch(raster: Raster, segments: Floats2D) -> Catch:
    low_u, high_u, low_v, high_v = bounds(segments)
    u_axis, v_axis = _axis(low_u, high_u, raster), _axis(low_v, high_v, raster)
    if not (u_axis[1] > 0.0 and v_axis[1] > 0.0):
        return ZERO
    weigh_by_flux(raster.along_u, u_axis)
    weigh_by_flux(raster.along_v, v_axis)
    return covered(raster, segments, u_axis, v_axis)


@kernel
def _axis(low: float, high: float, raster: Raster) -> Axis:
    """All the pixels go where the target and the beam overlap."""
    low, count = max(low, -WINDOW), raster.along_u.shape[1]
    return low, (min(high, WINDOW) - low) / count, count


@kernel
def _turn(segments: Floats2D, angle: float) -> None:
    cosine, sine = math.cos(angle), math.sin(angle)
    for row in range(len(segments)):
        segments[row, U0], segments[row, V0] = _turned(segments[row, U0], segments[row, V0], cosine, sine)
        segments[row, U1], segments[row, V1] = _turned(segments[row, U1], segments[row, V1], cosine, sine)


@kernel
def _turned(u: float, v: float, cosine: float, sine: float) -> tuple[float, float]:
    return cosine * u - sine * v, sine * u + cosine * v
