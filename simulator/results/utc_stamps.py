"""UTC as ISO 8601 text, which unlike NumPy's times can name a leap second."""

import erfa
import numpy as np
from numpy.typing import NDArray

from dynamics.time import Clock

_STAMP = "%04d-%02d-%02dT%02d:%02d:%02d.%06d"


def utc_stamps(clock: Clock, elapsed_s: NDArray[np.float64]) -> list[str]:
    """To the microsecond, as in 2016-12-31T23:59:60.500000."""
    # The bare ufuncs return their status, where the wrappers would warn of every "dubious year".
    *utc, _ = erfa.ufunc.taiutc(*clock.tai(elapsed_s))
    *date, time, _ = erfa.ufunc.d2dtf("UTC", 6, *utc)
    fields = (*date, *(time[name] for name in "hmsf"))
    return [_STAMP % row for row in zip(*(field.tolist() for field in fields), strict=True)]
