"""The plots of a design."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from gnc.relative_motion import PLANES
from simulator.report.style import COLOURS, legend_above, panels, plain_log_labels, styled

if TYPE_CHECKING:
    from simulator.design.design import Design

PLANE_LABELS = {"in_plane": "in plane", "out_of_plane": "out of plane"}


@styled
def figures(design: "Design") -> dict[str, Figure]:
    drawn = {"sensitivities": _sensitivities(design), "poles": _poles(design), "mu": _mu(design)}
    axes = [axis for figure in drawn.values() for plot in figure.axes for axis in (plot.xaxis, plot.yaxis)]
    for axis in axes:
        if axis.get_scale() == "log":
            plain_log_labels(axis)
            axis.set_minor_locator(NullLocator())
    return drawn


def _band_rad_s(design: "Design") -> tuple[float, float]:
    grid = design._mu["performance_in_plane"].frequencies_rad_s
    return grid[grid > 0][0], grid[-1]


def _sensitivities(design: "Design") -> Figure:
    problem, frequencies = design._problem, np.geomspace(*_band_rad_s(design), 500)
    gamma = max(design.summary[f"flown_gamma_{plane}"] for plane in PLANES)
    allowed = gamma / math.hypot(problem.reference_m, problem.noise_m)
    rows = [
        ("S", design.sensitivity, "W1", problem.error_weight),
        ("T", design.complementary_sensitivity, "W3", problem.position_weight),
        ("KS (N/m)", design.control_sensitivity, "W2", problem.force_weight),
    ]
    figure, plots = panels(len(rows), 2.2)
    for plot, (label, system, weight_name, weight) in zip(plots, rows, strict=True):
        response = np.moveaxis(system(1j * frequencies), -1, 0)
        for colour, (plane, axes) in zip(COLOURS, PLANES.items(), strict=False):
            gains = np.linalg.svdvals(response[:, *np.ix_(axes, axes)])
            plot.loglog(frequencies, gains, color=colour)[0].set_label(PLANE_LABELS[plane])
        if weight:
            limit = allowed / weight.gain(frequencies)
            plot.loglog(frequencies, limit, "k--", label=f"limit set by {weight_name}")
        bottom, top = plot.get_ylim()
        plot.set(ylabel=label, ylim=(max(bottom, top * 1e-5), top))
        legend_above(plot)
    plots[-1].set_xlabel("frequency (rad/s)")
    return figure


def _poles(design: "Design") -> Figure:
    """Speed and damping, because the poles span too many decades for the complex plane."""
    figure, (plot,) = panels(1, 2.4)
    for label, system, marker in (
        ("closed loop", design.sensitivity, "x"),
        ("controller", design.controller, "o"),
    ):
        poles = system.poles()
        plot.semilogx(abs(poles), -np.cos(np.angle(poles)), marker, fillstyle="none", label=label)
    plot.axhline(0, color="black", linewidth=0.8)
    plot.margins(x=0.04, y=0.12)
    plot.set(xlabel="natural frequency (rad/s)", ylabel="damping ratio")
    legend_above(plot)
    return figure


def _mu(design: "Design") -> Figure:
    figure, plots = panels(2, 2.3)
    for plot, aim in zip(plots, ("performance", "stability"), strict=True):
        for colour, (plane, label) in zip(COLOURS, PLANE_LABELS.items(), strict=False):
            mu = design._mu[f"{aim}_{plane}"]
            frequencies = np.where(mu.frequencies_rad_s > 0, mu.frequencies_rad_s, np.nan)
            lower = np.where(mu.lower > 0, mu.lower, np.nan)
            plot.semilogx(frequencies, mu.upper, color=colour, label=f"{label}, upper")
            plot.semilogx(frequencies, lower, ".", color=colour, label=f"{label}, lower")
        plot.set_ylabel(f"mu, robust {aim}")
    plots[0].axhline(1, color="black", linestyle=":")
    plots[1].set(xlabel="frequency (rad/s)", ylim=(0, None), xlim=_band_rad_s(design))
    legend_above(plots[0])
    return figure
