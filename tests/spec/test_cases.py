import random
import re

import pytest
from studies import refusal, small_study

from mgflow.spec import expand_cases
from mgflow.spec.case_names import value_label, variant_labels

ISLAND = {"name": "islanding"}
SAMPLES = {"count": 2, "seed": 3, "errors": {"site.grid.price": {"uniform": 0.3}}}


def cases_of(method=None, **top):
    return expand_cases(small_study(method, top))


def test_a_single_case_is_named_base():
    study = small_study()
    (case,) = expand_cases(study)
    assert (case.name, case.values, case.study, study.case_count) == ("base", {}, study, 1)


def test_variants_times_sweep_times_samples():
    variants = {"Small": {"site.loads.town.demand": 1}, "as-is": None}
    cases = cases_of(ISLAND, sweep={"method.duration": ["1h", 2.5]}, cases=variants, samples=SAMPLES)
    assert [case.name for case in cases[:3]] == [
        "Small__duration=1h__sample-0001",
        "Small__duration=1h__sample-0002",
        "Small__duration=2.5__sample-0001",
    ]
    found = [(c.study.site.loads["town"].demand, *c.study.method.duration, c.study.samples.index) for c in cases]
    assert found == [(demand, hours, index) for demand in (1, 10) for hours in (1, 2.5) for index in (1, 2)]
    assert {case.study.case_count for case in cases} == {1}


def test_a_wider_or_reordered_study_keeps_its_cases():
    def resolved(**top):
        return {case.name: case.study.resolved_json() for case in cases_of(ISLAND, **top)}

    narrow = resolved(sweep={"method.duration": [1, 2], "site.grid.price": [[1, 2, 3, 4], 5]}, samples=SAMPLES)
    wide = resolved(
        sweep={"site.grid.price": [7, 5.0, [1, 2, 3, 4]], "method.duration": [3, 2, 1]}, samples=SAMPLES | {"count": 5}
    )
    assert len(narrow) == 8
    assert narrow.items() < wide.items()


def test_each_combination_has_its_own_components():
    loads = {"a": {"demand": 1}, "b": {"demand": 1}}
    sweep = {"site.loads.a.demand": [1, 2, 3], "site.loads.b.demand": [4, 5], "solver.gap": [0, 0.1]}
    for case in expand_cases(small_study(top={"sweep": sweep}, loads=loads)):
        study = case.study
        assert [study.site.loads["a"].demand, study.site.loads["b"].demand, study.solver.gap] == [*case.values.values()]


def test_labels_are_safe_and_distinct_even_without_capitals():
    generator = random.Random(1)
    texts = {"".join(generator.choices("aA1._-/\\ =$'{é,", k=generator.randint(0, 4))) for _ in range(3000)}
    texts |= {"..", "con", "NUL", "summary.csv", "report.html", "x" * 500, "x" * 501}
    for labels in ([value_label(text) for text in texts], list(variant_labels(texts).values())):
        assert len({label.lower() for label in labels}) == len(texts)
        assert all(re.fullmatch(r"[\w-][\w.-]{0,90}", label, re.ASCII) and "__" not in label for label in labels)
    assert not {"con", "NUL", "summary.csv", "report.html"} & set(variant_labels(texts).values())


def test_setting_a_swept_key_pins_it():
    study = small_study(ISLAND, {"sweep": {"method.duration": [1, 2]}})
    pinned = study.with_overrides({"method.duration": 3})
    assert (study.case_count, pinned.case_count, pinned.method.duration) == (2, 1, [3])


def test_a_setting_wins_over_a_named_case():
    study = small_study(top={"cases": {"a": {"solver.gap": 0.1}, "b": {}}}).with_overrides({"solver.gap": 0.2})
    assert [case.study.solver.gap for case in expand_cases(study)] == [0.2, 0.2]


@pytest.mark.parametrize(
    ("top", "says"),
    [
        ({"sweep": {"solver.gpa": [1]}}, "solver.gpa is not a key. Did you mean gap?"),
        ({"sweep": {"grid.price": [1]}}, "Did you mean site.grid.price?"),
        ({"sweep": {"site.grid.price": [1, 2], "solver.gap": [0, 7]}}, "solver.gap is 7"),
        ({"sweep": {"solver.gap": [0, 0.0]}}, "listed twice"),
        ({"sweep": {"solver.gap": []}}, "is empty"),
        ({"cases": {"a": {}, "b": {"site.grid.limit": 1}}}, "site.grid.limit is not a key"),
        ({"cases": {"a": {"solver.gap": 0}}, "sweep": {"solver.gap": [0]}}, "is also swept"),
        ({"samples": SAMPLES | {"errors": {"site.grid.prise": {"normal": 1}}}}, "Did you mean site.grid.price?"),
        ({"samples": SAMPLES | {"count": 10**9}}, "over the limit"),
    ],
)
def test_a_mistake_is_refused_before_any_case_is_used(top, says):
    assert says in refusal(cases_of, **top)
