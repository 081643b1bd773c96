"""[controller]: the built-in laws and plug-ins."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from scenarios.fields import ControllerSection, Positive, Refusal, Section, key, one_of
from scenarios.hinf import HinfController


class NoController(ControllerSection):
    """The shepherd drifts."""

    type: Literal["none"]


class PdController(ControllerSection):
    """Proportional and derivative action on each axis, behind a two-pole filter against the lidar's noise."""

    type: Literal["pd"]
    natural_frequency_rad_s: Positive = key(0.01, "Of the loop without the filter")
    damping: Positive = key(0.7, "Its damping ratio")
    filter_time_s: Positive = key(12.0, "Time constant of each pole of the filter")


class PlugInController(ControllerSection):
    """Your own law. Naming one runs its code."""

    type: str = key(..., '"package.module:Name" of a class, a jitted step function or an LTI system')
    folder: str = key(".", "Searched for the module before sys.path; by default the scenario's folder")
    options: dict[str, Any] = key({}, "Keyword arguments of the class")


CONTROLLERS: dict[str, type[ControllerSection]] = {
    "none": NoController,
    "pd": PdController,
    "hinf": HinfController,
}


def _controller_section(table: Mapping[str, Any]) -> type[Section]:
    choice = table.get("type", "hinf")
    if re.fullmatch(r"\w[\w.]*:\w[\w.]*", str(choice)):
        return PlugInController
    if (name := str(choice).strip().lower()) not in CONTROLLERS:
        raise Refusal("type", choice, f"must be one of {', '.join(CONTROLLERS)}, or package.module:Name")
    return CONTROLLERS[name]


Controller = Annotated[
    NoController | PdController | HinfController | PlugInController, one_of(_controller_section)
]
