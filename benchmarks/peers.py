"""MASWavesPy and swprocess pin NumPy 1, so they run in an environment of their own. SHOTQC_PEERS may name one."""

import json
import os
import subprocess
import venv
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).parent


@contextmanager
def peers():
    """A function that has the peers do one task of `peer_timings`, and gives the seconds that it took.

    Their process stays, so that they and shotqc can take turns: a shared machine's speed changes by the second.
    """
    home = Path(os.environ.get("SHOTQC_PEERS", HERE / ".peers"))
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(home, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "maswavespy==1.0.1", "swprocess==0.3.0"], check=True)
    command = [python, HERE / "peer_timings.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def seconds(*task):
            print(json.dumps(task, default=str), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds
