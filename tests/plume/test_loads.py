import math

import astropy.units as u
import numpy as np
import pytest
import trimesh
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

from dynamics import Box, Cylinder, InputError, Mesh, Sphere
from plume import Beam, loads
from simulator.validation.plume import checks

BEAM = Beam(1.0, 7.0)
SOUP = Mesh(np.random.default_rng(1).uniform(-1.5, 1.5, (18, 3)), np.arange(18).reshape(-1, 3))
SHAPES = [Sphere(1.32), Cylinder(1.1, 2.6), Box((1.0, 1.5, 2.0)), SOUP]


def poses(count, seed=0):
    """Beams from a needle to nearly flat; targets far, near, beside, round and behind the apex."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        beam = Beam(1.0, rng.choice([0.2, 3, 7, 15, 30, 60]))
        z = rng.choice([rng.uniform(-2, 2), rng.uniform(2, 6), 10 ** rng.uniform(0.5, 3)])
        across = rng.uniform(-1, 1, 2) * (1.5 + abs(z) * beam.exit_slope)
        yield beam, np.array([*across, z]), rng.normal(size=4)


def sphere_by_rays(beam, radius, offset, z):
    """Radial and axial force, integrating each half-plane through the axis between its two grazing rays."""
    k, tangent = 3 / beam.exit_slope**2, math.sqrt(offset**2 + z**2 - radius**2)

    def half_plane(azimuth, part):
        across = offset * math.cos(azimuth)
        middle, half = math.atan2(across, z), math.acos(min(tangent / math.hypot(across, z), 1))
        ends = [
            math.sqrt(k) * math.tan(min(max(angle, 0), math.pi / 2))
            for angle in (middle - half, middle + half)
        ]
        if part == "axial":
            return (math.exp(-(ends[0] ** 2)) - math.exp(-(ends[1] ** 2))) / math.pi
        near, far = (math.sqrt(math.pi) / 2 * math.erf(s) - s * math.exp(-s * s) for s in ends)
        return (far - near) * math.cos(azimuth) / math.pi / math.sqrt(k)

    last = math.pi if offset < radius and z > 0 else math.asin(min(radius / offset, 1))
    return [quad(half_plane, 0, last, (part,), epsabs=1e-10, limit=400)[0] for part in ("radial", "axial")]


def test_reference_rows_and_closed_forms():
    rows = list(checks())
    assert len(rows) == 18
    assert [row.name for row in rows if row.verdict != "pass"] == []


@pytest.mark.parametrize("radius", [0.01, 1.32])
def test_sphere_at_any_pose(radius):
    for beam, (x, y, z), _ in poses(250):
        offset = math.hypot(x, y)
        if math.hypot(offset, z) > radius:
            radial, axial = sphere_by_rays(beam, radius, offset, z)
            expected = radial * x / offset, radial * y / offset, axial
            assert loads(beam, Sphere(radius), (x, y, z))[0] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("shape", "sides"),
    [(Box((1.0, 1.5, 2.0)), ()), (Cylinder(1.1, 2.6), (1024,)), (Cylinder(0.2, 9), (512,))],
)
def test_contour_and_pixels_agree_at_any_pose(shape, sides):
    mesh = Mesh(*shape.triangles(*sides))
    for beam, *pose in poses(30):
        assert loads(beam, mesh, *pose)[0] == pytest.approx(loads(beam, shape, *pose)[0], abs=2e-4)


@pytest.mark.parametrize(
    "position", [(0.5, 0, 8), (0.5, 0.75, 8), (0, 0, 1.001), (0.6, 0, 0), (0.5, 0.75, 1.5)]
)
def test_faces_and_edges_in_line_with_the_beam(position):
    box = Box((1.0, 1.5, 2.0))
    x, y, z = position
    front = max(z - 1, 1e-9) * BEAM.exit_slope / math.sqrt(3)
    if x <= 0.5:  # only the front face is lit
        expected = math.prod(
            (math.erf((c + h) / front) - math.erf((c - h) / front)) / 2 for c, h in ((x, 0.5), (y, 0.75))
        )
        assert loads(BEAM, box, position)[0][2] == pytest.approx(expected, abs=1e-6)
    assert loads(BEAM, Mesh(*box.triangles()), position)[0] == pytest.approx(
        loads(BEAM, box, position)[0], abs=2e-4
    )


def test_open_crossing_triangles_against_rays(ray_fan):
    for beam, *pose in poses(12):
        assert loads(beam, SOUP, *pose)[0] == pytest.approx(ray_fan(beam, SOUP, *pose), abs=4e-4)


def test_beam_passes_through_a_hole():
    ring = trimesh.creation.annulus(0.5, 1.0, 1e-4, sections=512)
    k = 3 / BEAM.exit_slope**2
    force, _ = loads(BEAM, Mesh(ring.vertices, ring.faces), (0, 0, 10))
    assert force[2] == pytest.approx(math.exp(-k * 0.05**2) - math.exp(-k * 0.1**2), abs=1e-4)


@pytest.mark.parametrize("shape", SHAPES[:3])
def test_apex_inside_and_target_behind(shape):
    for solid in (shape, Mesh(*shape.triangles())):
        assert loads(BEAM, solid, (0.1, 0.2, -0.1), (1, 2, 3, 4))[0] == pytest.approx((0, 0, 1), abs=1e-4)
        assert not np.any(loads(BEAM, solid, (0, 0, -7)))


@pytest.mark.parametrize("shape", SHAPES)
def test_invariants(shape):
    rng = np.random.default_rng(2)
    for beam, position, quaternion in poses(15 if shape is SOUP else 80, seed=3):
        centre, attitude = rng.normal(size=3), Rotation.from_quat(quaternion, scalar_first=True)
        force, torque = loads(beam, shape, position, quaternion, centre)
        assert force[2] >= 0 and np.linalg.norm(force) <= beam.thrust_n * (1 + 1e-9)
        about_apex = torque + np.cross(position + attitude.apply(centre), force)
        assert about_apex == pytest.approx(np.zeros(3), abs=1e-11)
        spin = Rotation.from_rotvec((0, 0, rng.uniform(0, 7)))
        turned, _ = loads(beam, shape, spin.apply(position), (spin * attitude).as_quat(scalar_first=True))
        assert turned == pytest.approx(spin.apply(force), abs=3e-4 if shape is SOUP else 1e-6)


def test_quantities_and_defaults():
    plain = loads(Beam(0.031, 7), Box((1, 1.5, 2)), (0.5, 0, 7), (1, 0, 0, 0), (0, 0, 0))
    beam = Beam(31 * u.mN, math.radians(7) * u.rad)
    with_units = loads(beam, Box([100, 150, 200] * u.cm), (50 * u.cm, 0 * u.m, 0.007 * u.km))
    assert np.array(with_units) == pytest.approx(np.array(plain))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Beam(-1, 7), "thrust_n is -1"),
        (lambda: Beam(1, 90), "half_angle_deg is 90; it must be above 0 and below 90"),
        (lambda: Beam(1 * u.m, 7), "thrust_n: 1.0 m cannot be converted to N"),
        (lambda: Beam(1, 7, "fan"), "cone, finite_mach"),
        (lambda: Beam(1, 7, "finite_mach"), "needs mach"),
        (lambda: Beam(1, 7, mach=0.5), "mach is 0.5"),
        (lambda: loads(BEAM, SOUP, (0, 7)), "position is .* 3 numbers"),
        (lambda: loads(BEAM, SOUP, (0, math.nan, 7)), "position holds nan"),
        (lambda: loads(BEAM, SOUP, (0, 0, 7), (0, 0, 0, 0)), "quaternion is zero"),
        (lambda: loads(SOUP, BEAM, (0, 0, 7)), "not Mesh and Beam"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
