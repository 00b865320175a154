"""What every part of the schema shares: unknown keys are refused, and a null key takes its default."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, model_validator

Key = tuple[str | int, ...]
# Where, and the rest of a sentence that begins with that key. A plain string is a dotted key; use a tuple
# where a part is a user's name, which may hold dots.
Fault = tuple[Key | str, str]


class Faults(ValueError):
    """Several faults at once, with keys relative to the section that found them."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = [(as_key(key), text) for key, text in faults]
        super().__init__(" ".join(f"{dotted(key)} {text}" for key, text in self.faults))


class Section(BaseModel):
    """A mapping of the study file with fixed keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, coerce_numbers_to_str=True
    )

    def faults(self) -> Iterator[Fault]:
        """What is wrong between keys that are each valid. Keys are relative to this section."""
        yield from ()

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        if data is None:
            return {}
        if isinstance(data, Mapping) and any(value is None for value in data.values()):
            known = keys_of(cls)
            return {key: value for key, value in data.items() if value is not None or key not in known}
        return data

    @model_validator(mode="after")
    def _refuse_faults(self) -> Self:
        if faults := list(self.faults()):
            raise Faults(faults)
        return self


def keys_of(section: type[BaseModel]) -> list[str]:
    """A section's keys as a user types them."""
    return [field.alias or name for name, field in section.model_fields.items()]


def as_key(key: Key | str) -> Key:
    return tuple(filter(None, key.split("."))) if isinstance(key, str) else key


def dotted(key: Key) -> str:
    """`("grid", "price", 3)` reads `grid.price[3]`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that a mistyped word most likely stands for."""
    by_lower = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    return by_lower[found[0]] if found else None


def suggest(word: str, choices: Iterable[str], most: int = 24) -> str:
    """A sentence with the nearest choice or, if none is near, the choices."""
    choices = list(choices)
    if found := nearest(word, choices):
        return f"Did you mean {found}?"
    if not choices:
        return "There are none."
    return f"Choose from {', '.join(choices[:most])}{', ...' if len(choices) > most else ''}."
