"""Time in a run is SI seconds from its epoch. This turns it into TT and UTC, across leap seconds."""

from datetime import UTC, datetime

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from dynamics.constants import DAY_S

MJD_ZERO = 2400000.5
_TT_MINUS_TAI_S = 32.184
_MJD_EPOCH = datetime(1858, 11, 17, tzinfo=UTC)


class Clock:
    """Dates are two-part Julian dates, as ERFA takes them."""

    def __init__(self, epoch: datetime) -> None:
        since = epoch - _MJD_EPOCH
        self.epoch = epoch
        self._day, self._second = since.days, since.seconds + since.microseconds / 1e6
        self._tai_second = self._second + tai_minus_utc_s(self._day + self._second / DAY_S)

    def tai(self, elapsed_s: ArrayLike) -> tuple[float, NDArray[np.float64]]:
        return MJD_ZERO + self._day, (self._tai_second + np.asarray(elapsed_s)) / DAY_S

    def tt(self, elapsed_s: ArrayLike) -> tuple[float, NDArray[np.float64]]:
        return self.tai(np.asarray(elapsed_s) + _TT_MINUS_TAI_S)

    def utc(self, elapsed_s: ArrayLike) -> NDArray[np.datetime64]:
        """Calendar times. NumPy has no 23:59:60, so a leap second repeats the second next to it."""
        tai_second = self._tai_second + np.asarray(elapsed_s, float)
        second = tai_second
        for _ in range(2):  # the offset is tabulated against UTC, which is the unknown
            second = tai_second - tai_minus_utc_s(self._day + second / DAY_S)
        midnight = np.datetime64(_MJD_EPOCH.date()) + np.timedelta64(self._day, "D")
        return midnight + np.round(second * 1e6).astype("timedelta64[us]")


def tai_minus_utc_s(mjd_utc: ArrayLike) -> NDArray[np.float64]:
    """Past the last announced leap second the offset stays as it is."""
    # The bare ufuncs return their status, where the wrappers would warn of every "dubious year".
    *calendar, _ = erfa.ufunc.jd2cal(MJD_ZERO, mjd_utc)
    return erfa.ufunc.dat(*calendar)[0]
