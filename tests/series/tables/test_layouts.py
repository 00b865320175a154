"""Where the data lies in a file, and how its numbers and units are spelled. All data is made up."""

import io
import zipfile
from datetime import datetime, time, timedelta

import pytest
from series_files import book, hourly

from mgflow.errors import InputError
from mgflow.series import source
from mgflow.series.formats import delimited, workbook

A, B, C = (f"2026-03-14 0{hour}:00" for hour in range(3))
SEMICOLONS = "2026-03-14 {hour:02}:00;{cell}"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (f"{A},1.5|{B},2|{C},3", {}),
        (f"{A},9,1.5|{B},9,2|{C},9,3", {"column": 3}),
        (f"sep=;|time;load|{A};1,5|{B};2|{C};3", {}),
        (f"time load|{A} 1.5|{B} 2|{C} 3", {"column": "load"}),
        (f'"time,load"|"{A},1.5"|"{B},2"|"{C},3"', {"column": "load"}),
        (f"Made,{A}|From,{A}|Size,4||time,load|{A},1.5||,|{B},2|{C},3|Total,6.5||{A}", {}),
        (f"{A},17|time,load|{A},1.5|{B},2|{C},3", {"column": "load"}),
        (f"Meter; the old one|a\tb|time,load|{C},3|{A},1.5|time,load|{B},2", {}),
        (f"# time,load|{A},1.5|# a remark|{B},2|{C},3", {"column": "load", "time_column": "time"}),
        (f"time,load,pv|,W,kW|{A},1500,0|{B},2000,0|{C},3000,0", {"column": "load"}),
        (f"time,load|UTC,W|{A},1500|{B},2000|{C},3000", {"column": "load"}),
        (f",East,,West,|time,load,pv,load,pv|{A},0,0,1.5,0|{B},0,0,2,0|{C},0,0,3,0", {"column": "West load"}),
        (f"site,east,west|kind,load,load|time,,|{A},0,1.5|{B},0,2|{C},0,3", {"column": "west"}),
        (f"time,101,102|{A},0,1.5|{B},0,2|{C},0,3", {"column": 102}),
        (f"time,load total,load|{A},0,1.5|{B},0,2|{C},0,3", {"column": "load"}),
        (f"time,Net  Load|{A},1.5|{B},2|{C},3", {"column": "netload"}),
        (f"id,time,v|07,{A},1.5|8,{A},9|07,{B},2|07,{C},3", {"column": "v", "where": {"id": 7}}),
        (f"time,usage,units|{A},1500,Wh|{B},2,kWh|{C},3,kWh", {}),
        (f"UOM,MW||time,load|{A},0.0015|{B},0.002|{C},0.003", {}),
        (f"time,load|{A},1500 W|{B},2 kW|{C},3 kW", {}),
        (f"Meter;Kind;Unit|7;curve;W|time;load|{A};1500|{B};2000|{C};3000", {}),
        ("2026,3,13,23,9|2026,3,14,0,1.5|2026,3,14,1,2|2026,3,14,2,3", {}),
        (f"time,a,b|{A},1.5,9|{B},2,9|time,b,a|{C},9,3", {"column": "a"}),
        (",load|0,1.5|1,2|2,3", {}),
        ("load|1,5|2,0|3,0", {}),
        ("1,5|2|3", {}),
        ("1,5|2,0|3,0", {"decimal": ","}),
        ("load||1.5||2||3||", {}),
        ("hour,load|2,2|1,1.5|3,3", {}),
        ("hour,load|23,1.5|0,2|1,3", {}),
        ("name,load|a,1.5|b,2|c,3|Total,6.5", {}),
        ("Lat,39.7|Lon,8.1|day,load|Mon,1.5|Tue,2|Wed,3|Thu,4", {"column": "load"}),
        ("9|9|1.5|2|3", {"starts_at": "2026-03-13 22:00"}),
        ("1|2|2|2|3|3", {"step": "30min"}),
        ("time,load|1999-01-01,1.5|1999-01-02,2|1999-01-03,3", {"time_column": False}),
    ],
)
def test_a_layout_reads_as_the_clean_file(files, text, keys):
    assert files.read(text, **keys) == pytest.approx([1.5, 2, 3])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250", "cp1251", "cp932", "gbk"])
def test_encodings_are_told_by_the_column_asked_for(files, encoding):
    name = {"cp1250": "Zużycie", "cp932": "需要", "gbk": "负荷"}.get(encoding, "Нагрузка")
    text = hourly(f"time,x,{name}", "0,1", "0,2", "0,3").replace("|", "\r\n")
    assert files.read(text.encode(encoding), column=name) == [1, 2, 3]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "1.234", "−2"], [1234.5, 1234, -2]),
        (["1,234.5", "1,234", "(2)"], [1234.5, 1234, -2]),
        (["1 234,5", "1'234", "2-"], [1234.5, 1234, -2]),
        (["0,125", "1,234", "1,5E+02"], [0.125, 1.234, 150]),
        (["$0.10", "-$0.20", '="3"'], [0.1, -0.2, 3]),
    ],
)
def test_spellings_of_numbers(files, cells, expected):
    assert files.read(hourly("time;v", *cells, row=SEMICOLONS)) == expected


def test_a_comma_before_three_digits_needs_evidence_or_the_key(files):
    text = hourly("time;v", "1,234", "2,345", "999", row=SEMICOLONS)
    with pytest.raises(InputError, match=r'"1,234".*line 2.*ambiguous.*`decimal'):
        files.read(text)
    assert files.read(text, decimal=",") == [1.234, 2.345, 999]
    assert files.read(text, decimal=".") == [1234, 2345, 999]
    beside = hourly("time;v;w", "1,234;0,5", "2,345;1", "999;1", row=SEMICOLONS)
    assert files.read(beside, column="v") == [1.234, 2.345, 999]


@pytest.mark.parametrize(
    ("header", "keys", "quantity", "expected"),
    [
        ("Energy (Wh)", {}, "power", 0.008),
        ("load_mw", {}, "power", 2000),
        ("usageKWh", {}, "power", 8),
        ("Flow [kWh/h]", {}, "power", 2),
        ("Building W", {}, "power", 2),
        ("Sun (W/m2)", {}, "power", 2),
        ("Energy (Wh)", {"scale": 3}, "power", 6),
        ("x", {"unit": "kWh", "scale": 3, "offset": 1}, "power", 25),
        ("LBMP ($/MWHr)", {}, "price", 0.002),
        ("Preis [ct/kWh]", {}, "price", 0.02),
        ("price_eur_mwh", {}, "price", 0.002),
        ("cents per kWh", {}, "price", 0.02),
        ("x", {"unit": "MWh"}, "price", 0.002),
        ("x", {"unit": "p/kWh"}, "price", 0.02),
        ("Failures (%)", {}, "number", 0.02),
    ],
)
def test_units_at_quarter_hours(files, header, keys, quantity, expected):
    text = f"time,{header}|{A},2|2026-03-14 00:15,2"
    assert files.read(text, 1, every=0.25, quantity=quantity, **keys) == pytest.approx([expected])


def test_the_form_of_the_dates_tells_the_likely_mark(files):
    german = "14.03.2026 {hour:02}:00;{cell}"
    assert files.read(hourly("t;v", "1,234", "2,345", row=german), 2) == [1.234, 2.345]
    assert "read as the first" in files.warnings
    assert files.read(hourly("t;v", "1.234", "2.345", row=SEMICOLONS), 2) == [1.234, 2.345]
    assert "read as the first" in files.warnings
    for text in (hourly("t;v", "1.234", "2.345", row=german), hourly("t,v", "980", "1.200")):
        with pytest.raises(InputError, match="ambiguous"):
            files.read(text, 2)


def test_doubtful_units_are_warned_of(files):
    files.read(hourly("time,v (MW)", 1, 2, 3), scale=2)
    assert "not used because `scale`" in files.warnings
    files.read(hourly("time,v (USD/MWh)", 1, 2, 3), quantity="price")
    assert "No exchange rate" in files.warnings
    files.read("kWh|" + "|".join(map(str, range(100, 148))))
    assert "running total" in files.warnings


def test_flags(files):
    assert files.read(hourly("time,up", "TRUE", "no", 1), quantity="flag") == [True, False, True]
    assert files.read("true|false|true|true", 2, step="30min", quantity="flag") == [False, True]
    with pytest.raises(InputError, match='"2" on line 3'):
        files.read(hourly("time,up", 1, 2, 1), quantity="flag")


@pytest.mark.parametrize(
    ("text", "keys", "says"),
    [
        ("", {}, "is empty"),
        ("<html><td>1</td></html>", {}, "HTML"),
        (b"\xd0\xcf\x11\xe0", {}, "Save it as plain xlsx"),
        (b"PK\x03\x04 cut off", {}, "damaged"),
        (hourly("time,load", 1, 2, 3), {"column": "laod"}, 'Did you mean "load"'),
        (hourly("time,load a,load b", "1,1", "2,2"), {"column": "load"}, "several columns"),
        (hourly("time,real-time,day-ahead", "1,1", "2,2"), {}, "Set `column`"),
        (hourly("time,load", "1,5", "2,5", "3,5"), {"column": "load"}, "3 cells on line 2"),
        (hourly("time,a,b", "x,1", "x,2"), {"where": {"a": "y"}}, 'no row where "a" is "y"'),
        (hourly("time,v (EUR/MWh)", 1, 2, 3), {}, "does not fit"),
        (hourly("time,v", 1, 2, 3), {"unit": "kVA"}, "Set `unit` to W"),
        (f"time,a,b|{A},1,9|{B},2,9|time,b,c|{C},9,3", {"column": "a"}, "ends early.*from line 4"),
        ("1,5|2,5|3,5", {}, "`decimal"),
        ("load|1||3|4|5", {}, "01:00 to 02:00 .line 3 is blank"),
        ("load||2|3|4|5", {}, "begins late"),
        ("load|1|oops|3|4", {}, 'line 3 has "oops"'),
        ("load|ca. 1.5|2|3|4", {}, "line 2 has"),
        ("load,pv|oops,1|2,1|3,1|4,1", {"column": "load"}, "line 2 has"),
        ("hour,load|0,1|2,3|3,4|4,5", {}, "01:00 to 02:00"),
        ("1|2", {}, "ends early, at 2026-03-14 02:00"),
    ],
)
def test_refusals_name_the_file_and_the_cause(files, text, keys, says):
    with pytest.raises(InputError, match=rf"^key: .*data\.csv .*{says}"):
        files.read(text, **keys)


def test_workbooks(files):
    day = datetime(2026, 3, 14)
    east = [["time", "v"], *([day + timedelta(hours=n, milliseconds=-2), v] for n, v in enumerate([1.234, "2,5", 3]))]
    west = [["date", "time", "v"], [day, time(0), 4], [None, time(1), 5], [None, time(2), 6]]
    assert files.read(book(notes=[["Made up"]], east=east)) == [1.234, 2.5, 3]
    assert files.read(book(east=east, west=west), sheet="West") == [4, 5, 6]
    assert files.read(book(east=east, west=west), sheet=2) == [4, 5, 6]
    with pytest.raises(InputError, match='`sheet` to one of "east", "west"'):
        files.read(book(east=east, west=west))


def test_limits_on_size(files, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2000)
    with pytest.raises(InputError, match="unpacks to"):
        files.read(content.getvalue())
    monkeypatch.setattr(delimited, "MAX_CELLS", 5)
    with pytest.raises(InputError, match="over 5 cells"):
        files.read("7|" * 6)
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 5)
    with pytest.raises(InputError, match="over the limit"):
        files.read("1|2|3|4")


def test_a_content_is_parsed_once_and_a_changed_one_again(files, monkeypatch):
    calls, find = [], source.find_tables
    monkeypatch.setattr(source, "find_tables", lambda grid: calls.append(1) or find(grid))
    text = hourly("time,once,twice", "1,4", "2,5", "3,6")
    assert (files.read(text, column="once"), files.read(text, column="twice")) == ([1, 2, 3], [4, 5, 6])
    assert len(calls) == 1
    assert files.read(text.replace(",6", ",7"), column="twice") == [4, 5, 7]


@pytest.mark.parametrize("header", ["time,load", "# time,load"])
@pytest.mark.parametrize("remark", ["# meter replaced, reading reset", "Total,see below", "Total,3", "Max,Min"])
@pytest.mark.parametrize(
    "rows", [["2026-03-14 00:00,1", "2026-03-14 01:00,2", "2026-03-14 02:00,4"], ["0,1", "1,2", "2,4"]]
)
def test_a_remark_between_the_rows_opens_no_other_table(files, header, remark, rows):
    assert files.read("|".join([header, *rows[:2], remark, rows[2]]), column="load") == [1, 2, 4]


def test_a_header_that_begins_like_a_remark_still_opens_its_block(files):
    content = hourly("# time,load", 1, 2, 3) + "|" + hourly("# time,pv", 4, 5, 6)
    assert files.read(content, column="pv") == [4, 5, 6]


def test_an_open_quote_in_the_last_line_joins_no_cells_into_a_number(files):
    with pytest.raises(InputError, match="It has 2 rows"):
        files.read('load\tpv|1\t1|2\t2|"8\t758', column="load", separator="\t")
