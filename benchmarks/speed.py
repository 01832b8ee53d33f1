"""Speed against the peers, in one run: `python -m benchmarks.speed`. Memory is read on Linux only."""

import json
import platform
import subprocess
import sys
import time
import timeit
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

import drivers
import qc
from acq.views.viewer import Viewer
from benchmarks.peers import peers
from drivers.formats.seg2_writer import encode
from qc.dispersion.imaging import Imager
from qc.dispersion.options import Imaging
from qc.dispersion.transforms import TRANSFORMS
from qc.vs.inversion import Ground, invert
from trials.field_data import DATA, STREAMER, record, run


@contextmanager
def daemon(settings=""):
    """The real process, and a function that times one file from its closing to its result's line."""
    with TemporaryDirectory() as scratch:
        folder, project = Path(scratch, "in"), Path(scratch, "project")
        folder.mkdir()
        (folder / "survey.toml").write_text(settings)
        command = [sys.executable, "-m", "tui", "watch", folder, "--project", project, "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            process.stdout.readline()

            def latency(name, content, pause=0.3):
                time.sleep(pause)
                if name:  # with none, the next result is only waited for
                    (folder / name).write_bytes(content)
                began = time.perf_counter()
                line = next(each for each in process.stdout if not each.startswith(b'{"event": "provisional"'))
                seconds = time.perf_counter() - began
                event = json.loads(line)
                assert event["point"]["curve"] or event["verdict"] == "NO-GO"
                return seconds

            try:
                yield latency, project, process.pid
            finally:
                process.terminate()


def streamer_files(count):
    """96 channels of 4,000 samples at 0.5 ms, each with its own noise."""
    found, rng = record("elastic/two-layer/1.dat"), np.random.default_rng(0)
    data = np.pad(resample_poly(found.gather.data, 2, 1, axis=1), ((0, 0), (0, 528)))
    headers = [{"RECEIVER_LOCATION": x, "SOURCE_LOCATION": 0} for x in found.receivers[:, 0]]
    return [encode(qc.Gather(data + rng.normal(0, 0.02, data.shape), 0.0005, -0.2), {}, headers) for _ in range(count)]


def processor():
    """Its name. On Linux `platform` gives only the architecture."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()


def kernel():
    """The ratio is the median of 21 turns' own. Ours is too short to time once, so a turn takes the median of nine."""
    traces, axes = np.random.default_rng(0).normal(size=(48, 400)), (np.arange(1, 100.1, 0.5), np.arange(100, 1501.0))
    image = partial(qc.phase_shift, traces, 0.005, 5.0 + np.arange(48), *axes)
    cells = image().size

    def our_cell():
        return np.median(timeit.repeat(image, number=1, repeat=9)) / cells

    with peers() as peer:
        turns_s = [(our_cell(), peer("maswavespy_cell")) for _ in range(21)]
    ours, theirs = 1e9 * np.transpose(turns_s)
    times = f"{np.median(ours):.1f} ns a cell; MASWavesPy {np.median(theirs):.0f} ns"
    print(f"phase_shift: {times}; {np.median(theirs / ours):.0f} times")


def real_blows():
    """Each blow goes to shotqc and then to swprocess. The ratio is the median of the blows' own."""
    files = [DATA / f"masw-wghs/{n}.dat" for n in (*range(6, 21), *range(26, 41))]
    with daemon() as (latency, _, _), peers() as peer:
        peer("swprocess_file", files[0], "same")  # its first call loads ObsPy's readers
        turns = [
            (latency(file.name, file.read_bytes()), *(peer("swprocess_file", file, grid) for grid in ("same", "own")))
            for file in files
        ]
    ours, *theirs = np.transpose(turns)
    print(f"24 channels: median {np.median(ours) * 1000:.1f} ms, worst {ours.max() * 1000:.0f} ms")
    for grid, seconds in zip(("same", "own"), theirs, strict=True):
        ratios = (
            f"{np.median(seconds / ours):.1f} times; its best is {seconds.min() / np.median(ours):.1f} times our median"
        )
        print(f"  swprocess, {grid} grid: median {np.median(seconds) * 1000:.0f} ms; {ratios}")


def streamer():
    with daemon(STREAMER + "geometry = {source_step_m = 1.0, records_per_point = 3, roll = true}") as (
        latency,
        project,
        pid,
    ):
        times, drawing, viewer = [], [], Viewer(project)
        for number, content in enumerate(streamer_files(15), 1):
            times.append(latency(f"{number}.dat", content))
            began = time.perf_counter()
            viewer.refresh()
            imager = Imager(viewer.stack(viewer.point(viewer.records[-1])), Imaging())
            assert all(imager.image(name) for name in ("vertical", "radial", "vertical_pmt", "horizontal_pmt"))
            drawing.append(time.perf_counter() - began)
        status = Path(f"/proc/{pid}/status")
        peak = (
            f"{int(status.read_text().split('VmHWM:')[1].split()[0]) / 1024:.0f} MB" if status.exists() else "unknown"
        )
        viewer.close()
    print(
        f"96 x 4,000: median {np.median(times) * 1000:.0f} ms, worst {max(times) * 1000:.0f} ms; then "
        f"{np.median(drawing) * 1000:.0f} ms for a viewer's four images; peak {peak}"
    )


def transforms():
    """On one file and grid, each with the reading of the file."""
    path, grid = DATA / "masw-wghs/6.dat", (np.arange(3, 100.1, 0.5), np.linspace(50, 1500, 425))
    their_names = {
        "phase_shift": "phaseshift",
        "slant_stack": "slantstack",
        "slowness_frequency": "slantstack",
        "fk": "fk",
        "beamformer": "fdbf",
    }

    def read_and_image(transform):
        return transform(drivers.read(path).data, 0.001, 5 + 2.0 * np.arange(24), *grid)

    for name, transform in TRANSFORMS.items():
        ours = min(timeit.repeat(partial(read_and_image, transform), number=1, repeat=3))
        with peers() as peer:
            theirs = min(peer("swprocess_file", path, "same", their_names[name]) for _ in range(3))
        times = f"{ours * 1000:.0f} ms; swprocess {their_names[name]} {theirs * 1000:.0f} ms"
        print(f"{name}: {times}; {theirs / ours:.0f} times")
    vertical = record("elastic/two-layer/1.dat").gather.data[::2]
    seconds = timeit.repeat(
        lambda: TRANSFORMS["slant_stack"](vertical, 0.001, 5.0 + np.arange(48), *grid), number=1, repeat=3
    )
    print(f"slant stack, 48 traces: {min(seconds) * 1000:.0f} ms; {seconds[0] * 1000:.0f} ms the first time")


def inversion():
    curve = run([record("elastic/gradient/1.dat")], STREAMER)[1][1].curve
    seconds = timeit.repeat(lambda: invert(curve, "rayleigh", Ground(), 0.03), number=1, repeat=3)
    print(f"inversion with its bounds: {min(seconds):.2f} s; {seconds[0]:.1f} s with loading disba")
    # With 20 layers, and no pause to speak of, the worker always has a curve to invert.
    files, medians = [DATA / f"masw-wghs/{n}.dat" for n in (*range(6, 21), *range(26, 41))], {}
    for enabled in ("false", "true") * 2:
        with daemon(f"inversion = {{enabled = {enabled}, layers = 20}}") as (latency, _, _):
            medians.setdefault(enabled, []).extend(latency(file.name, file.read_bytes(), 0.03) for file in files)
    idle, busy = (np.median(medians[enabled]) for enabled in ("false", "true"))
    print(f"verdict: {idle * 1000:.0f} ms idle, {busy * 1000:.0f} ms while inverting; ratio {busy / idle:.2f}")


if __name__ == "__main__":
    print(f"processor: {processor()}")
    for part in sys.argv[1:] or ("kernel", "real_blows", "streamer", "transforms", "inversion"):
        with threadpool_limits(1):  # as the commands run
            globals()[part]()
