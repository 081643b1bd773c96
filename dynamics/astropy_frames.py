"""Astropy's frame transforms, with no downloads. Slow to import."""

import contextlib
import warnings
from collections.abc import Iterator

from astropy import units
from astropy.coordinates import GCRS, BaseCoordinateFrame
from astropy.utils import iers
from erfa import ErfaWarning


@contextlib.contextmanager
def offline(earth_fixed: bool = False) -> Iterator[None]:
    """For transforms at any date. The user's settings return afterwards."""
    # Between inertial frames the Earth's orientation cancels, so zeros serve, which load at once.
    pole = [0.0, 0.0] * units.arcsec
    zeros = {"MJD": [-1e6, 1e6] * units.day, "UT1_UTC": [0.0, 0.0] * units.s, "PM_x": pole, "PM_y": pole}
    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        contextlib.nullcontext() if earth_fixed else iers.earth_orientation_table.set(iers.IERS_B(zeros)),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*dubious year", ErfaWarning)
        yield


def gcrf_state(point: BaseCoordinateFrame) -> tuple[float, ...]:
    """Position in m and velocity in m/s."""
    gcrs = point.transform_to(GCRS(obstime=point.obstime))
    position, velocity = gcrs.cartesian.xyz, gcrs.velocity.d_xyz
    return *position.to_value(units.m).tolist(), *velocity.to_value(units.m / units.s).tolist()
