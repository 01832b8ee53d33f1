"""Times one task in the peers' own environment, and prints the seconds. Both peers are GPL, and are only called."""

import sys
import timeit
import warnings

import numpy as np


def best(work):
    return min(timeit.repeat(work, number=1, repeat=3))


def maswavespy_cell():
    """Its kernel images every frequency up to the sampling rate, so it is charged by the cells that it makes."""
    from maswavespy.cy_dispersion_imaging import dispersion_imaging_cy

    traces = np.random.default_rng(0).normal(size=(400, 48))

    def image():
        return dispersion_imaging_cy(traces, 48, 1.0, 5.0, 200.0, 100.0, 1500.0, 1.0)[2]

    return best(image) / image().size


def swprocess_file(path, grid, transform="phaseshift"):
    """On shotqc's default grid, or on its own coarser one."""
    from swprocess import Masw

    ours = {"fmin": 3, "fmax": 100, "pad": True, "df": 0.5, "vmin": 50, "vmax": 1500, "nvel": 425}
    settings = Masw.create_settings_dict(transform=transform, **(ours if grid == "same" else {}))
    return best(lambda: Masw.run([path], settings))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(globals()[sys.argv[1]](*sys.argv[2:]))
