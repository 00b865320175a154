"""Writes the key reference and the JSON Schema from the schema: `python -m mgflow.spec.reference [FOLDER]`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mgflow.files import write_text
from mgflow.spec.json_schema import json_schema, strict_schema
from mgflow.spec.methods import METHODS
from mgflow.spec.series import FileSeries, Tariff

INTRODUCTION = """\
# Keys of a study

Generated from the schema by `python -m mgflow.spec.reference`. [The study file](study.md) explains the kinds of value
and how the keys work together. A key that is left out or null takes its default. Editors can use the
[JSON Schema](study.schema.json).
"""
TYPES = {"number": "number", "integer": "whole number", "string": "text", "boolean": "true or false"}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
SERIES_FORMS = {FileSeries.__name__: "A series from a file", Tariff.__name__: "A tariff"}
FIRST_KEYS = ("title", "description", "site", "method", "solver")


def reference_files() -> dict[str, str]:
    return {
        "keys.md": "\n".join([INTRODUCTION, *_Reference().tables()]),
        "study.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
    }


class _Reference:
    """A table for each section, under the key where it first appears."""

    def __init__(self) -> None:
        self.study = strict_schema()
        keys = self.study["properties"]
        self.study["properties"] = {key: keys[key] for key in FIRST_KEYS} | keys
        self.sections = self.study["$defs"]
        self.headings = dict(SERIES_FORMS)

    def tables(self) -> Iterator[str]:
        yield from self._table("The study", "", self.study)
        for name, heading in SERIES_FORMS.items():
            yield from self._table(heading, "", self.sections[name])

    def _table(self, heading: str, path: str, section: dict[str, Any]) -> Iterator[str]:
        rows = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        below: list[tuple[str, str]] = []
        for key, field in section["properties"].items():
            kind = self._kind(field, f"{path}.{key}".lstrip("."), below)
            default = "required" if key in section.get("required", []) else _default(field, kind)
            meaning = field.get("description") or self.sections.get(_section_name(field), {}).get("description", "")
            rows.append(f"| `{key}` | {kind} | {default} | {meaning} |")
        yield f"## {heading}\n\n{' '.join(section.get('description', '').split())}\n\n" + "\n".join(rows) + "\n"
        for name, inner in below:
            yield from self._table(self.headings[name], inner, self.sections[name])

    def _kind(self, field: dict[str, Any], path: str, below: list[tuple[str, str]]) -> str:
        """A field's forms in words. Sections that are new go on `below`."""
        if "anyOf" in field:
            forms = list(_forms(field))
            if any(_section_name(form) in SERIES_FORMS for form in forms):
                series = "series of true and false" if {"type": "boolean"} in forms else "series"
                others = [form for form in forms if _section_name(form) not in ("", *SERIES_FORMS)]
                return " or ".join([series, *(self._kind(form, path, below) for form in others)])
            return " or ".join(dict.fromkeys(self._kind(form, path, below) for form in forms))
        if name := _section_name(field):
            return self._link(name, path, below)
        if "enum" in field or "const" in field:
            return " or ".join(_literal(value) for value in field.get("enum") or [field["const"]])
        if field.get("type") == "array":
            item = field.get("items") or field.get("prefixItems", [{}])[0]
            return f"list of {self._kind(item, f'{path}[]', below)}" if item else "list"
        if field.get("type") == "object":
            item = field.get("additionalProperties")
            return f"mapping to {self._kind(item, f'{path}.NAME', below)}" if isinstance(item, dict) else "mapping"
        if "title" in field:
            return field["title"]
        bounds = [f"{sign} {field[bound]:g}" for bound, sign in BOUNDS.items() if bound in field]
        return f"{TYPES.get(str(field.get('type')), 'any')} {', '.join(bounds)}".strip()

    def _link(self, name: str, path: str, below: list[tuple[str, str]]) -> str:
        method = next((word for word, section in METHODS.items() if section.__name__ == name), None)
        if name not in self.headings:
            self.headings[name] = f"`method: {method}`" if method else f"`{path}`"
            below.append((name, path))
        anchor = "".join(char for char in self.headings[name].lower() if char.isalnum() or char in " _-")
        return f"[{method or 'keys'}](#{anchor.replace(' ', '-')})"


def _forms(field: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for form in field["anyOf"]:
        if "anyOf" in form:
            yield from _forms(form)
        elif form.get("type") != "null":
            yield form


def _section_name(field: dict[str, Any]) -> str:
    return field.get("$ref", "").rpartition("/")[2]


def _literal(value: Any) -> str:
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _default(field: dict[str, Any], kind: str) -> str:
    value = field.get("default")
    if value in (None, "", {}, []):
        return ""
    if kind == "duration" and value:
        return f"`{value * 60:g}min`" if value < 1 else f"`{value:g}h`"
    return f"`{value:g}`" if isinstance(value, float) else _literal(value)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "docs")
    for file_name, text in reference_files().items():
        write_text(folder / file_name, text)
