"""The report of a flexible structure's run."""

import contextlib
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from dynamics.errors import InputError, ModelWarning, SimulationError
from scenarios.loader import load
from simulator.engine.structure.flight import StructureFlight
from simulator.report.numbers import shown
from simulator.report.page import Block, Plot, Table, Tiles, provenance, render
from simulator.report.style import COLOURS, SHADE, legend_above, panels, styled

if TYPE_CHECKING:
    import xarray as xr

    from simulator.results.result import Result

_MAX_COMPARISON_STEPS = 400_000
_MAX_MODE_PANELS = 12
_CAPTIONS = {
    "hub_angle": (
        "Hub angle, with and without active damping",
        "The other setting is flown with the same seed, for at most the first "
        f"{_MAX_COMPARISON_STEPS:,} control periods, and is left out if it cannot be flown.",
    ),
    "hub_vibration": (
        "Vibration of the hub",
        "The hub angle less the rigid angle: the part due to the modes.",
    ),
    "modes": (
        "Modes and their estimates",
        "No sensor sees a mode. An estimate is zero while the computer listens.",
    ),
    "frequency_errors": (
        "Frequency errors",
        "The band is the filter's own 2 sigma. A poor start is off the scale.",
    ),
    "gimbal": ("Gimbal angle", ""),
    "filter_states": (
        "Size of the filter",
        "It grows with each mode, and drops each parameter once it is known.",
    ),
}


@styled
def figures(result: "Result") -> dict[str, Figure]:
    history, runs = result.history, _with_and_without(result)
    plots = {"hub_angle": _compared({label: run.hub_angle for label, run in runs.items()})}
    if history.sizes["mode"]:
        shown_modes = history.isel(mode=slice(_MAX_MODE_PANELS))
        plots["hub_vibration"] = _compared(
            {label: run.hub_angle - run.rigid_angle for label, run in runs.items()}
        )
        plots["modes"] = _modes(shown_modes)
        plots["frequency_errors"] = _frequency_errors(
            shown_modes, result.scenario.criteria.frequency_tolerance
        )
    plots["gimbal"] = _by_channel(np.degrees(history.gimbal_angle), "deg")
    if (history.filter_states != history.filter_states[0]).any():
        plots["filter_states"] = _by_channel(history.filter_states, "states")
    for figure in plots.values():
        _finish(figure, result)
    return plots


def page(result: "Result") -> str:
    summary = result.summary
    tiles = [
        ("Decay time", _time(summary, "decay_time_s", "decayed"), "s"),
        ("Identified after", _time(summary, "identification_time_s", "identified"), "s"),
        ("Frequency error", _percent(summary["frequency_error"]), "%"),
        ("Largest gimbal angle", summary["max_gimbal_deg"], "deg"),
    ]
    blocks: list[Block] = [Tiles(tiles)]
    if result.scenario.stages:
        blocks.append(_stage_table(result))
    blocks += [Plot(_CAPTIONS[name][0], plot, _CAPTIONS[name][1]) for name, plot in figures(result).items()]
    return render(result.scenario.name, result.scenario.description, blocks + provenance(result))


def _time(summary: dict[str, Any], name: str, reached: str) -> str:
    return ("" if summary[reached] == "yes" else "over ") + shown(summary[name])


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def _stage_table(result: "Result") -> Table:
    summary, starts = result.summary, [0.0, *(stage.time_s for stage in result.scenario.stages)]
    rows = [
        (
            number,
            start_s,
            _time(summary, f"stage_{number}_identification_time_s", f"stage_{number}_identified"),
            _time(summary, f"stage_{number}_decay_time_s", f"stage_{number}_decayed"),
            _percent(summary[f"stage_{number}_frequency_error"]),
        )
        for number, start_s in enumerate(starts)
        if f"stage_{number}_decayed" in summary
    ]
    header = ["Stage", "Starts at (s)", "Identified after (s)", "Decayed after (s)", "Frequency error (%)"]
    return Table("Stages", header, rows)


def _with_and_without(result: "Result") -> "dict[str, xr.Dataset]":
    """The run's history and that of the opposite setting, which only a report needs and so pays for."""
    active = result.scenario.controller.active_damping
    runs = {active: result.history}
    with (
        warnings.catch_warnings(action="ignore", category=ModelWarning),
        contextlib.suppress(InputError, SimulationError),
    ):
        other = StructureFlight(load(result.scenario, {"controller.active_damping": not active}))
        other.advance(_MAX_COMPARISON_STEPS)
        runs[not active] = other.history()
    return {"with damping" if damped else "without": runs[damped] for damped in sorted(runs)}


def _compared(angles: "dict[str, xr.DataArray]") -> Figure:
    channels = next(iter(angles.values())).channel.values
    figure, axes = panels(len(channels), 2.6 if len(channels) == 1 else 1.6)
    for panel, channel in zip(axes, channels, strict=True):
        for label, angle in angles.items():
            colour = COLOURS[label == "without"]
            panel.plot(angle.time, np.degrees(angle.sel(channel=channel)), label=label, color=colour)
        panel.set_ylabel(f"{channel} (deg)")
    legend_above(axes[0])
    return figure


def _modes(history: "xr.Dataset") -> Figure:
    figure, axes = panels(history.sizes["mode"], 1.4)
    for panel, (name, mode) in zip(axes, _each_mode(history), strict=True):
        panel.plot(mode.time, mode.displacement, label="true")
        panel.plot(mode.time, mode.displacement_estimate, "--", label="estimate")
        panel.set_ylabel(name)
    legend_above(axes[0])
    return figure


def _frequency_errors(history: "xr.Dataset", tolerance: float) -> Figure:
    figure, axes = panels(history.sizes["mode"], 1.4)
    for panel, (name, mode) in zip(axes, _each_mode(history), strict=True):
        true_rad_s = mode.frequency_estimate / (1 + mode.frequency_error)
        band, error = 200 * mode.frequency_sigma / true_rad_s, 100 * mode.frequency_error
        panel.fill_between(mode.time, -band, band, color=SHADE, label="2 sigma")
        panel.plot(mode.time, error, label="error")
        usual = np.fmax(band, abs(error)).fillna(0).values
        limit = 6 * np.median(usual[usual > 0]) if usual.any() else 100 * tolerance
        panel.set(ylabel=f"{name} (%)", ylim=(-limit, limit))
    legend_above(axes[0])
    return figure


def _each_mode(history: "xr.Dataset") -> "list[tuple[str, xr.Dataset]]":
    return [(name.replace("_", " "), history.sel(mode=name)) for name in history.mode.values]


def _by_channel(values: Any, unit: str) -> Figure:
    figure, (panel,) = panels(1)
    panel.plot(values.time, values, label=list(values.channel.values))
    panel.set_ylabel(unit)
    legend_above(panel)
    return figure


def _finish(figure: Figure, result: "Result") -> None:
    """Give every plot the same time axis, with a line at each stage."""
    end_s = result.summary["duration_s"]
    for panel in figure.axes:
        stages_s = [stage.time_s for stage in result.scenario.stages]
        panel.vlines(stages_s, 0, 1, transform=panel.get_xaxis_transform(), colors="0.5", linestyles=":")
    figure.axes[-1].set(xlabel="Time (s)", xlim=(0, end_s))
