import numpy as np
import pytest
from studies import small_study

from mgflow.inputs import prepare
from mgflow.spec import expand_cases

PRICE = {"site.grid.price": {"uniform": 0.3}}
DEMAND = {"site.loads.town.demand": {"normal": 0.1}}


def sample(errors, index=0, count=3, seed=1, **site):
    samples = {"count": count, "seed": seed, "errors": errors}
    return prepare(expand_cases(small_study(top={"samples": samples}, time={"periods": 4000}, **site))[index].study)


def test_errors_have_the_asked_spread_and_are_independent():
    inputs = sample(PRICE | DEMAND)
    price, demand = inputs.grid_price.values, inputs.load_demand.values[:, 0]
    assert (price.min(), price.max()) == pytest.approx((0.7, 1.3), abs=0.005)
    assert (demand.mean(), demand.std()) == pytest.approx((10, 1), abs=0.05)
    assert abs(np.corrcoef(price, demand)[0, 1]) < 0.05


def test_a_sample_depends_on_its_seed_and_index_only():
    price = sample(PRICE, index=1).grid_price
    assert price.equals(sample(DEMAND | PRICE, index=1, count=50).grid_price)
    assert not price.equals(sample(PRICE, index=2).grid_price)
    assert not price.equals(sample(PRICE, index=1, seed=2).grid_price)


def test_only_an_export_price_that_was_left_out_follows():
    inputs = sample(PRICE)
    assert inputs.grid_export_price.equals(inputs.grid_price)
    assert (sample(PRICE, grid={"import_limit": 1, "price": 1, "export_price": 1}).grid_export_price == 1).all()


def test_a_demand_never_turns_negative():
    assert sample({"site.loads.town.demand": {"normal": 2}}).load_demand.min() == 0
