import json

import pytest

from qc.findings import Verdict
from tui.printing import print_json


@pytest.mark.parametrize("note", ["plain", 'two lines,\nand a "quote"\\', "Böschung 北 \U0001f528", "\x1b[31m"])
def test_an_event_is_one_line_of_ascii_as_the_standard_library_writes_it(capsys, note):
    event = {
        "verdict": Verdict.GO,
        "notes": (note,),
        "none": None,
        "empty": [[], {}],
        "curve": [{"hz": 3.5, "n": 1}] * 2,
    }
    print_json(event)
    assert capsys.readouterr().out == json.dumps(event) + "\n"


def test_a_value_that_is_no_number_leaves_the_line_valid(capsys):
    print_json({"snr_db": float("nan")})
    assert capsys.readouterr().out == '{"snr_db": null}\n'
