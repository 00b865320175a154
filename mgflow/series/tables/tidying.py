"""`tidy` for all the cells of a file at once, which stay in its bytes."""

import re
import unicodedata

import numpy as np

from mgflow.series.tables.cells import INVISIBLE
from mgflow.series.tables.packed import CELL_END, ERRORS, places_of

ASCII = bytes(range(128))
OTHER_SPACES = b"\t\v\f\r\x1c\x1d\x1e\x1f"
MOST_REPLACED = 10  # characters that get a pass of their own, which is far quicker than to normalise around them
WRAPPED = re.compile(rb"""['=](?<![^\0\n].)(?:(?<=')|")["']*((?:[^\0\n]*[^\0\n"'])?)["']*""")


def tidied(content: bytes) -> bytes:
    """`content` is in UTF-8. Each cell ends in `CELL_END`, or in a line end."""
    content = _without_padding(content if content.isascii() else _in_plain_letters(content))
    return b"".join(WRAPPED.split(content)) if _may_be_wrapped(content) else content


def _in_plain_letters(content: bytes) -> bytes:
    wide = content.translate(None, ASCII).decode(errors=ERRORS)
    letters = [*map(chr, np.flatnonzero(np.bincount(np.frombuffer(wide.encode("utf-32-le", ERRORS), "<u4"))))]
    blanks = {letter: " " * letter.isspace() for letter in letters if letter in INVISIBLE or letter.isspace()}
    # Only a combining mark can join an ASCII letter.
    if not blanks and unicodedata.is_normalized("NFKC", wide) and not any(map(unicodedata.combining, letters)):
        return content
    text = content.decode(errors=ERRORS)
    for letter in [each for each in letters if not unicodedata.is_normalized("NFKC", each)][:MOST_REPLACED]:
        text = text.replace(letter, unicodedata.normalize("NFKC", letter))
    text = unicodedata.normalize("NFKC", text)
    for letter, blank in blanks.items():
        text = text.replace(letter, blank)
    return text.encode(errors=ERRORS)


def _without_padding(content: bytes) -> bytes:
    for code in OTHER_SPACES:
        content = content.replace(bytes([code]), b" ") if code in content else content
    codes = np.frombuffer(content, np.uint8)
    first, last = runs_of_spaces(content)
    is_inner = ~is_boundary(codes.take(first - 1)) & ~is_boundary(codes.take(last + 1))
    if is_inner.all() and np.array_equal(first, last):
        return content
    marked = bytearray(content)
    np.frombuffer(marked, np.uint8)[first[is_inner]] = ord("\t")  # no tab is left, so it marks the spaces that stay
    return bytes(marked.translate(bytes.maketrans(b"\t", b" "), b" "))


def _may_be_wrapped(content: bytes) -> bool:
    return bool(is_boundary(np.frombuffer(content, np.uint8).take(places_of(b"'=", content) - 1)).any())


def runs_of_spaces(content: bytes) -> tuple[np.ndarray, np.ndarray]:
    """Where the first and the last space of each stands. The content ends in a line end."""
    codes, spaces = np.frombuffer(content, np.uint8), places_of(b" ", content)
    return spaces[codes.take(spaces - 1) != ord(" ")], spaces[codes.take(spaces + 1) != ord(" ")]


def is_boundary(codes: np.ndarray) -> np.ndarray:
    return (codes == ord(CELL_END)) | (codes == ord("\n"))
