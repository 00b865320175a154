"""How the forecast may turn out: drawn and reduced by k-means, or listed by the user."""

import json
import warnings
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.cluster.vq import kmeans2

from mgflow.inputs import replace_series
from mgflow.inputs.reading import SiteReader
from mgflow.spec import Study
from mgflow.spec.methods.stochastic import SampledScenarios, Scenario, uncertain_series

# Each is stored as `scenario_NAME`, with `scenario` before its other dimensions.
SERIES = (
    "grid_price",
    "grid_export_price",
    "renewable_output",
    "load_demand",
    "load_retail_price",
    "load_value_of_lost_load",
    "flexible_value_of_lost_load",
)
DEVIATIONS = {
    "load_demand": "load_forecast_std",
    "renewable_output": "renewable_forecast_std",
    "grid_price": "grid_forecast_std",
}
K_MEANS_ROUNDS = 50
MOST_DRAWN_VALUES = 2e8
# One seed gives two independent streams, so the evaluation never meets a sample that the plan was made from.
PLANNING, FRESH = 0, 1


@dataclass(frozen=True)
class Errors:
    """The series that have a `forecast_std`. A sample is one row of all their periods."""

    inputs: xr.Dataset
    uncertain: dict[str, np.ndarray]  # where each series has an error
    forecast: np.ndarray
    deviation: np.ndarray  # as a share of the forecast

    @staticmethod
    def of(inputs: xr.Dataset) -> "Errors":
        uncertain, parts = {}, []
        for name, deviation_name in DEVIATIONS.items():
            forecast, deviation = np.broadcast_arrays(inputs[name].values, inputs[deviation_name].values)
            where = uncertain[name] = forecast * deviation != 0
            parts.append([forecast[where], deviation[where]])
        return Errors(inputs, uncertain, *np.hstack(parts))

    def split(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        ends = np.cumsum([where.sum() for where in self.uncertain.values()])
        return dict(zip(self.uncertain, np.split(rows, ends[:-1], axis=1), strict=True))

    def features(self, rows: np.ndarray) -> list[np.ndarray]:
        """What a plan feels of the errors: net load and price by period. Each that varies has a total variance of 1."""
        periods, by_period = self.inputs.sizes["time"], {}
        for name, values in self.split(rows - rows.mean(axis=0)).items():
            by_period[name] = values @ sparse.eye_array(periods, format="csr")[np.nonzero(self.uncertain[name])[0]]
        found = (by_period["load_demand"] - by_period["renewable_output"], by_period["grid_price"])
        return [feature / np.sqrt(feature.var(axis=0).sum()) for feature in found if feature.any()]

    def draw(self, count: int, seed: int, stream: int) -> np.ndarray:
        """An error never changes a sign."""
        normal = np.random.default_rng([seed, stream]).standard_normal((count, len(self.forecast)))
        return self.forecast * np.maximum(1 + self.deviation * normal, 0)

    def scenarios(self, rows: np.ndarray, probability: np.ndarray) -> xr.Dataset:
        series = {name: np.repeat(self.inputs[name].values[None], len(rows), axis=0) for name in SERIES}
        for name, values in self.split(rows).items():
            series[name][:, self.uncertain[name]] = values
        if self.inputs["grid_export_follows_price"]:
            series["grid_export_price"] = series["grid_price"]
        return _dataset(self.inputs, series, probability)


def _dataset(inputs: xr.Dataset, series: dict[str, np.ndarray], probability: np.ndarray) -> xr.Dataset:
    variables = {
        f"scenario_{name}": (("scenario", *inputs[name].dims), series[name], inputs[name].attrs) for name in SERIES
    }
    return xr.Dataset({"scenario_probability": ("scenario", probability, {"units": "1"}), **variables})


def reduce_samples(features: list[np.ndarray], count: int, keep: int, seed: int) -> np.ndarray:
    """Each sample's cluster, numbered from 0 without gaps."""
    if keep >= count or not features:
        return np.arange(count)
    points, random = np.hstack(features), np.random.default_rng(seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")  # it is dropped below
        labels = kmeans2(points, keep, K_MEANS_ROUNDS, minit="points", rng=random)[1]
    return np.unique(labels, return_inverse=True)[1]


def sampled_forecasts(inputs: xr.Dataset, study: Study, sampling: SampledScenarios) -> xr.Dataset:
    """Cluster means, weighted by cluster size.

    `spread_kept` is their standard deviation over the samples', of the net load or of the price, whichever is less.
    """
    errors, count = Errors.of(inputs), sampling.samples
    if not len(errors.forecast):
        warning = "No series has a forecast_std, so the forecast is the only scenario."
        return errors.scenarios(errors.forecast[None], np.ones(1)).assign_attrs(warnings=json.dumps([warning]))
    refuse_too_many(study, "method.scenarios.samples", count, errors)
    samples = errors.draw(count, sampling.seed, PLANNING)
    features = errors.features(samples)
    cluster = reduce_samples(features, count, sampling.keep, sampling.seed)
    sizes = np.bincount(cluster)
    mean, probability = sparse.csr_array((1 / sizes[cluster], (cluster, np.arange(count)))), sizes / count
    spread = min((np.sqrt(probability @ ((mean @ feature) ** 2).sum(axis=1)) for feature in features), default=0.0)
    return errors.scenarios(mean @ samples, probability).assign(spread_kept=((), spread, {"units": "1"}))


def refuse_too_many(study: Study, key: str, count: int, errors: Errors) -> None:
    most = int(MOST_DRAWN_VALUES // max(len(errors.forecast), 3 * errors.inputs.sizes["time"]))
    if count > most:
        raise study.error(key, f"is {count:,}, too many to hold in memory for this site. Use at most {most:,}.")


def listed_forecasts(inputs: xr.Dataset, study: Study, listed: list[Scenario]) -> xr.Dataset:
    reader, measures, variants = SiteReader(study), uncertain_series(study.site), []
    for index, scenario in enumerate(listed):
        replacements = {}
        for typed, series in scenario.set.items():
            name = typed.removeprefix("site.")
            values = reader.read(("method", "scenarios", index, "set", typed), series, measures[name])
            replacements[name] = np.asarray(values, dtype=float)
        variant = replace_series(inputs, replacements)
        variants.append({name: variant[name].values for name in SERIES})
    stacked = {name: np.stack([variant[name] for variant in variants]) for name in SERIES}
    probability = np.array([scenario.probability for scenario in listed])
    return _dataset(inputs, stacked, probability / probability.sum()).assign_attrs(warnings=json.dumps(reader.warnings))
