"""Runs where the peers are: times each task that is read, and prints the seconds. Both are GPL, and only called."""

import json
import sys
import time
import warnings
from contextlib import redirect_stdout

import numpy as np


def maswavespy_cell():
    """Its kernel images every frequency up to the sampling rate, so it is charged by the cells that it makes."""
    from maswavespy.cy_dispersion_imaging import dispersion_imaging_cy

    traces = np.random.default_rng(0).normal(size=(400, 48))
    began = time.perf_counter()
    image = dispersion_imaging_cy(traces, 48, 1.0, 5.0, 200.0, 100.0, 1500.0, 1.0)[2]
    return (time.perf_counter() - began) / image.size


def swprocess_file(path, grid, transform="phaseshift"):
    """On shotqc's default grid, or on its own coarser one."""
    from swprocess import Masw

    ours = {"fmin": 3, "fmax": 100, "pad": True, "df": 0.5, "vmin": 50, "vmax": 1500, "nvel": 425}
    settings = Masw.create_settings_dict(transform=transform, **(ours if grid == "same" else {}))
    began = time.perf_counter()
    Masw.run([path], settings)
    return time.perf_counter() - began


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        task, *arguments = json.loads(line)
        with redirect_stdout(sys.stderr):
            seconds = globals()[task](*arguments)
        print(seconds, flush=True)
