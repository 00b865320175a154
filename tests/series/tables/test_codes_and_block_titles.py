"""A period's code in the stamp's own cell, and what the title of a block says."""

import pytest
from series_files import hourly

from mgflow.errors import InputError

AUTUMN = {"start": "2026-10-24", "zone": "Europe/Berlin", "cumulative": False}  # the second day has 25 hours


def coded(form, *counts, header="time,load"):
    cells = [form.format(day=24 + day, code=n + 1) for day, count in enumerate(counts) for n in range(count)]
    return "|".join([header, *(f"{cell},{row}" for row, cell in enumerate(cells))])


@pytest.mark.parametrize("each_hour", [1, 2, 4, 12])
@pytest.mark.parametrize(
    "form", ["2026-10-{day}_{code:02}", "{day}.10.2026 {code}", "202610{day}-P{code}", "10/{day}/26 #{code:03}"]
)
def test_a_date_with_a_code_counts_periods_through_a_long_day(files, form, each_hour):
    expected = [hour * each_hour + (each_hour - 1) / 2 for hour in range(49)]
    content = coded(form, 24 * each_hour, 25 * each_hour)
    assert files.read(content, 49, **AUTUMN) == expected
    assert files.read(content, 49, time_column="time", **AUTUMN) == expected
    assert not files.warnings


@pytest.mark.parametrize("form", ["2026-10-{day} HE{code:02}", "2026-10-{day}-{code:02}", "202610{day}_{code}"])
def test_hours_1_to_24_after_a_date_are_ends(files, form):
    assert files.read(coded(form, 24), 3, **AUTUMN) == [0, 1, 2]


def test_the_first_24_half_hours_do_not_pass_for_hours(files):
    assert files.read(coded("2026-10-{day}_{code:02}", 48), 2, **AUTUMN) == [0.5, 2.5]
    with pytest.raises(InputError, match="no whole day to tell their length. Set `step`"):
        files.read(coded("2026-10-{day}_{code:02}", 30), 2, **AUTUMN)


def test_one_damaged_hour_does_not_make_the_others_periods(files):
    assert files.read(coded("2026-10-{day}_{code:02}", 24).replace("_20", "_96"), 3, **AUTUMN) == [0, 1, 2]


def test_codes_in_two_columns_are_refused_and_not_taken_for_no_stamps(files):
    with pytest.raises(InputError, match="cannot be read as dates and times"):
        files.read(coded("2026-10-{day}_P{code},2026-10-{day}_P{code}", 48, header="from,to,load"), **AUTUMN)


def test_a_reference_number_beside_the_stamps_is_no_period(files):
    assert files.read(hourly("time,invoice,load", 1, 2, 3, row="2026-03-14 {hour}:00,2026-01-05-7,{cell}")) == [1, 2, 3]


def blocks(one, other, name="value"):
    return "||".join([hourly(f"{one}|time,value", 1, 2, 3, 4), hourly(f"{other}|time,{name}", 5, 6, 7, 8)])


def test_column_may_name_the_title_of_a_block(files):
    assert files.read(blocks("Ward A", "Ward B"), column="Ward A") == [1, 2, 3]
    assert files.read(blocks("Ward A", "Ward B, east wing"), column="ward b") == [5, 6, 7]
    with pytest.raises(InputError, match='no column "Ward C"'):
        files.read(blocks("Ward A", "Ward B"), column="Ward C")


@pytest.mark.parametrize("titles", [("Ward A", "Ward B"), ("Ward", "New ward")])
def test_a_column_that_fits_two_titles_is_refused(files, titles):
    with pytest.raises(InputError, match='several blocks that match "Ward"'):
        files.read(blocks(*titles), column="Ward")


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("Ward (kW)", "Roof (MW)", [5000, 6000, 7000]),
        ("Ward|Unit,kW", "Roof|Unit,MW", [5000, 6000, 7000]),
        ("Ward|Unit: MW", "Roof|Unit: kW", [5, 6, 7]),
        ("All values in MW||Ward", "Roof", [5000, 6000, 7000]),
        ("Ward|Time zone: UTC", "Roof|Time zone: UTC+1", [6, 7, 8]),
        ("Times in UTC+1||Ward (kW)", "Roof (MW)", [6000, 7000, 8000]),
    ],
)
def test_a_later_block_is_read_in_its_own_unit_and_zone(files, one, other, expected):
    assert files.read(blocks(one, other), where={"block": "Roof"}) == expected
    assert files.read(blocks(one, other), column="Roof") == expected
    assert files.read(blocks(one, other, "pv"), column="pv") == expected


def test_blocks_in_different_units_are_not_joined_in_silence(files):
    content = hourly("Night (kW)|time,value", 1, 2) + "||Morning (MW)|time,value|2026-03-14 02:00,3|2026-03-14 03:00,4"
    files.read(content)
    assert 'blocks under the units "kW", "MW"' in files.warnings


@pytest.mark.parametrize(("later", "warns"), [("UTC+1", True), ("UTC", False)])
def test_nor_are_blocks_in_different_zones(files, later, warns):
    rest = f"||Time zone: {later}|time,value|2026-03-14 02:00,3|2026-03-14 03:00,4"
    files.read(hourly("Time zone: UTC|time,value", 1, 2) + rest)
    assert ("blocks under the zones" in files.warnings) == warns
