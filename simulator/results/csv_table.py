"""A history as CSV: one row a sample, and one column for each component, named with its unit."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from simulator.results.result import Result
from simulator.results.trajectory import clock_of
from simulator.results.utc_stamps import utc_stamps

_BLOCK_ROWS = 512


def write_csv(path: Path, result: Result) -> None:
    history, clock = result.history, clock_of(result)
    time_s = history["time"].values
    sampled = (each for each in history.data_vars.values() if "time" in each.dims and each.size)
    variables = [each.transpose("time", ...) for each in sampled]
    headings = [heading for variable in variables for heading in _headings(variable)]
    columns = [column for variable in variables for column in _columns(variable.values)]
    with path.open("wb") as file:
        file.write(",".join(["time_s", *(["utc"] if clock else []), *headings]).encode() + b"\n")
        for start in range(0, len(time_s), _BLOCK_ROWS):
            block = slice(start, start + _BLOCK_ROWS)
            dates = [[f"{stamp}Z" for stamp in utc_stamps(clock, time_s[block])]] if clock else []
            file.write(_lines([time_s[block].tolist(), *dates, *(each[block].tolist() for each in columns)]))


def _headings(variable: Any) -> Iterator[str]:
    """As in debris_velocity_x_m_s. Letters, digits and underscores alone: never a spreadsheet's formula."""
    unit = variable.attrs.get("units", "")
    unit = re.sub(r"^1 ?/", "per ", unit) if unit != "1" else ""
    for labels in itertools.product(*(variable[dimension].values for dimension in variable.dims[1:])):
        words = " ".join(map(str, (variable.name, *labels, unit.replace("^", "").lower())))
        yield "_".join(re.findall(r"\w+", words))


def _columns(values: NDArray[Any]) -> NDArray[Any]:
    return (values.astype(np.int8) if values.dtype == bool else values).reshape(len(values), -1).T


def _lines(columns: list[list[Any]]) -> bytes:
    # JSON's numbers are exact and as short as can be, and pydantic writes them far faster than repr.
    rows = to_json(list(zip(*columns, strict=True)))
    return rows[2:-2].replace(b"],[", b"\n").replace(b'"', b"") + b"\n"
