"""Figures as PNG files. Drawing is the slowest part of a short run, so it uses more cores where it can."""

import io
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from simulator.report.style import styled

_MOST_PROCESSES = 4

Drawing = Figure | Callable[[], Figure]  # given as a function, the figure is also built in parallel
_inherited: list[Drawing] = []  # in a drawing process


def made(drawing: Drawing) -> Figure:
    return drawing if isinstance(drawing, Figure) else drawing()


@styled
def pngs(figures: list[Drawing]) -> list[bytes]:
    if (count := min(_usable_cores(), len(figures), _MOST_PROCESSES)) < 2:
        return list(map(_png, figures))
    with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _inherit, (figures,)) as pool:
        return list(pool.map(_inherited_png, range(len(figures))))


def _usable_cores() -> int:
    """Only a fork starts quickly enough, and it is safe only on Linux and without other threads."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.parent_process():
        return 1
    return len(os.sched_getaffinity(0))


def _inherit(figures: list[Drawing]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    _inherited[:] = figures


def _inherited_png(index: int) -> bytes:
    return _png(_inherited[index])


def _png(drawing: Drawing) -> bytes:
    canvas, image = FigureCanvasAgg(made(drawing)), io.BytesIO()
    canvas.draw()
    # Without the unused alpha channel the picture is smaller and quicker to compress.
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(image, "png", compress_level=2)
    return image.getvalue()
