"""`ionshepherd export`."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.cli.terminal import OverwriteOption


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a finished run.")],
    format: Annotated[str, typer.Option(metavar="csv|oem", help="A table, or CCSDS ephemerides.")] = "csv",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default DIR.")] = None,
    overwrite: OverwriteOption = False,
) -> None:
    """Write a result's history as CSV, or both bodies' trajectories as CCSDS OEM."""
    from simulator.results import export, result

    for path in export.export(result.Result.open(folder), format, out or folder, overwrite=overwrite):
        print(f"Wrote {path}")
