"""From the bytes of a text file to rows of cells: the encoding and the separator."""

import re
import unicodedata
from codecs import BOM_UTF8
from collections import Counter
from dataclasses import replace

import numpy as np

from mgflow.series.faults import FileFault, too_many_cells
from mgflow.series.formats.splitting import ONE_COLUMN, SPACE, numbered_rows, split_rows
from mgflow.series.tables.cells import Kind, kind_of, tidy
from mgflow.series.tables.grid import Grid
from mgflow.series.tables.packed import ERRORS, count_of, places_of
from mgflow.series.tables.stamp_forms import shape_of
from mgflow.spec.encoding import decode_unicode, plain_lines
from mgflow.spec.limits import MAX_CELLS

CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1257 cp1255 cp1256 cp932 gbk cp950 cp949 cp850 mac_roman"
SAMPLE_LINES = 80


def as_utf8(content: bytes, encoding: str | None, wanted: tuple[str, ...]) -> bytes:
    if encoding is None and b"\0" not in content and (plain := content.removeprefix(BOM_UTF8)).isascii():
        return plain
    return _decode(content, encoding, wanted).encode(errors=ERRORS)


def _decode(content: bytes, encoding: str | None, wanted: tuple[str, ...]) -> str:
    """Digits read alike in every code page, so take the one that spells the names which the study asks for."""
    if encoding is not None:
        try:
            return content.decode(encoding)
        except UnicodeError:
            raise FileFault(f"is not in {encoding}. Correct `encoding`, or leave it out.") from None
    text = decode_unicode(content)
    if text is not None:
        return text
    names = [unicodedata.normalize("NFC", name).casefold() for name in wanted if not name.isascii()]
    for page in ["utf-8", *CODE_PAGES.split()] if names else []:
        text = content.decode(page, errors="replace")
        if all(name in text.casefold() for name in names):
            return text
    return content.decode("cp1252", errors="replace")


def split_text(text: bytes, separator: str | None = None, decimal: str | None = None) -> Grid:
    """`text` is in UTF-8."""
    text = _plain_lines(text)
    opening = opening_of(text)
    if len(re.findall("[\1-\10]", opening[:4096])) > 8:
        raise FileFault("is not a text file. Save it as CSV or xlsx, or set `encoding`.")
    text = text.replace(b"\0", b"") if b"\0" in text else text  # fixed-width exports pad with these
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', opening.replace("\0", ""), re.IGNORECASE):
        separator, text = separator or declared[1], text[text.index(b"\n") :]
    marks = [mark.encode(errors=ERRORS) for mark in (separator or "\n", *",;\t|")]
    if 2 * len(text) > MAX_CELLS and max(count_of(mark, text) for mark in marks) + count_of(b"\n", text) > MAX_CELLS:
        raise too_many_cells(MAX_CELLS)
    return split_rows(text, separator or _find_separator(text, decimal))


def _plain_lines(text: bytes) -> bytes:
    """`plain_lines`, without decoding the text where it has at most Windows's line ends."""
    after_returns = np.frombuffer(text, np.uint8).take(places_of(b"\r", text) + 1, mode="clip")
    has_mark = BOM_UTF8[0] in text and BOM_UTF8 in text
    if (after_returns != ord("\n")).any() or has_mark or text.endswith((b"\x1a", b"\0")):
        return plain_lines(text.decode(errors=ERRORS)).encode(errors=ERRORS)
    return text.replace(b"\r", b"")


def opening_of(text: bytes) -> str:
    """Enough to tell the format."""
    return text[:100_000].decode(errors="replace")


def split_again(grid: Grid, decimal: str | None) -> Grid:
    """A spreadsheet that opened a file with the wrong separator keeps each whole line in its first column."""
    cells = [row[0] for row in grid.rows[:SAMPLE_LINES] if row]
    if sum(kind_of(cell) is Kind.TEXT and bool(re.search("[,;|]", cell)) for cell in cells) <= len(cells) / 2:
        return grid
    if any(any(row[1:]) for row in grid.rows):
        return grid
    text = "\n".join("".join(row) for row in grid.rows).encode(errors=ERRORS)
    return replace(split_text(text, decimal=decimal), sheet=grid.sheet)


def _sample(text: bytes) -> list[str]:
    """The first lines that are not blank, and as many again from all over the rest."""
    codes, starts = np.frombuffer(text, np.uint8), np.append(0, places_of(b"\n", text) + 1)
    starts = starts[starts < len(text)]
    if (codes.take(starts) <= ord(" ")).any():
        starts = starts[np.maximum.reduceat(codes, starts) > ord(" ")]
    chosen = [*starts[:SAMPLE_LINES], *starts[SAMPLE_LINES :: len(starts) // SAMPLE_LINES + 1]]
    return [text[start : start + 8000].partition(b"\n")[0].decode(errors="replace")[:2000] for start in chosen]


def _find_separator(text: bytes, decimal: str | None) -> str:
    """The separator that leaves the most characters in cells which read as numbers or stamps."""
    sample = _sample(text)
    shapes = Counter(map(shape_of, sample))
    candidates = [mark for mark in "\t;|," if any(mark in shape for shape in shapes)] + [ONE_COLUMN, SPACE]
    scores = {mark: _score(shapes, mark) for mark in candidates}
    # Splitting at spaces finds numbers in any prose, so it must do clearly better to count.
    scores[SPACE] *= 0.6
    top = max(scores.values())
    best = [mark for mark in candidates if scores[mark] >= max(top - 0.9, top * 0.9)]
    for mark in best:
        if mark in ";|\t" and sum(mark in line for line in sample) < len(sample) / 2 and len(best) > 1:
            continue
        if mark == "," and ONE_COLUMN in best and (decimal == "," or _has_one_heading(sample)):
            continue
        return mark
    return best[-1]


def _score(shapes: Counter[str], separator: str) -> float:
    """Rows that begin with a word and hold one value, as a preamble's do, count only if there are no others."""
    score = 0.0
    for line, count in shapes.items():
        for _, row in numbered_rows(line, separator):
            values = [cell for cell in row if _is_value(cell)]
            weight = 1 if len(values) > 1 or (row and (not row[0] or _is_value(row[0]))) else 1e-3
            score += count * weight * sum(len(re.sub(r"\W", "", cell)) for cell in values)
    return score


def _is_value(cell: str) -> bool:
    return kind_of(cell) in (Kind.NUMBER, Kind.STAMP)


def _has_one_heading(sample: list[str]) -> bool:
    """Whether lines such as `1,5` are one column with a decimal comma, as far as the lines around them tell."""
    first = next((index for index, line in enumerate(sample) if kind_of(tidy(line)) is Kind.NUMBER), 0)
    if first:
        return len(next(numbered_rows(sample[first - 1], ","))[1]) == 1
    numbers = [line for line in sample if kind_of(tidy(line)) is Kind.NUMBER]
    return any("," not in line for line in numbers)
