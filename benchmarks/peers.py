"""MASWavesPy and swprocess pin NumPy 1, so they run in an environment of their own. SHOTQC_PEERS may name one."""

import os
import subprocess
import timeit
import venv
from pathlib import Path

import numpy as np

import qc

HERE = Path(__file__).parent


def peer_seconds(task, *arguments):
    home = Path(os.environ.get("SHOTQC_PEERS", HERE / ".peers"))
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "maswavespy==1.0.1", "swprocess==0.3.0"], check=True)
    return float(subprocess.check_output([python, HERE / "peer_timings.py", task, *arguments], text=True).split()[-1])


def main():
    """48 traces, 1-100 Hz, 100-1500 m/s by 1."""
    traces, axes = np.random.default_rng(0).normal(size=(48, 400)), (np.arange(1, 100.1, 0.5), np.arange(100, 1501.0))
    seconds = min(timeit.repeat(lambda: qc.phase_shift(traces, 0.005, 5.0 + np.arange(48), *axes), number=1, repeat=20))
    ours, theirs = seconds / (len(axes[0]) * len(axes[1])), peer_seconds("maswavespy_cell")
    print(f"phase_shift: {ours * 1e9:.1f} ns a cell; MASWavesPy {theirs * 1e9:.0f} ns; {theirs / ours:.0f} times")


if __name__ == "__main__":
    main()
