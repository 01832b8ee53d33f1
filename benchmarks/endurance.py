"""A long day: `python -m benchmarks.endurance [records|listed|streamer|sections][=COUNT]`. Linux only; minutes each."""

import math
import sys
import threading
import time
from contextlib import closing
from itertools import count as counting
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

from acq.daemon.offline import checked
from acq.store.section_cache import kept
from acq.views.sections import make_section
from acq.views.viewer import Viewer
from benchmarks.console import terminal
from benchmarks.speed import daemon
from drivers.formats.seg2_writer import encode
from drivers.simulator import devices
from drivers.simulator.crew import STREAMER_STEP_M, Crew
from qc import Gather
from trials import reflection_line
from trials.field_data import WGHS_POINTS, wghs

_YOUNG_RECORDS = 480  # by then every buffer and cache is in use
_COMPARED_RECORDS = 240
_BLOWS_IN_POINT = 5
_BLOWS_IN_SPREAD = _BLOWS_IN_POINT * len(WGHS_POINTS)
_VIEWS = 3  # the first also fills the system's file cache
_SPREAD_STEP_M = 48.0
_PAUSE_S = 0.05  # before a record that is timed, so that the daemon is idle, as in the field
_SMALL_DT_S = 0.004
_NARROW_GRID = "inversion.enabled = false\ndispersion = {fmin_hz = 10, fmax_hz = 40, vmin_mps = 120, vmax_mps = 500}"


def resident_mb(pid):
    return int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0]) / 1024


def compare(what, times, memory, early, window=120):
    first, last = (1000 * np.median(times[end - window : end]) for end in (early, len(times)))
    print(f"{what}: {first:.0f} ms at record {early}, {last:.0f} ms at {len(times):,}; ratio {last / first:.2f}")
    print(f"  memory: {memory[early - 1]:.0f} MB, then {memory[-1]:.0f} MB; ratio {memory[-1] / memory[early - 1]:.2f}")


def small_blows():
    """For ever, names and files: the real blows of six points resampled to 4 ms, and then the spread moves on."""
    rng = np.random.default_rng(0)
    blows = wghs(*(first + n for first in WGHS_POINTS for n in range(_BLOWS_IN_POINT)))
    traces = [resample_poly(blow.gather.data, 1, round(_SMALL_DT_S / blow.gather.dt), axis=1) for blow in blows]
    for number in counting():
        spread, n = divmod(number, len(blows))
        blow, moved_m = blows[n], spread * _SPREAD_STEP_M
        data = traces[n] * (1 + 1e-4 * rng.normal(size=traces[n].shape))
        source_m = blow.source[0] + moved_m
        places = [{"RECEIVER_LOCATION": x + moved_m, "SOURCE_LOCATION": source_m} for x in blow.receivers[:, 0]]
        yield f"{number + 1}.dat", encode(Gather(data, _SMALL_DT_S, blow.gather.t0), {}, places)


class Day:
    """A daemon, and the blows that it is given."""

    def __init__(self, running):
        self._latency, self.project, self.pid = running
        self._blows = small_blows()
        self.taken = 0

    def shoot(self, count, pause_s=0.0):
        self.taken += count
        return [self._latency(name, content, pause_s) for name, content in islice(self._blows, count)]

    def seconds_to_view(self):
        with terminal(self.project) as until:
            return until(f"  {self.taken}.dat")


def records(count=20_000, settings=_NARROW_GRID):
    """Two daemons, early and late in their day, take the same blows in turn: the machine's load falls on both alike.

    Small records and a narrow grid shorten the run. They also leave any cost that grows less to hide behind.
    """
    spreads_ahead = math.ceil(max(count - _YOUNG_RECORDS - _COMPARED_RECORDS, 0) / _BLOWS_IN_SPREAD)
    with daemon(settings) as first, daemon(settings) as second:
        young, old = Day(first), Day(second)
        old.shoot(_YOUNG_RECORDS + _BLOWS_IN_SPREAD * spreads_ahead)
        young.shoot(_YOUNG_RECORDS)
        times_s = [young.shoot(1, _PAUSE_S) + old.shoot(1, _PAUSE_S) for _ in range(_COMPARED_RECORDS)]
        times_ms = 1000 * np.array(times_s)
        views_s = [(young.seconds_to_view(), old.seconds_to_view()) for _ in range(_VIEWS)]
        figures = {
            "median latency, ms": np.median(times_ms, axis=0),
            "mean latency, ms": times_ms.mean(axis=0),
            "worst latency, ms": times_ms.max(axis=0),
            "memory, MB": [resident_mb(day.pid) for day in (young, old)],
            "view to its verdict, ms": 1000 * np.min(views_s, axis=0),
        }
    print(f"24 real channels at 4 ms, imaged at 10-40 Hz: after {young.taken:,} records, and after {old.taken:,}")
    for what, (early, late) in figures.items():
        print(f"  {what}: {early:.1f}, {late:.1f}; ratio {late / early:.2f}")


def listed(count=20_000):
    """The same, with a row for every record in a shots table."""
    sources_m = [source_m for source_m in WGHS_POINTS.values() for _ in range(_BLOWS_IN_POINT)]
    places = (divmod(number, _BLOWS_IN_SPREAD) for number in range(count + _YOUNG_RECORDS + _COMPARED_RECORDS))
    rows = [f"{number},{sources_m[n] + spread * _SPREAD_STEP_M}" for number, (spread, n) in enumerate(places, 1)]
    with TemporaryDirectory() as scratch:
        table = Path(scratch, "shots.csv")
        table.write_text("\n".join(["file,source_m", *rows]))
        records(count, f"{_NARROW_GRID}\ngeometry.shots = '{table}'")


def streamer(count=2000):
    crew, never, times, memory = Crew("streamer"), threading.Event(), [], []
    with closing(devices.SimulatedDevice(devices.driving_north_east)) as gnss:
        settings = f'{crew.settings}\n[inversion]\nenabled = false\n[[serial]]\ndevice = "nmea"\nport = "{gnss.url}"\n'
        with daemon(settings) as (latency, project, pid), Viewer(project) as viewer:
            for _, (point, name, content) in zip(range(count), crew.points(), strict=False):
                gnss.show(STREAMER_STEP_M * point, never)
                times.append(latency(name, content, 0))
                memory.append(resident_mb(pid))
            viewer.refresh()
            last = viewer.points(1)[0]
    compare("96-channel streamer with GNSS", times, memory, 300, 200)
    print(f"  point {last.id} of {point + 1}, at {last.source_m:g} m of {STREAMER_STEP_M * point:g}")


def sections():
    with TemporaryDirectory() as scratch:
        seconds = []
        for points in (104, 1040):
            folder = reflection_line.write_line(Path(scratch, str(points)), points)
            with checked([folder], None, project := Path(scratch, f"{points}.shotqc")), Viewer(project) as viewer:
                began = time.perf_counter()
                make_section(viewer, viewer.points(), viewer.setup)
                seconds.append(time.perf_counter() - began)
        print(
            f"stack, from raw files: 104 points {seconds[0]:.1f} s, 1,040 points {seconds[1]:.1f} s; "
            f"ratio {seconds[1] / seconds[0]:.1f}"
        )
        files, medians = [Path(scratch, f"104/{number}.dat") for number in range(1, 197)], []
        for kind in ("masw", "sh"):  # the same work for each record, but only sh has a section to keep up
            with daemon(
                reflection_line.SETTINGS.replace('"sh"', f'"{kind}"') + 'channels.components = ["transverse"]'
            ) as (latency, project, _):
                medians.append(1000 * np.median([latency(file.name, file.read_bytes(), 0.1) for file in files][96:]))
                assert (kept(project) is not None) == (kind == "sh")
        print(
            f"verdict: {medians[0]:.0f} ms alone, {medians[1]:.0f} ms while stacking; ratio "
            f"{medians[1] / medians[0]:.2f}"
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("records", "streamer", "sections"):
        name, *count = part.split("=")
        with threadpool_limits(1):
            globals()[name](*map(int, count))
