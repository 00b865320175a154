"""Broken rules, collected so that one fault repeated in thousands of runs stays readable."""

from collections import Counter
from dataclasses import dataclass, replace

SHOWN_PER_RULE = 3


class Malformed(Exception):
    """A dataset lacks something that the audit needs, or holds it in a form that has no meaning."""


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the unit, time, run and size in its message."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Findings:
    """The first few violations of each rule, and a count of the rest."""

    def __init__(self) -> None:
        self._shown: dict[str, list[Violation]] = {}
        self._hidden: Counter[str] = Counter()

    def add(self, rule: str, message: str) -> None:
        shown = self._shown.setdefault(rule, [])
        if len(shown) < SHOWN_PER_RULE:
            shown.append(Violation(rule, f"{message}."))
        else:
            self._hidden[rule] += 1

    def count_more(self, rule: str, count: int) -> None:
        self._hidden[rule] += count

    def violations(self) -> list[Violation]:
        found = []
        for rule, (*earlier, last) in self._shown.items():
            more = f" It is broken in {self._hidden[rule]:,} more places." if self._hidden[rule] else ""
            found += [*earlier, replace(last, message=last.message + more)]
        return found
