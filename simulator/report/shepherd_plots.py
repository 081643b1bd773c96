"""The figures of a shepherd run against time."""

import numpy as np
from matplotlib.figure import Figure

from simulator.report.style import COLOURS, legend_above
from simulator.report.timeline import Timeline


def relative_position(timeline: Timeline) -> Figure:
    history = timeline.history
    figure, stack = timeline.figure("x radial (m)", "y along track (m)", "z normal (m)")
    for index, axes in enumerate(stack):
        timeline.line(axes, history.relative_position[:, index], color=COLOURS[index])
        timeline.line(axes, history.station[:, index], color="black", linestyle=":", label="station")
    legend_above(stack[0])
    return figure


def station_error(timeline: Timeline) -> Figure:
    figure, (axes,) = timeline.figure("Error (m)")
    timeline.components(axes, timeline.history.relative_position - timeline.history.station)
    legend_above(axes)
    return figure


def beam_loads(timeline: Timeline) -> Figure:
    history = timeline.history
    figure, (force, torque) = timeline.figure("Force (mN)", "Torque (mN m)")
    timeline.components(force, 1e3 * history.beam_force)
    timeline.components(torque, np.round(1e3 * history.beam_torque.values, 12))  # or rounding noise is drawn
    legend_above(force)
    return figure


def tumble(timeline: Timeline) -> Figure:
    figure, (axes,) = timeline.figure("Rate (deg/s)")
    rates = np.degrees(timeline.history.tumble_rate.values)
    timeline.line(axes, np.linalg.norm(rates, axis=1), color="black", label="total", zorder=3)
    timeline.components(axes, rates, ("body x", "body y", "body z"))
    legend_above(axes)
    return figure


def altitude(timeline: Timeline) -> Figure:
    history = timeline.history
    figure, (mean, both) = timeline.figure("Orbit average (km)", "Geodetic (km)")
    timeline.line(mean, history.mean_altitude / 1e3, linewidth=1.5)
    timeline.line(both, history.altitude / 1e3, color=COLOURS[5])
    return figure


def thrusters(timeline: Timeline) -> Figure:
    history = timeline.history
    figure, (command, impulse, ions) = timeline.figure("Command (N)", "Impulse (N s)", "Compensation (mN)")
    timeline.components(command, history.control_force)
    timeline.components(impulse, history.hydrazine_impulse)
    legend_above(command)
    timeline.line(ions, 1e3 * history.compensation_thrust, color=COLOURS[3])
    return figure


def propellant(timeline: Timeline) -> Figure:
    figure, (hydrazine, xenon) = timeline.figure("Hydrazine (kg)", "Xenon (kg)")
    timeline.line(hydrazine, timeline.history.hydrazine, linewidth=1.5)
    timeline.line(xenon, timeline.history.xenon, color=COLOURS[3], linewidth=1.5)
    return figure
