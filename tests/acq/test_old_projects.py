import shutil
from pathlib import Path

import pytest

from acq.engine import Engine
from acq.offline import standing_results
from acq.recovery import writing
from acq.viewer import Viewer
from qc.dispersion.imaging import Imager
from qc.dispersion.options import Imaging


@pytest.mark.parametrize("rebuilt", [False, True])
def test_a_format_1_project_opens_whole(tmp_path, rebuilt):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "moved")
    with writing(folder) as project:
        if rebuilt:
            project.journal.invalidate()
            list(Engine(project).work())
        results = list(standing_results(project))
    assert [(record.file, record.verdict, record.treatment.side) for record, _ in results] == [
        ("1.dat", "GO", "L"),
        ("2.dat", "GO", "R"),
        ("3.dat", "WARN", "L"),
        ("4.dat", "NO-GO", None),
    ]
    assert (results[0][1].records, results[2][1].source_m) == (("1.dat", "2.dat"), 1.0)
    viewer = Viewer(folder)
    viewer.refresh()
    assert Imager(viewer.stack(results[0][1]), Imaging()).image("transverse").values.max() > 0.9
    viewer.close()
