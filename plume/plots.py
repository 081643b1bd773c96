"""Pictures of the loads, and of a target in the beam."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from dynamics.shapes import Shape
from dynamics.shapes.mesh import area_vectors
from dynamics.shapes.simplify import simplified
from dynamics.units import number, positive
from dynamics.vectors import ZERO
from plume.beam import Beam
from plume.cone import width_m
from plume.models import UNTURNED, loads, pose_of

_POINTS = 61
_MOST_TRIANGLES_DRAWN = 15_000
_BEAM_COLOUR = "#0072b2"


def plot_loads(
    beam: Beam,
    shape: Shape,
    quaternion: ArrayLike = UNTURNED,
    centre_of_mass: ArrayLike | None = None,
    *,
    range_m: float = 7.0,
    offset_m: float = 0.5,
) -> Figure:
    """Force and torque against range at `offset_m`, and against offset along x at `range_m`."""
    range_m, offset_m = positive("range_m", range_m, "m"), number("offset_m", offset_m, "m")
    reach_m = shape.reach_m(ZERO)
    ranges = np.linspace(min(1.2 * reach_m, range_m), 3 * range_m, _POINTS)
    offsets = np.linspace(-1, 1, _POINTS) * (reach_m + width_m(beam, np.array([range_m]))[0])
    cuts = (
        (ranges, [(offset_m, 0, z) for z in ranges], "Range, m", f"{offset_m:g} m off the axis"),
        (offsets, [(x, 0, range_m) for x in offsets], "Offset along x, m", f"At a range of {range_m:g} m"),
    )
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    grid = figure.subplots(2, 2, sharex="col", sharey="row")
    for column, (abscissa, positions, label, title) in zip(grid.T, cuts, strict=True):
        values = np.array([loads(beam, shape, at, quaternion, centre_of_mass) for at in positions])
        for axes, vectors in zip(column, values.swapaxes(0, 1), strict=True):
            axes.plot(abscissa, 1000 * vectors, label=["x", "y", "z (beam axis)"])
            axes.grid(alpha=0.3)
        column[0].set_title(title)
        column[1].set_xlabel(label)
    grid[0, 0].set_ylabel("Force, mN")
    grid[1, 0].set_ylabel("Torque, mN m")
    grid[0, 0].legend()
    return figure


def draw_in_beam(axes: Any, beam: Beam, shape: Shape, position: ArrayLike, quaternion: ArrayLike) -> None:
    """A side view, with the beam's axis to the right and its x axis up."""
    pose = pose_of(position, quaternion, ZERO)
    vertices, faces = shape.triangles()
    if len(faces) > _MOST_TRIANGLES_DRAWN:
        coarse = simplified(shape)
        vertices, faces = coarse.vertices_m.T, coarse.faces.astype(np.int64)
    corners = (vertices @ np.transpose(pose.body_axes) + pose.centre_m)[faces]
    corners = corners[np.argsort(corners[:, :, 1].mean(axis=1))]  # the viewer is at +y
    normals = area_vectors(corners)
    normals *= np.sign(normals[:, 1:2]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    greys = np.outer(0.55 + 0.35 * normals @ (0.3, 0.5, -0.8), (0.95, 0.97, 1.0))
    axes.add_collection(
        PolyCollection(
            list(corners[:, :, [2, 0]]), facecolors=greys, edgecolors=greys, linewidths=0.3, zorder=2
        )
    )
    ranges = np.linspace(0, max(corners[:, :, 2].max(), 0) + 0.5 * shape.reach_m(shape.centroid_m), _POINTS)
    widths = width_m(beam, ranges)
    for share in (0.25, 0.5, 0.75, 1.0):
        axes.fill_between(
            ranges, -share * widths, share * widths, color=_BEAM_COLOUR, alpha=0.12, linewidth=0
        )
    axes.plot(ranges, np.outer(widths, (1, -1)), color=_BEAM_COLOUR, linewidth=0.8, zorder=1)
    axes.set(xlabel="Along the beam, m", ylabel="Across the beam, m", aspect="equal")
    axes.autoscale_view()
