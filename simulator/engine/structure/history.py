"""The samples of a structure's run as a dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simulator.engine.structure.channel import ChannelFlight
from simulator.engine.structure.loop import ChannelSample, ModeSample

if TYPE_CHECKING:
    import xarray as xr

_LABELS = {
    "hub_angle": ("rad", "Hub angle"),
    "hub_rate": ("rad/s", "Hub rate"),
    "rigid_angle": ("rad", "Rigid angle"),
    "rigid_angle_estimate": ("rad", "Estimated rigid angle"),
    "gimbal_angle": ("rad", "Gimbal angle"),
    "gimbal_rate": ("rad/s", "Gimbal rate"),
    "gimbal_torque": ("N m", "Gimbal torque"),
    "angular_momentum": ("N m s", "Angular momentum of the structure and its gyro"),
    "filter_states": ("1", "Number of states in the filter"),
    "displacement": ("1", "Modal displacement"),
    "displacement_estimate": ("1", "Estimated modal displacement"),
    "frequency_estimate": ("rad/s", "Estimated frequency"),
    "frequency_sigma": ("rad/s", "One sigma of the estimated frequency"),
    "frequency_error": ("1", "Relative error of the estimated frequency"),
    "participation_estimate": ("1", "Estimated participation, a"),
    "damping_estimate": ("1/s", "Estimated damping, b"),
}


def history(channels: Sequence[ChannelFlight]) -> "xr.Dataset":
    """Along `time` and `channel` or `mode`. A mode's values are NaN until it is attached."""
    import xarray as xr

    first = channels[0]
    count = first.sample_count
    steps = np.minimum(np.arange(count) * first.samples.steps_apart, first.loop.step)
    tables = {
        ("channel", ChannelSample): np.stack(
            [channel.samples.channel[:count] for channel in channels], axis=1
        ),
        ("mode", ModeSample): np.concatenate([channel.samples.modes[:count] for channel in channels], axis=1),
    }
    variables = {
        name: (("time", dimension), table[:, :, column], _attributes(*_LABELS[name]))
        for (dimension, row), table in tables.items()
        for column, name in enumerate(row.numba_type.fields)
    }
    modes = [
        f"{each.axis}_{number + 1}" for each in channels for number in range(each.samples.modes.shape[1])
    ]
    coordinates = {
        "time": ("time", steps * first.loop.step_s, _attributes("s", "Time from the start")),
        "channel": [channel.axis for channel in channels],
        "mode": np.array(modes, dtype=str),
    }
    return xr.Dataset(variables, coordinates)


def _attributes(units: str, long_name: str) -> dict[str, str]:
    return {"units": units, "long_name": long_name}
