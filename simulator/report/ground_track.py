"""The ground track over the coastlines."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from simulator.report.style import COLOURS, legend_above, panels

_LONGEST_JOINED_S = 180.0  # samples further apart are drawn as dots: a straight line would not be the track


def ground_track(history: Any) -> Figure:
    figure, (axes,) = panels(1, 4.48)
    axes.add_collection(LineCollection(_coastlines(), color="#8a97a3", linewidth=0.6))
    longitude, latitude, lit = history.longitude.values, history.latitude.values, history.sunlight.values >= 1
    joined = np.diff(history.time.values).max(initial=0) <= _LONGEST_JOINED_S
    style = {"linewidth": 1.1} if joined else {"linestyle": "", "marker": ".", "markersize": 4}
    for part, label, colour in ((lit, "sunlit", COLOURS[4]), (~lit, "in shadow", COLOURS[0])):
        drawn = part | np.r_[False, part[:-1]] if joined else part  # one more point closes the gap
        axes.plot(*_broken(longitude, np.where(drawn, latitude, np.nan)), color=colour, label=label, **style)
    axes.plot(longitude[0], latitude[0], "ko", markersize=5, label="start")
    axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 30), yticks=range(-90, 91, 30))
    axes.set(xlabel="Longitude (deg)", ylabel="Latitude (deg)")
    legend_above(axes)
    return figure


def _broken(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """The line with a gap wherever it crosses the date line or a pole."""
    jumps = np.flatnonzero(np.abs(np.diff(longitude)) > 90) + 1
    return np.insert([longitude, latitude], jumps, np.nan, axis=1)


def _coastlines() -> list[np.ndarray]:
    lines = Path(__file__).with_name("coastlines.txt").read_text(encoding="utf-8").splitlines()
    outlines = (np.array(line.split(), float).reshape(-1, 2) for line in lines if not line.startswith("#"))
    return [_broken(*outline.T).T for outline in outlines]
