import numpy as np
import pytest
from studies import refusal, small_study

from mgflow.inputs import prepare, replace_series


def responding(price, elasticity, step=1):
    response = {"share": 0.5, "base_price": 1, "elasticity": elasticity}
    town = {"demand": 100, "retail_price": price, "demand_response": response}
    return prepare(small_study(time={"periods": len(price), "step": step}, loads={"town": town}))


def test_a_doubled_price_lowers_its_own_hour_and_raises_the_other():
    inputs = responding([2, 1], {"self": -0.2, "cross": 0.1})
    assert inputs.load_demand[:, 0].values == pytest.approx([50 + 50 * 2**-0.2, 50 + 50 * 2**0.1])
    assert (inputs.load_base_demand == 100).all()
    assert (replace_series(inputs, {"loads.town.retail_price": 1.0}).load_demand == 100).all()


def test_a_row_of_the_matrix_is_the_period_whose_demand_moves():
    assert responding([1, 4], [[0, 0.5], [0, 0]]).load_demand[:, 0].values == pytest.approx([150, 100])


def test_self_and_cross_equal_their_matrix():
    price = np.random.default_rng(1).uniform(0.5, 2, 12)
    matrix = np.where(np.eye(12), -0.3, 0.04 * 0.25)
    short = responding(price, {"self": -0.3, "cross": 0.04}, step=0.25)
    assert short.load_demand.values == pytest.approx(responding(price, matrix, step=0.25).load_demand.values)


def test_prices_and_elasticities_that_make_no_sense_are_refused():
    assert "retail_price is 0 at hour 1" in refusal(responding, [1, 0], {"self": -1})
    assert "must have 2 rows of 2 values" in refusal(responding, [1, 1], [[1, 0]])
    assert "over 1,000 times" in refusal(responding, [2] * 50_000, {"cross": 0.1})
