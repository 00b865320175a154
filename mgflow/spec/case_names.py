"""Folder names for cases. A name depends on the case's own values only, so a wider sweep renames nothing."""

import hashlib
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

from mgflow.spec.site import COMPONENTS

SINGLE_CASE = "base"
SEPARATOR = "__"
LONGEST_NAME = 140
LONGEST_PART = 40
# Dots stand only before digits, so no name looks like a file of the study, such as summary.csv.
PLAIN = re.compile(r"-?[a-z0-9]+(?:(?:[-_]|\.(?=[0-9]))[a-z0-9]+)*")
RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|logs|benchmarks|figures")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def _slug(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"(?:[^A-Za-z0-9.]|\.(?![0-9]))+", "-", letters)[:LONGEST_PART].strip("-.")


def _marked(readable: str, exact: str) -> str:
    """What can be shown safely, and a digest that stands for what cannot."""
    return f"{_slug(readable)}-{_digest(exact)}".lstrip("-")


def value_label(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    text = value if isinstance(value, str) else json.dumps(value, sort_keys=True, ensure_ascii=False, default=str)
    if PLAIN.fullmatch(text) and len(text) <= LONGEST_PART:
        return text
    is_path = isinstance(value, str) and re.search(r"\.[a-z]{3,4}$", text)
    return _marked(PurePosixPath(text).stem if is_path else text, text)


def key_label(key: str) -> str:
    """`site.storage.battery.capacity` reads `battery.capacity`."""
    short = re.sub(rf"^(method\.(?!name$)|site\.(({'|'.join(COMPONENTS)})\.)?)", "", key).removesuffix(".name")
    return ".".join(filter(None, (re.sub(r"[^A-Za-z0-9]+", "_", part).strip("_") for part in short.split("."))))


def variant_labels(names: Iterable[str]) -> dict[str, str]:
    """A name stays as typed unless it is unsafe, or differs from another only by its capitals."""
    names = list(names)
    spellings = Counter(name.lower() for name in names)

    def is_safe(name: str) -> bool:
        lower = name.lower()
        plain = name.isascii() and PLAIN.fullmatch(lower) and not RESERVED.fullmatch(lower) and name[0] != "-"
        return bool(plain) and len(name) <= 2 * LONGEST_PART and (name == lower or spellings[lower] == 1)

    return {name: name if is_safe(name) else _marked(name, name) for name in names}


def case_name(parts: list[str]) -> str:
    name = SEPARATOR.join(parts) or SINGLE_CASE
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 17]}-{_digest(name)}{_digest(name[::-1])}"
