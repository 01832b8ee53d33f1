"""MASWavesPy and swprocess pin NumPy 1, so they run in an environment of their own. SHOTQC_PEERS may name one."""

import os
import subprocess
import venv
from pathlib import Path

HERE = Path(__file__).parent


def peer_seconds(task, *arguments):
    home = Path(os.environ.get("SHOTQC_PEERS", HERE / ".peers"))
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "maswavespy==1.0.1", "swprocess==0.3.0"], check=True)
    return float(subprocess.check_output([python, HERE / "peer_timings.py", task, *arguments], text=True).split()[-1])
