"""Small studies as Python data, for tests of the schema and the inputs."""

import pytest

from mgflow.errors import InputError
from mgflow.spec import parse_study


def study_data(method=None, top=None, **site):
    """Four hours of a town on the grid, with the given sections of the site replaced."""
    plain = {"time": {"periods": 4}, "grid": {"import_limit": 100, "price": 1}, "loads": {"town": {"demand": 10}}}
    return {"site": plain | site, "method": method or {"name": "economic"}, **(top or {})}


def small_study(method=None, top=None, **site):
    return parse_study(study_data(method, top, **site))


def refusal(function, *arguments, **keywords):
    """The message of the InputError that a call must raise."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)
