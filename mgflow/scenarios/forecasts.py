"""How the forecast may turn out: drawn and reduced by k-means, or listed by the user."""

import json
import warnings
from dataclasses import dataclass

import numpy as np
import xarray as xr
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
    weight: np.ndarray  # turns each value into power, so that distances between samples mean something

    @staticmethod
    def of(inputs: xr.Dataset) -> "Errors":
        uncertain, parts = {}, []
        # An error of a tenth in the price moves the bill as much as an error of a tenth in the load.
        mean_price = float(np.abs(inputs["grid_price"].values).mean())
        price_weight = (float(inputs["load_demand"].values.sum(axis=1).mean()) or 1) / (mean_price or 1)
        for name, deviation_name in DEVIATIONS.items():
            forecast, deviation = np.broadcast_arrays(inputs[name].values, inputs[deviation_name].values)
            where = uncertain[name] = forecast * deviation != 0
            weight = np.full(where.sum(), price_weight if name == "grid_price" else 1.0)
            parts.append([forecast[where], deviation[where], weight])
        return Errors(inputs, uncertain, *np.hstack(parts))

    def draw(self, count: int, seed: int, stream: int) -> np.ndarray:
        """An error never changes a sign."""
        normal = np.random.default_rng([seed, stream]).standard_normal((count, len(self.forecast)))
        return self.forecast * np.maximum(1 + self.deviation * normal, 0)

    def scenarios(self, rows: np.ndarray, probability: np.ndarray) -> xr.Dataset:
        series = {name: np.repeat(self.inputs[name].values[None], len(rows), axis=0) for name in SERIES}
        ends = np.cumsum([where.sum() for where in self.uncertain.values()])
        for (name, where), values in zip(self.uncertain.items(), np.split(rows, ends[:-1], axis=1), strict=True):
            series[name][:, where] = values
        if self.inputs["grid_export_follows_price"]:
            series["grid_export_price"] = series["grid_price"]
        return _dataset(self.inputs, series, probability)


def _dataset(inputs: xr.Dataset, series: dict[str, np.ndarray], probability: np.ndarray) -> xr.Dataset:
    variables = {
        f"scenario_{name}": (("scenario", *inputs[name].dims), series[name], inputs[name].attrs) for name in SERIES
    }
    return xr.Dataset({"scenario_probability": ("scenario", probability, {"units": "1"}), **variables})


def reduce_samples(points: np.ndarray, keep: int, seed: int) -> np.ndarray:
    """Each sample's cluster, numbered from 0 without gaps."""
    if keep >= len(points):
        return np.arange(len(points))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")  # it is dropped below
        labels = kmeans2(points, keep, K_MEANS_ROUNDS, minit="points", rng=np.random.default_rng(seed))[1]
    return np.unique(labels, return_inverse=True)[1]


def sampled_forecasts(inputs: xr.Dataset, study: Study, sampling: SampledScenarios) -> xr.Dataset:
    """Cluster means, weighted by cluster size. `spread_kept` is their standard deviation over the samples'."""
    errors = Errors.of(inputs)
    if not len(errors.forecast):
        warning = "No series has a forecast_std, so the forecast is the only scenario."
        return errors.scenarios(errors.forecast[None], np.ones(1)).assign_attrs(warnings=json.dumps([warning]))
    refuse_too_many(study, "method.scenarios.samples", sampling.samples, errors)
    samples = errors.draw(sampling.samples, sampling.seed, PLANNING)
    cluster = reduce_samples((samples - errors.forecast) * errors.weight, sampling.keep, sampling.seed)
    sizes = np.bincount(cluster)
    means = np.zeros((len(sizes), samples.shape[1]))
    np.add.at(means, cluster, samples / sizes[cluster, None])
    probability = sizes / len(samples)
    kept = probability @ (means - samples.mean(axis=0)) ** 2 @ errors.weight**2
    drawn = samples.var(axis=0) @ errors.weight**2
    spread = float(np.sqrt(kept / drawn)) if drawn else 0.0
    return errors.scenarios(means, probability).assign(spread_kept=((), spread, {"units": "1"}))


def refuse_too_many(study: Study, key: str, count: int, errors: Errors) -> None:
    most = int(MOST_DRAWN_VALUES // max(len(errors.forecast), 1))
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
