"""Simulated records, and the real command run on them."""

import json
import subprocess
import sys
from functools import cache
from itertools import islice
from pathlib import Path

from drivers.simulator.crew import Crew

COMMAND = [
    sys.executable,
    "-c",
    f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r}); from tui.cli import main; main()",
]


@cache
def shots(survey="masw"):
    return dict(islice(Crew(survey).records(), 12))


def write_shots(folder, count, survey="masw"):
    folder.mkdir(exist_ok=True)
    (folder / "survey.toml").write_text(Crew(survey).settings)
    for name, content in islice(shots(survey).items(), count):
        (folder / name).write_bytes(content)
    return folder


def shotqc(*arguments, cwd=None):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, cwd=cwd, timeout=300, check=False
    )
    assert "Traceback" not in done.stderr
    return done


def events(done):
    return [json.loads(line) for line in done.stdout.splitlines()]
