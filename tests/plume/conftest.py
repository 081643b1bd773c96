"""Two ways to find the loads that share nothing with the product's."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation


def _width(beam, z):
    """The beam's radius and its slope."""
    slope = np.tan(np.radians(beam.half_angle_deg))
    if beam.model == "cone":
        return slope * z, slope
    # The second-order form, w w'' = 6 / M^2.
    solution = solve_ivp(
        lambda _, w: (w[1], 6 / beam.mach**2 / w[0]),
        (0, z.max()),
        (beam.exit_radius_m, slope),
        dense_output=True,
        rtol=1e-10,
        atol=1e-12,
    )
    return solution.sol(z)


@pytest.fixture(scope="session")
def surface_integral():
    """dF = m n U (-V . U) ds summed over small triangles of a convex surface; torque about its origin."""

    def integrate(beam, surface, position, quaternion):
        turn = Rotation.from_quat(quaternion, scalar_first=True)
        arms, areas = turn.apply(surface.triangles_center.copy()), turn.apply(surface.triangles_cross / 2)
        x, y, z = (arms + position).T
        width, slope = _width(beam, z)
        flow = np.column_stack([x * slope / width, y * slope / width, np.ones_like(z)])
        flux = 3 * beam.thrust_n / (np.pi * width**2) * np.exp(-3 * (x * x + y * y) / width**2)
        forces = (flux * np.maximum(-(flow * areas).sum(axis=1), 0))[:, None] * flow
        return forces.sum(axis=0), np.cross(arms, forces).sum(axis=0)

    return integrate


@pytest.fixture(scope="session")
def ray_fan():
    """The force of a cone from rays of equal flux, each tested against every triangle."""

    def cast(beam, mesh, position, quaternion, rays=200_000):
        index = np.arange(rays) + 0.5
        slopes = np.tan(np.radians(beam.half_angle_deg)) * np.sqrt(-np.log(index / rays) / 3)
        angles = index * np.pi * (3 - np.sqrt(5))
        directions = np.stack([slopes * np.cos(angles), slopes * np.sin(angles), np.ones(rays)])
        vertices, faces = mesh.triangles()
        placed = Rotation.from_quat(quaternion, scalar_first=True).apply(vertices.copy()) + position
        hit = np.zeros(rays, bool)
        for corners in placed[faces]:  # a ray hits if it is a positive sum of the corners
            hit |= (np.linalg.inv(corners.T) @ directions >= 0).all(axis=0)
        return beam.thrust_n * directions[:, hit].sum(axis=1) / rays

    return cast
