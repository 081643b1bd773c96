"""The figures of a structure's run: for each stage, and the worst of them."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dynamics.flexible import ANGLE, hub_motion
from simulator.engine.flight import Summary
from simulator.engine.structure.channel import ChannelFlight
from simulator.engine.structure.loop import ModeTally, frequency_error


class StageFigures(NamedTuple):
    decay_time_s: float
    decayed: bool
    identification_time_s: float | None
    identified: bool
    frequency_error: float | None


def summary(channels: Sequence[ChannelFlight]) -> Summary:
    loops = [channel.loop for channel in channels]
    by_stage = [
        _worst([_stage(channel, stage) for channel in channels]) for stage in range(loops[0].tally.stage + 1)
    ]
    final_errors = (
        frequency_error(loop, mode) for loop in loops for mode in range(len(loop.truth.structure.modes))
    )
    figures = _named(_worst(by_stage), "") | {
        "final_frequency_error": _largest(map(abs, final_errors)),
        "max_gimbal_deg": math.degrees(max(loop.tally.max_gimbal_rad for loop in loops)),
        "max_gimbal_rate_deg_s": math.degrees(max(loop.tally.max_gimbal_rate_rad_s for loop in loops)),
        "max_torque_n_m": max(loop.tally.max_torque_n_m for loop in loops),
        "final_hub_angle_deg": math.degrees(
            max(abs(hub_motion(loop.truth.structure, loop.truth.state, ANGLE)) for loop in loops)
        ),
        "duration_s": loops[0].step * loops[0].step_s,
    }
    if len(channels[0].elements) > 1:
        for stage, own in enumerate(by_stage):
            figures |= _named(own, f"stage_{stage}_")
    return figures


def _stage(channel: ChannelFlight, stage: int) -> StageFigures:
    loop, elements = channel.loop, channel.elements
    start = elements[stage].step
    end = elements[stage + 1].step if stage < loop.tally.stage else loop.step
    present = [mode for element in elements[: stage + 1] for mode in element.modes]
    # A mode passes through zero twice a cycle, so only a whole quiet cycle shows that it has decayed.
    cycle_s = max((math.tau / mode.frequency_rad_s for mode in present), default=0.0)
    ringing = int(loop.tally.last_ringing_steps[stage])
    decayed = ringing == start or (end - ringing) * loop.step_s >= cycle_s

    new = ModeTally.columns(loop.tally.modes)[len(present) - len(elements[stage].modes) : len(present)]
    return StageFigures(
        decay_time_s=((ringing if decayed else end) - start) * loop.step_s,
        decayed=decayed,
        identification_time_s=_largest((new["last_wrong_step"] - start) * loop.step_s),
        identified=all(new["last_wrong_step"] < end),
        frequency_error=_largest(new["worst_error"][new["settled_step"] <= loop.step]),
    )


def _worst(figures: Sequence[StageFigures]) -> StageFigures:
    return StageFigures(
        decay_time_s=max(each.decay_time_s for each in figures),
        decayed=all(each.decayed for each in figures),
        identification_time_s=_largest(each.identification_time_s for each in figures),
        identified=all(each.identified for each in figures),
        frequency_error=_largest(each.frequency_error for each in figures),
    )


def _largest(values: Iterable[float | None]) -> float | None:
    return max((float(value) for value in values if value is not None), default=None)


def _named(figures: StageFigures, prefix: str) -> Summary:
    return {
        prefix + name: ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in figures._asdict().items()
    }
