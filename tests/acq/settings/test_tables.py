import io
import math
from dataclasses import astuple

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acq.errors import UserError
from acq.settings.account import Account
from acq.settings.loading import SettingsFile
from acq.settings.matching import Matching
from acq.settings.tables import Shot, read_receivers, read_shots, read_velocities, shot_for
from acq.surveys import SURVEYS


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def sources(shots, *numbers):
    return [shot_for(shots, f"{number}.dat").source_m for number in numbers]


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("Channel,X,Y,Z\n1,10,2,3", (10, 2, 3)),
        ("Ch #;Easting [m];Northing [m];Elev. (m)\n1;500010,5;4000002;3", (500010.5, 4000002, 3)),
        ("channel,x_m,Northing\n1,10,2", (10, 2, 0)),
        ("channel,x_m,Easting,Northing\n1,10,500010,4000002", (10, 0, 0)),
        ("Geophone,Distance,E,N\n1,0,500010,4000002", (500010, 4000002, 0)),
        ("channel,x_ft\n1,100", (30.48, 0, 0)),
        ("Trace,Position in feet\n1,100 ft", (30.48, 0, 0)),
        ("channel,x,y\n,ft,ft\n1,100,10", (30.48, 3.048, 0)),
        ("channel,X (US survey feet)\n1,3937", (1200, 0, 0)),
        ("channel x_m\n1 10", (10, 0, 0)),
        ("# Channel  X (m)   Remarks\n-----  ---\n   1    \u201310   by the gate", (-10, 0, 0)),
        ("Channel X (m) Y (m)\n1 10 2", (10, 2, 0)),
        ("| channel | x_m |\n|---|---|\n| 1 | 10 |", (10, 0, 0)),
    ],
)
def test_receivers_as_surveyors_write_them(table, text, position):
    assert read_receivers(table(text))[1] == pytest.approx(position)


@pytest.mark.parametrize(
    ("text", "shot"),
    [
        ("FFID,source_m\n6,4", Shot(4)),
        ("File No.,Shot location\n6,4", Shot(4)),
        ("Shot,Record,Shot (ft)\n1,6,10", Shot(3.048)),
        ("FileName,SourceX\n6,4", Shot(4)),
        ("File,Easting,Northing\n6,500004,4000003", Shot(source_x_m=500004, source_y_m=4000003)),
        ("File,source_m,Easting,Northing\n6,4,500004,4000003", Shot(4)),
        ("file,source_m,source_y_m\n6,4,1", Shot(4, 1)),
        ("file,Source,Position\n6,8 kg hammer,4", Shot(4)),
        ("File,Direction,First geophone\n6,Right,10", Shot(side="R", first_receiver_m=10)),
        ("File,Side (L/R)\n6,l", Shot(side="L")),
        ("File:,line 1\n\nRecord,Source\n6,4", Shot(4)),
        ('file,source_m,notes\n6,4,"wind,\nthen rain"', Shot(4)),
    ],
)
def test_shots_as_observers_write_them(table, text, shot):
    assert read_shots(table(text), two_sided=True) == {"6": shot}


@pytest.mark.parametrize(
    "cell",
    [
        *("6-8", "6 \u2013 8", "6\u20148", "6 to 8", "6..8", "6~8", "6.dat-8.dat", "6-8.DAT", "006-008"),
        *("6,7,8", "6; 7; 8", "6 7 8", "6, 7 and 8", "6 & 7-8", "6.dat 7.dat 8.dat"),
    ],
)
def test_a_range_or_list_names_each_of_its_files(table, cell):
    assert sources(read_shots(table(f'file,source_m\n"{cell}",4')), 5, 6, 7, 8, 9) == [None, 4, 4, 4, None]


@pytest.mark.parametrize(
    ("cell", "name", "matches"),
    [
        ("6", "Rec_00006.seg2", True),
        ("6", "day 2/Line1_006.sg2", True),
        ("1", "Line1_006.sg2", False),
        ("6", "16.dat", False),
        ("L-1_005 - L-1_007", "L-1_006.sg2", True),
        ("1005-07", "1006.dat", True),
        ("1-4", "1-4.dat", True),
        ("1-4", "1-3.dat", False),
        ("12", "line.sgy#12", True),
        ("10-14", "line.sgy#12", True),
        ("line.sgy#12", "line.sgy#12", True),
        ("line.sgy#10-14", "line.sgy#12", True),
        ("line.sgy", "line.sgy#12", True),
        ("line.sgy#1", "line.sgy#12", False),
    ],
)
def test_which_records_a_row_names(table, cell, name, matches):
    assert (shot_for(read_shots(table(f"file,source_m\n{cell},4")), name) == Shot(4)) == matches


@pytest.mark.parametrize("mark", ["", '"', '""""', "ditto", "\u3003", "''"])
def test_a_ditto_repeats_the_value_above(table, mark):
    shots = read_shots(table(f"file,source_m\n6,4\n7,{mark}\n8,2\n9,{mark}\n10,-"))
    assert sources(shots, 6, 7, 8, 9, 10) == [4, 4, 2, 2, None]


def test_blanks_are_no_dittos_in_a_table_of_corrections_or_for_a_side(table):
    shots = read_shots(table("file,source_m,side\n6,,L\n7,4,\n8,,R"), account=(account := Account()))
    assert list(shots.values()) == [Shot(side="L"), Shot(4), Shot(side="R")]
    assert ["give no value" in remark for remark in account.remarks] == [True, True]


@pytest.mark.parametrize(
    ("read", "text", "said"),
    [
        (read_receivers, "channel,x_ft,y\n1,2,3", "y has no unit"),
        (read_receivers, "All distances in feet\nchannel,x\n1,2", "x has no unit"),
        (read_receivers, "channel,x\n1,2 ft", "line 2.*Put the unit in the title"),
        (read_receivers, "channel,Latitude,Longitude\n1,2,3", "It has channel, Latitude"),
        (read_receivers, "channel;x_m\n1;998,5\n2;1.000", "line 3.*thousands or decimals"),
        (read_receivers, "channel x y z\n1 2 120", "line 2.*pair off"),
        (read_shots, "file,Shot\n1,2", "Shot may hold positions"),
        (read_shots, "file,Offset\n1,2", "Offset may hold positions"),
        (read_shots, "file,Direction\n1,N", "Direction may hold positions or sides"),
        (read_shots, "file,Easting\n1,500000", "no northing"),
        (read_shots, "file,Shot position,Source location\n1,2,3", "two columns for source_m"),
        (read_shots, "file,source_m\n1,ditto", "line 2.*no value above"),
        (read_shots, 'file,source_m,notes\n1,2,"wind\n2,4,\n3,6,', "quotation mark"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(table, read, text, said):
    with pytest.raises(UserError, match=said):
        read(table(text))


def test_every_unused_column_is_told_and_one_like_a_position_is_doubted(table):
    read_shots(table("file,side,Weather,Peg,\n1,L,wet,101,x"), account=(account := Account()))
    assert account.remarks == ["t.csv: columns not used: Weather, column 5 (no title)."]
    assert [doubt.split(" may ")[0] for doubt in account.doubts] == ["t.csv: Peg"]


def test_a_peg_number_beside_the_source_is_only_a_note(table):
    read_shots(table("file,source_m,Station,Offset (m)\n1,4,101,6"), account=(account := Account()))
    assert (account.remarks, account.doubts) == (["t.csv: columns not used: Station, Offset (m)."], [])


def test_a_range_may_stand_in_two_columns(table):
    shots = read_shots(table("First file,Last file,source_m\n6,8,4\n9,,2"))
    assert sources(shots, 6, 7, 8, 9, 10) == [4, 4, 4, 2, None]


def test_velocities_in_other_units(table):
    (pick,) = read_velocities(table("Time (ms),Velocity (ft/s)\n250,1000"))
    assert (pick.time_s, pick.velocity_mps) == pytest.approx((0.25, 304.8))


def test_a_workbook_gives_each_table_its_own_sheets(tmp_path):
    monday = [["Line 1"], ["FFID", "Station", "X"], [6, 1, 4.0], [7, 1]]
    tuesday = [["File", "Source (m)"], ["8-9", 2]]
    (tmp_path / "log.xlsx").write_bytes(workbook(Mon=monday, Tue=tuesday, Phones=[["Channel", "X"], [1, 10]]))
    assert sources(read_shots(tmp_path / "log.xlsx", account=(account := Account())), 6, 7, 8, 9) == [4, 4, 2, 2]
    assert "log.xlsx: sheets not used for the shots: Phones." in account.remarks
    assert read_receivers(tmp_path / "log.xlsx") == {1: (10, 0, 0)}
    assert sources(read_shots(tmp_path / "log.xlsx#tue"), 6, 8) == [None, 2]


def test_rows_and_records_that_match_nothing_or_twice(table):
    read_shots(table("file,source_m\n1-3,4\n3-4,2\n9,0"), account=(account := Account()))
    matching = Matching(account.file_rows)
    matching.add(names := ["a1.dat", "b1.dat", "3.dat", "4.dat", "5.dat"])
    assert matching.unlisted(names) == ["5.dat"]
    assert matching.without_record(more_to_come=False) == ["2 (line 2)", "9 (line 4)"]
    assert matching.without_record(more_to_come=True) == ["2 (line 2)"]
    shared, twice = matching.ambiguities()
    assert "both a1.dat and b1.dat" in shared
    assert "3.dat is listed twice" in twice


def test_each_row_is_given_as_passed_by_when_a_later_one_has_its_record(table):
    read_shots(table("file,source_m\n1,0\n2,0\n3-5,4\n6-7,2\n8,0\n9,0"), account=(account := Account()))
    matching, passed = Matching(account.file_rows), []
    for name in ("1.dat", "4.dat", "8.dat", "7.dat"):
        matching.add([name])
        passed.append(matching.without_record(more_to_come=True))
    assert passed == [[], ["2 (line 3)", "3 (line 4)"], ["3 (line 4)", "5 (line 4)", "6-7 (line 5)"], ["6 (line 5)"]]


def test_misnamed_settings_and_a_table_that_nothing_names_are_noticed(tmp_path):
    (tmp_path / "survey.toml.txt").write_text("geometry.spacing_m = 2")
    (tmp_path / "Shots.csv").write_text("file,source_m")
    file = SettingsFile.locate(SURVEYS, None, tmp_path)
    assert file.load().settings.geometry.spacing_m == 2
    assert "Rename it" in file.account.remarks[0]
    assert "Shots.csv is not read" in file.account.doubts[0]


SAMPLES = [
    b'Line 1\nFFID,Shot location (ft),side,notes\n6-7,4,L,"wet, cold"\n"8, 9",",R,\n10,,L\n',
    b"Channel  X (m)  Y  Z\n  1  10,5  0  120\n  2  12  0  -\n",
    "file;channel;x\r\n;;ft\r\n1;1;2,5\r\n".encode("utf-16"),
    workbook(Log=[["file", "channel", "x_m"], [6, 1, 4.5]]),
]


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.data())
def test_cut_or_changed_bytes_give_a_table_or_a_clear_refusal(tmp_path_factory, sample, data):
    damaged = bytearray(sample)
    anywhere = st.integers(0, len(sample) - 1)
    any_byte = st.sampled_from(b'",;\t\n -.#0e9') | st.integers(0, 255)
    for index, byte in data.draw(st.lists(st.tuples(anywhere, any_byte), max_size=4)):
        damaged[index] = byte
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(damaged[: data.draw(st.none() | anywhere)])
    for read in (read_receivers, read_shots):
        try:
            rows = [astuple(row) if isinstance(row, Shot) else row for row in read(path).values()]
        except UserError as error:
            refusal = str(error)
            assert refusal.startswith(str(path))
        else:
            assert all(value in (None, "L", "R") or math.isfinite(value) for row in rows for value in row)
