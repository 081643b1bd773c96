from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from astropy import units
from astropy.time import Time

from dynamics import InputError
from dynamics.elements import Elements, elements_from_state, state_from_elements
from scenarios import load
from simulator import orbit_overrides

bodies = pytest.importorskip("boinor.bodies")
Planes = pytest.importorskip("boinor.frames").Planes
Orbit = pytest.importorskip("boinor.twobody").Orbit

POSITION_M, VELOCITY_M_S = np.array([4e6, -3e6, 5e6]), np.array([4.5e3, 6e3, 100.0])


def orbit_of(epoch, plane=Planes.EARTH_EQUATOR, attractor=bodies.Earth):
    return Orbit.from_vectors(attractor, POSITION_M * units.m, VELOCITY_M_S * units.m / units.s, epoch, plane)


def test_overrides_load_with_the_epoch_in_utc():
    table = {"duration_s": 60, "orbit": {"altitude_km": 640}, "debris": {"mass_kg": 1000, "radius_m": 1}}
    scenario = load(table, orbit_overrides(orbit_of(Time("2024-05-10T06:01:09.184", scale="tt"))))
    assert scenario.epoch == datetime(2024, 5, 10, 6, tzinfo=UTC)
    assert scenario.orbit.state == pytest.approx([*POSITION_M, *VELOCITY_M_S], rel=1e-14)


def test_an_ecliptic_orbit_is_turned_to_the_equator():
    state = orbit_overrides(orbit_of(Time("2060-01-01", scale="tt"), Planes.EARTH_ECLIPTIC))["orbit.state"]
    to_ecliptic = erfa.ecm06(erfa.DJ00, 0.0)
    assert state == pytest.approx([*POSITION_M @ to_ecliptic, *VELOCITY_M_S @ to_ecliptic], abs=1e-5, rel=0)


def test_an_earth_fixed_orbit_uses_the_real_orientation():
    epoch = Time("2024-05-10T06:01:09.184", scale="tt")
    state = orbit_overrides(orbit_of(epoch, Planes.BODY_FIXED))["orbit.state"]
    x = (0.74571871270228929, -0.666258655855, -0.00173350048403)  # ITRF's axes by Orekit
    z = (0.00235767507541, 3.70227945211e-05, 0.99999721999491)
    assert state[:3] == pytest.approx(POSITION_M @ [x, np.cross(z, x), z], abs=0.1, rel=0)


def test_refusals():
    with pytest.raises(InputError, match="attractor is Mars"):
        orbit_overrides(orbit_of(Time("2024-01-01"), attractor=bodies.Mars))
    with pytest.raises(InputError, match="leap second"):
        orbit_overrides(orbit_of(Time("2016-12-31T23:59:60.5")))
    with pytest.raises(InputError, match="of type list"):
        orbit_overrides([7e6, 0, 0, 0, 7.5e3, 0])


def test_elements_agree_with_boinor():
    rv2coe = pytest.importorskip("boinor.core.elements").rv2coe.py_func  # compiling it takes ten seconds
    random = np.random.default_rng(0)
    for values in random.uniform((7e6, 0.001, 0.01, 0, 0, 0), (4e7, 0.9, 3.13, 6.28, 6.28, 6.28), (20, 6)):
        state = state_from_elements(Elements(*values))
        parameter_m, eccentricity, *angles = rv2coe(bodies.Earth.k.si.value, state[:3], state[3:])
        expected = [parameter_m / (1 - eccentricity**2), eccentricity, *np.mod(angles, 2 * np.pi)]
        assert values == pytest.approx(expected, rel=1e-9)
        assert elements_from_state(state) == pytest.approx(expected, rel=1e-9)
