"""The study file: the one source of keys, defaults, errors, the JSON Schema and the key reference."""

from mgflow.spec.cases import Case, expand_cases
from mgflow.spec.load import load_study, parse_study, stored_study
from mgflow.spec.site import Site
from mgflow.spec.study import Study

__all__ = ["Case", "Site", "Study", "expand_cases", "load_study", "parse_study", "stored_study"]
