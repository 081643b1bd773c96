"""Plots of a shepherd run against time, with eclipses shaded and phases marked."""

import json
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from dynamics.constants import DAY_S
from simulator.report.style import COLOURS, SHADE, panels

_AXIS_LABELS = ("x radial", "y along track", "z normal")
_MOST_SHADED_ECLIPSES = 150  # more would merge into a grey wall
_MOST_POINTS = 2400  # two for each pixel across


class Timeline:
    """Makes figures of the stretch of a result from `start_s` to `end_s`."""

    def __init__(self, result: Any, start_s: float = 0.0, end_s: float = np.inf) -> None:
        self.history = result.history.sel(time=slice(start_s, end_s))
        times_s = self.history.time.values
        self._unit, self._unit_s = _time_unit(times_s[-1])
        self._times = times_s / self._unit_s
        eclipses_s = _eclipses_s(result.history)
        in_view = (eclipses_s[:, 1] > times_s[0]) & (eclipses_s[:, 0] < times_s[-1])
        self._eclipses = eclipses_s[in_view] / self._unit_s
        self._phase_starts = np.array(phase_starts_s(result.history)[1:]) / self._unit_s

    @property
    def shades_eclipses(self) -> bool:
        return len(self._eclipses) <= _MOST_SHADED_ECLIPSES

    def figure(self, *labels: str) -> tuple[Figure, list[Any]]:
        """One panel for each label."""
        figure, stack = panels(len(labels), 1.45 if len(labels) > 2 else 1.8)
        for axes, label in zip(stack, labels, strict=True):
            axes.set_ylabel(label)
            axes.yaxis.set_label_coords(-0.065, 0.5)
            axes.locator_params(axis="y", nbins=4)
            if self.shades_eclipses:
                boxes = [[(start, 0), (end, 0), (end, 1), (start, 1)] for start, end in self._eclipses]
                bands = PolyCollection(
                    boxes, color=SHADE, linewidth=0, zorder=0, transform=axes.get_xaxis_transform()
                )
                axes.add_collection(bands, autolim=False)
            for start in self._phase_starts:
                axes.axvline(start, color="black", linestyle="--", linewidth=0.8)
        for axes in stack[:-1]:
            axes.xaxis.set_visible(False)  # ticks are what takes the time to draw
        if len(self._times) > 1:
            stack[-1].set_xlim(self._times[0], self._times[-1])
        stack[-1].set_xlabel(f"Time from the epoch ({self._unit})")
        return figure, stack

    def line(self, axes: Any, values: Any, **style: Any) -> None:
        kept = _extremes(np.asarray(values))
        axes.plot(self._times[kept], np.asarray(values)[kept], **{"linewidth": 0.9} | style)

    def components(self, axes: Any, vectors: Any, labels: tuple[str, ...] = _AXIS_LABELS) -> None:
        for values, label, colour in zip(np.asarray(vectors).T, labels, COLOURS, strict=False):
            self.line(axes, values, label=label, color=colour, alpha=0.85)


def phase_starts_s(history: Any) -> list[float]:
    return json.loads(history.attrs["phase_starts_s"])


def _eclipses_s(history: Any) -> np.ndarray:
    """Rows of penumbra entry and exit, cut off at the ends of the run."""
    is_outer = np.isin(history.shadow_event, ["penumbra entry", "penumbra exit"])
    edges = history.shadow_time.values[is_outer].tolist()
    if history.sunlight.values[0] < 1:
        edges.insert(0, 0.0)
    if len(edges) % 2:
        edges.append(history.time.values[-1])
    return np.reshape(edges, (-1, 2))


def _time_unit(end_s: float) -> tuple[str, float]:
    if end_s > 2 * DAY_S:
        return "days", DAY_S
    return ("hours", 3600.0) if end_s > 7200 else ("minutes", 60.0)


def _extremes(values: np.ndarray) -> np.ndarray:
    """Indices that thin a long series but keep its peaks: the least and greatest in each bin."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    width = -(-2 * len(values) // _MOST_POINTS)
    bins = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(bins))
    return np.unique([0, *(starts + bins.argmin(axis=1)), *(starts + bins.argmax(axis=1)), len(values) - 1])
