"""A long file is read as whole columns. That must give what reading it row by row and cell by cell gives."""

import random
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from irregular_files import ODD_CELLS, irregular_file

from mgflow.errors import InputError
from mgflow.series import source
from mgflow.series.faults import FileFault
from mgflow.series.formats import cutting, splitting
from mgflow.series.tables import layout
from mgflow.series.tables.cells import read_number, tidy
from mgflow.series.tables.grid import PackedRows
from mgflow.series.tables.numbers import read_numbers
from mgflow.series.tables.packed import PackedCells
from mgflow.series.tables.stamp_forms import shape_of
from mgflow.series.tables.table import table_of
from mgflow.series.times.stamps import DAY, HOUR
from mgflow.series.times.zones import both_instants

# Spaces, compatible forms of separators and quotes, and letters that join their neighbours
ODD_LETTERS = [
    *"\x7f\x85\u1680\u2028\u202f\u3000\xad\u2060，；｜＂＇＝\u037e³½¨e\u0301\u0338\u1100\u1161😀",
    "ａｂｃｄｅｆｇｈｉｊｋｌ",
]


def outcome(files, text, keys):
    source._text_tables.cache_clear()
    try:
        return files.read(text.encode(), **keys), files.notes, files.warnings
    except InputError as error:
        return str(error)


def test_irregular_rows_anywhere_give_the_same_values_remarks_and_errors_as_row_by_row(files, monkeypatch):
    made = [irregular_file(seed) for seed in [*range(150), 1229, 2721]]
    whole = [outcome(files, *file) for file in made]
    monkeypatch.setattr(splitting, "USUAL_SEPARATORS", set())
    monkeypatch.setattr(layout, "LONG_COLUMN", np.inf)
    for file, found in zip(made, whole, strict=True):
        assert outcome(files, *file) == found
    assert 30 < sum(isinstance(found, str) for found in whole) < 100


@pytest.mark.parametrize("separator", sorted(splitting.USUAL_SEPARATORS))
def test_any_text_is_split_as_the_csv_module_splits_it(separator, monkeypatch):
    monkeypatch.setattr(cutting, "BLOCK_BYTES", 8)
    rng = random.Random(separator)
    between = separator.strip("\0") or ","
    for _ in range(1000):
        pieces = rng.sample([*ODD_CELLS, *ODD_LETTERS, '"x"', f'"{between}"', *map(chr, range(1, 13))], 3)
        pieces += rng.sample(["", " ", '"', "'", "=", f'"{between}"'], 2)
        text = "".join(rng.choices([*pieces, "1", between, between, "\n"], k=rng.randrange(12)))
        grid, expected = splitting.split_rows(text.encode(), separator), list(splitting.numbered_rows(text, separator))
        assert isinstance(grid.rows, PackedRows)
        assert list(zip(grid.lines, grid.rows, strict=True)) == expected, text
        assert grid.rows.filled.tolist() == [any(row) for _, row in expected], text
        assert list(grid.rows.cells_at(1)) == ["".join(row[1:2]) for _, row in expected], text


@pytest.mark.parametrize("cell", ['"' + "1\n" * 70_000, "1" * 140_000], ids=["open quote", "no separator"])
def test_a_cell_without_an_end_is_named_by_its_line(cell):
    with pytest.raises(FileFault, match="without an end from line 3 on"):
        splitting.split_rows(f"a,b\n1,2\n3,{cell}".encode(), ",")


@pytest.mark.parametrize("count", [1, 63, 64, 65, 200])
def test_one_cell_of_another_shape_is_found_wherever_it_stands(count):
    for place in range(count):
        for odd in ("1/.5", "1:.5", "12,5", "é.5"):
            cells = [f"{10 + row % 90}.{row % 10}" for row in range(count)]
            cells[place] = odd
            shapes = np.empty(count, dtype=object)
            for same in PackedCells.of(cells).by_shape:
                shapes[same.rows] = same.shape
            assert shapes.tolist() == list(map(shape_of, cells))


@pytest.mark.parametrize("mark", ".,")
def test_a_column_of_numbers_is_read_to_the_last_bit_as_each_cell_is(mark):
    rng = random.Random(mark)

    def digits():
        return "".join(rng.choices("0123456789", k=rng.randint(1, 11)))

    cells = [
        rng.choice(["", "-"]) + digits() + rng.choice(["", mark + digits()]) + rng.choice(["", "", "", "e-7", "E12"])
        for _ in range(5000)
    ] + [tidy(cell) for cell in ODD_CELLS if cell != "1E+400"]
    table = table_of([(("load",), cells)])
    expected = np.array([read_number(cell, mark) for cell in cells], dtype=float)
    np.testing.assert_array_equal(read_numbers(table, table.columns[0], mark), expected)


@pytest.mark.parametrize("name", ["America/Santiago", "Australia/Lord_Howe", "Pacific/Apia", "Africa/Cairo"])
def test_many_clock_times_have_the_instants_that_a_few_at_a_time_have(name):
    """These clocks change at midnight, by half an hour, or by a whole day."""
    wall = np.arange(41 * 365 * DAY, 45 * 365 * DAY, HOUR / 2)
    few = [both_instants(part, ZoneInfo(name)) for part in np.array_split(wall, 100)]
    np.testing.assert_array_equal(both_instants(wall, ZoneInfo(name)), np.hstack(few))


def test_a_stray_line_in_one_column_is_read_as_in_the_first_release(files):
    content = "\n".join(['"load"', *['"1,5"'] * 1199, "2,5 "]).encode()
    assert files.read(content, periods=1200, step=1) == [1.5] * 1199 + [2.5]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "form", ["{} ,  {}", '"{}", "{}"', '="{}",\'{}', "Zürich\xa0Süd;{};{}", "St Mary's,{},{}", "{}   {}", "\ufeff{},{}"]
)
def test_a_way_of_writing_that_every_line_has_changes_no_value(files, form, ending):
    rows = [("time", "load"), *((f"2026-03-{14 + hour // 24} {hour % 24:02}:00", hour + 0.5) for hour in range(120))]
    content = "".join(form.format(*row) + ending for row in rows).encode()
    assert files.read(content, periods=120) == [value for _, value in rows[1:]]
