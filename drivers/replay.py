"""Feed existing records into a folder at field pace."""

import filecmp
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from drivers.folder.files import holds_record, record_files
from drivers.formats import FORMAT_NAMES


def replay(source: Path, folder: Path, interval_s: float) -> Iterator[str]:
    """Yields each name as it is copied. Settings and tables that lie beside the records go first."""
    if not source.exists():
        raise ValueError(f"There is no file or folder at {source}. Check the path.")
    home = source if source.is_dir() else source.parent
    if folder.resolve() == home.resolve() or folder.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"{folder} is where the records come from. Give another folder to feed.")
    if home.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"{folder} holds {source}, so each record would be there twice. Give another folder to feed.")
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Give a folder to feed.")
    files = record_files(source) if source.is_dir() else [(source.name, source)]
    if not (files := [(name, path) for name, path in files if holds_record(path)]):
        raise ValueError(f"There are no {FORMAT_NAMES} records in {source}. Check the path.")
    for name, path in files:
        if (folder / name).exists() and not filecmp.cmp(path, folder / name, shallow=False):
            raise ValueError(f"{folder / name} is another record, and would be overwritten. Give an empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path in [*home.glob("*.csv"), home / "survey.toml"]:  # the settings last, since they name the tables
        if path.is_file() and not (folder / path.name).exists():
            shutil.copyfile(path, folder / path.name)
    for number, (name, path) in enumerate(files):
        time.sleep(interval_s if number else 0)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
        yield name
