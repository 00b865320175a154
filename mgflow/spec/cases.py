"""The cases of a study: each named variant, under each combination of the sweep, for each sample."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from mgflow.errors import InputError
from mgflow.spec.case_names import case_name, key_label, value_label, variant_labels
from mgflow.spec.site import COMPONENTS, Site
from mgflow.spec.source import MOST_FAULTS
from mgflow.spec.study import Study, build_case, case_source
from mgflow.spec.values import shown


@dataclass
class _Combination:
    """A variant with one value for each swept key. Its samples share its validation."""

    parent: Study
    variant: str | None
    choice: dict[str, int]
    validated: "_Validated"

    @cached_property
    def study(self) -> Study:
        source = case_source(self.parent.source, self.parent, self.variant, self.choice)
        which = (self.variant, *(index for key, index in self.choice.items() if key.startswith("site")))
        typed, known = source.data.get("site"), self.validated.sites.get(which)
        study = build_case(source, {"site": known or self.validated.reuse_components(typed)})
        if known is None:
            self.validated.remember(which, typed, study.site)
        return study


class _Validated:
    """The sites and components that a study's cases have validated. Most are the same from case to case."""

    def __init__(self) -> None:
        self.sites: dict[Any, Site] = {}
        # An override copies only what it changes, so identity tells that a component is as it was.
        self.components: dict[tuple[str, str], tuple[Any, Any]] = {}

    def reuse_components(self, typed: Any) -> Any:
        if not isinstance(typed, dict):
            return typed
        site = {key: dict(value) if isinstance(value, dict) else value for key, value in typed.items()}
        for (section, name), (keys, component) in self.components.items():
            if isinstance(site.get(section), dict) and site[section].get(name) is keys:
                site[section][name] = component
        return site

    def remember(self, which: Any, typed: Any, site: Site) -> None:
        self.sites[which] = site
        for section in COMPONENTS:
            for name, component in getattr(site, section).items():
                self.components[section, name] = typed[section][name], component


@dataclass
class Case:
    """One run of a study. `values` holds the swept keys as typed; `variant` is its name under `cases`."""

    name: str
    values: dict[str, Any]
    variant: str | None
    sample: int | None
    _combination: _Combination = field(repr=False, compare=False)

    @cached_property
    def study(self) -> Study:
        study = self._combination.study
        if study.samples is None:
            return study
        # Without the count, drawing more samples leaves the earlier cases as they were.
        samples = study.samples.model_copy(update={"count": None, "index": self.sample})
        return study.model_copy(update={"samples": samples})


def expand_cases(study: Study) -> list[Case]:
    """All cases, in the order typed. Each variant and each swept value is validated here at least once."""
    labels, variants = _value_labels(study), variant_labels(study.cases)
    validated = _Validated()
    combinations = [
        _Combination(study, variant, dict(zip(study.sweep, indices, strict=True)), validated)
        for variant in list[str | None](study.cases) or [None]
        for indices in product(*(range(len(values)) for values in study.sweep.values()))
    ]
    _validate([found for found in combinations if sum(map(bool, found.choice.values())) <= 1])
    cases = []
    for combination in combinations:
        variant, choice = combination.variant, combination.choice
        parts = [variants[variant]] if variant is not None else []
        parts += [labels[key][choice[key]] for key in sorted(choice)]
        values = {key: study.sweep[key][index] for key, index in choice.items()}
        for sample in _samples(study):
            name = case_name(parts if sample is None else [*parts, f"sample-{sample:04}"])
            cases.append(Case(name, dict(values), variant, sample, combination))
    return cases


def _samples(study: Study) -> Iterator[int | None]:
    if study.samples is None:
        yield None
    elif study.samples.index is not None:
        yield study.samples.index
    else:
        yield from range(1, (study.samples.count or 0) + 1)


def _value_labels(study: Study) -> dict[str, list[str]]:
    labels = {}
    for key, values in study.sweep.items():
        labels[key] = [f"{key_label(key)}={value_label(value)}" for value in values]
        seen = set()
        for index, label in enumerate(labels[key]):
            if label in seen:
                raise study.error(("sweep", key, index), f"is {shown(values[index])}, which is listed twice. Keep one.")
            seen.add(label)
    return labels


def _validate(combinations: list[_Combination]) -> None:
    lines: dict[str, None] = {}
    for combination in combinations:
        try:
            _ = combination.study
        except InputError as error:
            lines |= dict.fromkeys(str(error).splitlines())
        if len(lines) >= MOST_FAULTS:
            break
    if lines:
        raise InputError("\n".join(lines))
