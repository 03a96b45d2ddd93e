"""A table that is not understood, marked by its user."""

import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.models import FileMapping, Upload
from dppa.sheets.limits import COMMAND_LIMITS
from dppa.sheets.meters.mapped import marked_headings
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile, read_grids
from tests.sheets.days import KWH, day, expected, lines, refusal, told

LAG = timedelta(minutes=95)
# Two times, of which the first is the server's, and two figures that nothing explains.
UNKNOWN = day("Export\nsrv,dev,who,r1,r2", ["L1"] * 48, [5] * 48, KWH, time=lambda start: f"{start + LAG},{start}")
MARKS = {"header_row": 2, "time_columns": "B", "meter_column": "C", "value_columns": "E", "unit": "kwh"}
ON_THE_PAGE = {"header_row": 2, "column_1": "time_columns", "column_2": "meter_column", "column_4": "value_columns"}


@pytest.fixture
def clerk(db, dppa, case, member):
    dppa("load", case())
    return member("EVNSPC")


def upload(clerk, text=UNKNOWN, **more):
    return clerk.post(
        "/data/uploads/",
        {"kind": "readings", "sources": SimpleUploadedFile("x.csv", text.encode()), **more},
        follow=True,
    )


def marking_page():
    waiting = Upload.objects.latest("pk")
    return f"/data/uploads/{waiting.pk}/files/{waiting.files.get().pk}/mark/"


def test_the_marks_say_what_is_read():
    assert told(UNKNOWN, meter=None, **MARKS)[0] == expected(meter="L1")
    wide = {"header_row": 2, "time_columns": "B", "value_columns": "D:E", "unit": "kwh"}
    assert told(UNKNOWN, meter=None, **wide)[0] == expected([5] * 48, meter="r1") | expected(meter="r2")
    a_row_a_day = lines(["x", "d", *(f"v{n}a" for n in range(48))], ["M", "17/03/2026", *KWH])
    by_day = MARKS | {"header_row": 1, "meter_column": "A", "value_columns": "C:AX"}
    assert told(a_row_a_day, **by_day)[0] == expected()


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ({"time_columns": "C", "meter_column": None}, "hold no date and time"),
        ({"value_columns": "Z"}, "no column Z"),
        ({"value_columns": "B"}, "no column twice"),
        ({"value_columns": "5"}, "names no columns"),
        ({"value_columns": "D,E"}, "mark one column of values"),
        ({"headings": "dev | who | r1"}, "Mark this file anew"),
    ],
)
def test_marks_that_cannot_be_right_are_refused(marks, words):
    assert words in refusal(UNKNOWN, meter=None, **MARKS | marks)


@pytest.mark.parametrize(
    ("made_for", "next_file"), [("t,1.8.0", "t,2.8.0"), ("t,A+", "t,A-"), ("t,x", "Đơn vị: MWh\nt,x")]
)
def test_a_mapping_refuses_a_file_that_has_changed_its_direction_or_unit(made_for, next_file):
    marks = {"time_columns": "A", "value_columns": "B", "unit": "kwh"}
    [grid] = read_grids(SourceFile("a", day(made_for).encode()), COMMAND_LIMITS)
    marks["headings"] = marked_headings(grid, Options(header_row=1, **marks))
    assert told(day(made_for), **marks)[0] == expected()
    assert "Mark this file anew" in refusal(day(next_file), **marks)


def test_a_meter_that_has_joined_the_export_since_is_named():
    marks = {"header_row": 1, "time_columns": "A", "value_columns": "B:C", "unit": "kwh"}
    assert '"M3"' in told(day("t,M1,M2,M3", KWH, KWH, KWH), meter=None, **marks)[1]


def test_nothing_is_kept_until_the_marks_read_the_file(clerk):
    assert "Mark the table" in upload(clerk).text
    assert "what unit" in clerk.post(marking_page(), {**ON_THE_PAGE, "name": "Logger", "use": ""}).text
    shown = clerk.post(marking_page(), {**ON_THE_PAGE, "unit": "kwh", "name": "Logger"})
    assert [summary.total_wh for summary in shown.context["charted"]] == [sum(KWH) * 1000]
    assert (FileMapping.objects.count(), Upload.objects.get().files.get().options) == (0, None)


def test_a_saved_mapping_serves_the_portal_the_command_and_the_api(clerk, dppa, api, member, tmp_path):
    upload(clerk)
    clerk.post(marking_page(), {**ON_THE_PAGE, "unit": "kwh", "name": "Logger", "use": ""})
    assert "Confirm the import" in upload(clerk, mapping="Logger").text
    assert "Mark this file anew" in upload(clerk, UNKNOWN.replace("r1,r2", "r2,r1"), mapping="Logger").text

    file, saved = tmp_path / "x.csv", tmp_path / "mapping.json"
    file.write_text(UNKNOWN)
    saved.write_bytes(clerk.get(f"/data/mappings/{FileMapping.objects.get().pk}/").getvalue())
    assert dppa("read", file, "--mapping", saved).out.splitlines()[2] == "L1,2026-03-17 00:30,337.000"
    assert dppa("upload", file, "--mapping", "Logger", "--preview").status == 0
    assert [one["options"] for one in api("EVNSPC").get("mappings/")] == [json.loads(saved.read_text())]
    assert api("EVNNPC").get("mappings/") == []


def test_a_program_saves_and_names_a_mapping(clerk, api):
    api("EVNSPC").post("mappings/", name="Logger", **MARKS)

    def send(code):
        body = {"kind": "readings", "mapping": "Logger", "files": [SimpleUploadedFile("x.csv", UNKNOWN.encode())]}
        return api(code).client.post("/api/v1/uploads/", body)

    assert [series["subject"] for series in send("EVNSPC").json()["series"]] == ["L1"]
    assert "no mapping named" in send("EVNNPC").text


@pytest.mark.parametrize(
    "content", ["", "[]", '{"unit": "tons"}', '{"colour": 1}', '{"minutes": 7}', '{"multiplier": "NaN"}']
)
def test_a_file_that_is_no_mapping_is_refused(dppa, tmp_path, content):
    (tmp_path / "m.json").write_text(content)
    assert "not a mapping" in dppa("read", tmp_path / "m.json", "--mapping", tmp_path / "m.json").err


def test_a_refusal_prints_the_options_that_would_work(dppa, tmp_path):
    (tmp_path / "x.csv").write_text(day("time,Phía 1,Phía 2", KWH, KWH))
    assert "--column 'Phía 1'|'Phía 2' --meter CODE --unit kwh|mwh|" in dppa("read", tmp_path / "x.csv").err
    (tmp_path / "x.csv").write_text(UNKNOWN)
    assert "--time-columns" in dppa("read", tmp_path / "x.csv").err
