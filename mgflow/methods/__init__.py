"""A method is a module of this package, named as in the study file.

It has `solve(inputs, scenarios, study, progress)`, which returns a result that is yet to be audited, and may have

- `make_scenarios(inputs, study)`: a dataset of what may happen;
- `formulate(inputs, scenarios, study)`: an object with `model` and `objectives`, for the LP file;
- `evaluate(result, study, progress)`: the result with the method's own checks added.
"""

from importlib import import_module
from types import ModuleType


def find_method(name: str) -> ModuleType:
    """`name` has passed the schema, so it is one of ours."""
    return import_module(f"{__name__}.{name}")
