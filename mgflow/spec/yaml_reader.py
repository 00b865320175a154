"""YAML as its author meant it: keys are names, `10:00` is a time, `1e3` is a number, and nothing is executed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mgflow.errors import InputError
from mgflow.spec.encoding import decode_unicode, plain_lines, read_bytes
from mgflow.spec.limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES

KeyPath = tuple[str | int, ...]

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
CONSTANTS_BEYOND = {".inf": "inf", "+.inf": "inf", "-.inf": "-inf", ".nan": "nan"}
# `01` stays text: it may be a name, and it still validates as a number where one is wanted.
INTEGER = re.compile(r"[-+]?(0|[1-9](_?[0-9]){0,30})")
FLOAT = re.compile(r"[-+]?(?!0[0-9]+$)([0-9](_?[0-9])*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
PLAIN_TAGS = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)")
INDENT = re.compile(r"^(?:[ \t]|-(?=[ \t]))+", re.MULTILINE)
CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
TAB_WIDTHS = (2, 4, 8)
NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿ€£¥°²³µ±§©®–—‘’“”„«»…·\xa0]")


@dataclass(frozen=True)
class Document:
    """A file's content, and the line of each key and list item in it."""

    data: Any
    lines: dict[KeyPath, int]


@dataclass(slots=True)
class _Node:
    value: Any  # a scalar, or a list or dict of nodes
    line: int
    size: int = 1
    height: int = 0


class _Fault(Exception):
    def __init__(self, line: int, sentence: str) -> None:
        self.line, self.sentence = line, sentence


def read_yaml(path: Path | str) -> Document:
    path = Path(path)
    try:
        text = plain_lines(_decode(read_bytes(path, MAX_YAML_BYTES)))
        # Text copied from a web page brings no-break spaces and code fences along.
        return _parse_with_tabs(CODE_FENCE.sub("", text.replace("\xa0", " ")))
    except _Fault as fault:
        raise InputError(f"{path}:{fault.line}: {fault.sentence}") from None


def parse_value(text: str) -> Any:
    """One value from the command line, read as it would be in a study file."""
    try:
        return _parse(text).data
    except _Fault as fault:
        raise InputError(f"Cannot read the value {text[:80]!r}: {fault.sentence}") from None


def _decode(content: bytes) -> str:
    """Unicode, or else Windows-1252 where the text outside comments is plausible in it."""
    text = decode_unicode(content)
    if text is None:
        text = content.decode("cp1252", errors="replace")
        for number, line in enumerate(text.splitlines(), 1):
            if NOT_WESTERN.search(re.sub(r"(^|\s)#.*", "", line)):
                raise _Fault(number, "the file is in an encoding that cannot be told for sure. Save it as UTF-8.")
    return text


def _parse_with_tabs(text: str) -> Document:
    """YAML forbids tabs in indents. Take them wherever their width does not change the meaning."""
    odd = next((indent for indent in INDENT.finditer(text) if indent[0].strip(" -")), None)
    if odd is None:
        return _parse(text)
    documents, faults = [], []
    for width in TAB_WIDTHS:
        try:
            documents.append(_parse(_expand_indents(text, width)))
        except _Fault as fault:
            faults.append(fault)
    if not documents:
        raise faults[1]
    if any(document.lines != documents[0].lines for document in documents):
        line = text.count("\n", 0, odd.start()) + 1
        raise _Fault(line, "indents mix tabs and spaces, so the nesting depends on a tab's width. Use spaces only.")
    return documents[0]


def _expand_indents(text: str, width: int) -> str:
    return INDENT.sub(lambda indent: indent[0].expandtabs(width), text)


def _parse(text: str) -> Document:
    root = None
    try:
        composer = _Composer(yaml.parse(text, Loader=LOADER))
        for event in composer.events:
            if isinstance(event, yaml.NodeEvent):
                node = composer.compose(event, 0)
                if node.value is None:
                    continue
                if root is not None:
                    raise _Fault(node.line, "a second document begins here. Remove the `---` above it.")
                root = node
    except yaml.MarkedYAMLError as error:
        raise _syntax_fault(error, text) from None
    except (yaml.YAMLError, UnicodeError):
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start()) + 1 if found else 1
        raise _Fault(line, "this line has a control character. Save the study as plain text in UTF-8.") from None
    lines: dict[KeyPath, int] = {}
    return Document(None if root is None else _expand(root, (), lines), lines)


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> _Fault:
    problem, context = error.problem or "", error.context or ""
    unclosed = "flow" in context or "quoted" in context or "simple key" in context
    mark = (error.context_mark if unclosed else None) or error.problem_mark
    number = mark.line + 1 if mark else 1
    if "nesting depth" in problem:  # the parser looks ahead, and may meet its own limit first
        _check_depth(MAX_YAML_DEPTH + 1, number)
    if re.search("escape|hexa?decimal", problem):
        remedy = "A backslash is special inside double quotes: use single quotes or forward slashes."
    elif "quoted" in context:
        remedy = "Close the quote that opens here."
    elif "flow" in context:
        remedy = "Close the bracket that opens here, put commas between its items, and quote text with brackets in it."
    elif "cannot start any token" in problem:
        remedy = "Put quotes around text that begins with a sign such as @ or %."
    else:
        remedy = "Check its indent and the line above, and that each key has a colon and a space after it."
    shown = "".join(text.split("\n")[number - 1 : number]).strip()[:80]
    return _Fault(number, f"`{shown}` is not valid YAML ({problem}). {remedy}")


class _Composer:
    """Builds nodes from the parser's events. Aliases share nodes, so their size is known before they are expanded."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, _Node] = {}

    def compose(self, event: Any, depth: int) -> _Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise _Fault(line, f"*{event.anchor} names no finished anchor. Define &{event.anchor} above it.")
            node = self.anchors[event.anchor]
            _check_depth(depth + node.height, line)
            return _Node(node.value, line, node.size, node.height)
        if event.tag and not PLAIN_TAGS.fullmatch(event.tag):
            raise _Fault(line, f"the tag {event.tag} is not allowed: a study holds plain data. Remove it.")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith("str") if event.tag else bool(event.style)
            node = _Node(event.value if is_text else _scalar(event.value), line)
        else:
            _check_depth(depth + 1, line)
            fill = self._sequence if isinstance(event, yaml.SequenceStartEvent) else self._mapping
            node = fill(line, depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _child(self, parent: _Node, event: Any, depth: int) -> _Node:
        child = self.compose(event, depth)
        parent.size += child.size
        parent.height = max(parent.height, child.height + 1)
        if parent.size > MAX_YAML_VALUES:
            raise _Fault(
                child.line,
                f"with its aliases expanded the file has over {MAX_YAML_VALUES:,} values, which is the limit. "
                "Move long series to CSV files.",
            )
        return child

    def _sequence(self, line: int, depth: int) -> _Node:
        node = _Node([], line)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            node.value.append(self._child(node, event, depth))
        return node

    def _mapping(self, line: int, depth: int) -> _Node:
        node = _Node({}, line)
        merged: dict[str, _Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key_line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise _Fault(key_line, "a key must be a plain name. Put quotes around it.")
            self.compose(event, depth)
            child, key = self._child(node, next(self.events), depth), event.value
            if key == "<<" and not event.style:
                merged = _merge_sources(child) | merged
            elif key in node.value:
                raise _Fault(key_line, f"{key} is repeated: it is also on line {node.value[key].line}. Keep one.")
            else:
                node.value[key] = _Node(child.value, key_line)
        node.value = merged | node.value
        return node


def _check_depth(depth: int, line: int) -> None:
    if depth > MAX_YAML_DEPTH:
        raise _Fault(line, f"the nesting is deeper than the limit of {MAX_YAML_DEPTH} levels. Check the brackets.")


def _merge_sources(node: _Node) -> dict[str, _Node]:
    merged: dict[str, _Node] = {}
    for source in node.value if isinstance(node.value, list) else [node]:
        if not isinstance(source.value, dict):
            raise _Fault(node.line, "`<<` merges mappings only. Give it an alias such as *defaults.")
        merged = source.value | merged
    return merged


def _scalar(text: str) -> Any:
    if INTEGER.fullmatch(text):
        return int(text)
    if FLOAT.fullmatch(text):
        return float(text)
    word = text.lower()
    return float(CONSTANTS_BEYOND[word]) if word in CONSTANTS_BEYOND else CONSTANTS.get(word, text)


def _expand(node: _Node, path: KeyPath, lines: dict[KeyPath, int]) -> Any:
    """Plain data in which each alias is its own copy, so that an override changes one place only."""
    lines[path] = node.line
    if isinstance(node.value, dict):
        return {key: _expand(child, (*path, key), lines) for key, child in node.value.items()}
    if isinstance(node.value, list):
        return [_expand(child, (*path, index), lines) for index, child in enumerate(node.value)]
    return node.value
