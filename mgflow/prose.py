"""Counts and lists as they read in a sentence. Standard library only, so that `mgflow check` can use them."""

from collections.abc import Iterable, Sequence


def count(how_many: int, noun: str) -> str:
    """`1 start` or `8,760 starts`."""
    return f"{how_many:,} {noun}{'s' * (how_many != 1)}"


def listing(items: Iterable[object], joint: str = "and", most: int | None = None) -> str:
    """`a, b and c` or, with `most` parts at most, `a, b and 7 more`."""
    words = list(map(str, items))
    if most is not None and len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def first_few(names: Sequence[str], shown: int) -> str:
    """`a, b, c` for an error message, and after `shown` names `and 7 more`."""
    return ", ".join(names[:shown]) + (f" and {len(names) - shown} more" if len(names) > shown else "")
