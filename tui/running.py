"""Run the daemon, with lines on standard output or with the screens."""

import logging
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from acq.daemon import Daemon
from acq.pipeline import Update
from acq.recovery import writing
from tui.words import print_json, print_record

log = logging.getLogger(__name__)


def run_headless(
    folder: Path, project_folder: Path, config: Path | None, as_json: bool, shots: int | None = None
) -> None:
    """Until a signal comes, or `shots` records have."""
    with writing(project_folder) as project:
        daemon, seen = Daemon(project, folder, config), set()
        for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: daemon.stop())

        def ready() -> None:
            log.info("Watching %s; the project is %s", folder, project_folder)
            if as_json:
                print_json({"event": "ready"})

        def show(update: Update) -> None:
            print_record(update.record, update.point, as_json)
            if shots is not None:
                seen.add(update.record.id)
                if len(seen) >= shots:
                    daemon.stop()

        daemon.run(ready, show)


def run_with_screens(folder: Path, project_folder: Path, config: Path | None) -> None:
    """The daemon works in a thread, and the screens read its journal as any other viewer would."""
    with writing(project_folder) as project:
        daemon = Daemon(project, folder, config)
        logging.disable()  # the screens show the daemon's problems
        try:
            with ThreadPoolExecutor(1) as thread:
                work = thread.submit(daemon.run, lambda: None, lambda _: None)
                try:
                    from tui.screens.app import Console

                    Console(project_folder).run()
                finally:
                    daemon.stop()
            work.result()  # a fault that ended the daemon is told once the terminal is back
        finally:
            logging.disable(logging.NOTSET)
