"""A simulated crew at work in a scratch folder, for the real daemon to watch."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from acq.settings.loading import FILE_NAME
from drivers.simulator.crew import Crew


@contextmanager
def simulated_crew(survey: str, shots: int | None, interval_s: float) -> Iterator[tuple[Path, Path]]:
    """The folder that the crew's records land in, and a place for the project. Both are removed afterwards."""
    with TemporaryDirectory(prefix="shotqc-demo-") as scratch:
        folder, crew, done = Path(scratch, survey), Crew(survey), threading.Event()
        folder.mkdir()
        (folder / FILE_NAME).write_text(crew.settings, encoding="utf-8")

        def shoot() -> None:
            for name, content in islice(crew.records(), shots):
                (folder / name).write_bytes(content)
                if done.wait(interval_s):
                    return

        thread = threading.Thread(target=shoot, name="crew", daemon=True)
        thread.start()
        try:
            yield folder, Path(scratch, "demo.shotqc")
        finally:
            done.set()
            thread.join()
