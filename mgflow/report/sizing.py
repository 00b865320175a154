"""What to buy, what it costs a year, and what it saves."""

from typing import Any

import xarray as xr

from mgflow.clock import describe_period
from mgflow.inputs.resizing import ORIGIN
from mgflow.report import wording
from mgflow.report.chart import Figure, Table, Tile
from mgflow.results import summary
from mgflow.spec import Study
from mgflow.spec.load import study_from_json
from mgflow.spec.sizing import YEAR, Item, Offer

KINDS = {"capacity": "capacity", "power": "power", "p_max": "power", "stock": "tank", "scale": "scale"}
GROUPS = {
    "Capital and upkeep": ("capital",),
    "Energy from the grid, less what is sold": ("grid_import", "grid_export", "price_blocks"),
    "Demand charges": ("demand_charge",),
    "Fixed and minimum charges": ("fixed_charge", "minimum_charge"),
    "Fuel and running the generators": ("fuel", "generation", "no_load", "start_stop"),
}


def origin(result: xr.Dataset) -> tuple[Study, dict[str, Offer]]:
    study = study_from_json(result.attrs[ORIGIN])
    assert study.sizing
    return study, study.sizing.choose


def _years(result: xr.Dataset) -> float:
    return result.sizes["time"] * result.attrs["step"] / YEAR


def _span(result: xr.Dataset) -> str:
    hours = _years(result) * YEAR
    if YEAR - 1e-6 <= hours <= YEAR + 24:
        return "a year"
    return f"over {wording.number(hours / 24)} days" if hours > 72 else f"over {wording.hours(hours)}"


def _size(study: Study, key: str, size: float) -> str:
    item = Item.of(key)
    return f"{wording.number(size)} {'×' if item.quantity == 'scale' else item.unit_in(study.site)}".strip()


def _label(key: str) -> str:
    item = Item.of(key)
    return f"the {KINDS[item.quantity]} of {item.name}"


def _purchases(study: Study, offers: dict[str, Offer], sizes: dict[str, float]) -> list[str]:
    by_unit: dict[tuple[str, str], list[str]] = {}
    for key in (key for key, offer in offers.items() if sizes[key] > offer.owned):
        item, owned = Item.of(key), offers[key].owned
        amount = (
            f"{wording.number(sizes[key])} times its stated output"
            if item.quantity == "scale"
            else _size(study, key, sizes[key])
        )
        by_unit.setdefault(item[:2], []).append(amount + f" (now {_size(study, key, owned)})" * bool(owned))
    return [
        f"a tank for {amounts[0]} of {name}" if section == "fuels" else f"{name} at {' and '.join(amounts)}"
        for (section, name), amounts in by_unit.items()
    ]


def sentences(result: xr.Dataset) -> list[str]:
    figures, (study, offers) = summary(result), origin(result)
    sizes, total, span = figures["sizes"], figures["total_cost"], _span(result)
    bought = _purchases(study, offers, sizes)
    saving = _saving(result, figures, bool(bought))
    found = [
        f"Buy {'; '.join(bought)}." if bought else "Buy nothing: none of the offers is needed, or pays.",
        f"The site then costs {wording.money(result, total)} {span}, "
        f"of which {wording.money(result, figures['capital_cost'])} is capital and upkeep.",
        *saving,
        *_resilience(result, figures),
    ]
    if capped := [_label(key) for key, cause in figures["sizes_decided_by"].items() if cause["by"] == "max"]:
        found.append(f"A higher max may lower the cost further for {wording.listing(capped)}.")
    bound = figures["total_cost_bound"]
    gap = (total - bound) / max(abs(total), wording.ROUND_OFF)
    found.append(
        f"No design costs less than {wording.money(result, bound)}, which is {wording.percent(gap, 2)} under this one."
        if gap > 5e-5
        else "No design is cheaper by more than 0.01 %."
    )
    if _years(result) < 1 - 1e-9:
        start, end = (describe_period(result, period) for period in (0, result.sizes["time"]))
        year = f"At that rate, a year costs {wording.money(result, total / _years(result))}."
        found.insert(2 + bool(saving), year)
        found.append(f"These sizes are proved from {start} to {end} only. Other times of the year may need more.")
    return found


def _saving(result: xr.Dataset, figures: dict[str, Any], buys: bool) -> list[str]:
    if not buys or "present_total_cost" not in figures:
        return []
    present, payback = figures["present_total_cost"], figures["simple_payback"]
    saving, outlay = present - figures["total_cost"], wording.money(result, figures["investment"])
    returns = "never pays back" if payback is None else f"pays back in {wording.number(round(payback, 1))} years"
    guess = "If the whole year were like this horizon, the" if _years(result) < 1 - 1e-9 else "The"
    return [
        f"That is {wording.money(result, abs(saving))} {'less' if saving >= 0 else 'more'} than the "
        f"{wording.money(result, present)} of the site as it is, run with no regard to outages.",
        f"{guess} outlay of {outlay} {returns}, and its net present value over "
        f"{wording.number(figures['net_present_value_years'])} years is "
        f"{wording.money(result, figures['net_present_value'])}.",
    ]


def _resilience(result: xr.Dataset, figures: dict[str, Any]) -> list[str]:
    if (added := figures.get("total_cost_of_resilience")) is None:
        return []
    base = wording.money(result, figures["economic_total_cost"])
    if abs(added) <= 1e-5 * abs(figures["total_cost"]):
        return ["Resilience adds nothing: the cheapest design with no outage promise costs the same."]
    if added < 0:
        return [
            f"What resilience adds cannot be told: a design with no outage promise came to more, {base}, "
            "because neither is exactly the cheapest."
        ]
    return [
        f"Resilience adds {wording.money(result, added)} to the {base} of the cheapest design with no outage promise."
    ]


def tiles(result: xr.Dataset) -> list[Tile]:
    figures, currency = summary(result), result.attrs["currency"]
    note = f"{_span(result)}, with capital"
    found = [Tile("Total cost", wording.amount(figures["total_cost"]), currency, note, key="total_cost")]
    if (added := figures.get("total_cost_of_resilience", -1)) >= 0:
        note = "to the cheapest design with no outage promise"
        found.append(Tile("Resilience adds", wording.amount(added), currency, note, key="total_cost_of_resilience"))
    if payback := figures.get("simple_payback"):
        found.append(Tile("Simple payback", wording.number(round(payback, 1)), "years", "against the site as it is"))
    return found


def _decider(figures: dict[str, Any], key: str, offer: Offer) -> str:
    size, cause = figures["sizes"][key], figures["sizes_decided_by"].get(key, {"by": ""})
    outage = ""
    if "start" in cause:
        outage = f"the {wording.hours(cause['hours'])} outage from {cause['start']}"
        outage += f" with {cause['failed_unit']} lost" if "failed_unit" in cause else ""
    if cause["by"] == "min":
        return "More does not pay" if size > 0 or offer.owned else "It does not pay"
    if cause["by"] == "cost":
        is_larger = size > 1.01 * figures.get("economic_sizes", {}).get(key, size)
        return f"Cost, and most of all {outage}" if is_larger and outage else "Cost: it pays for itself"
    known = {"max": "Its max", "load": "The load", "outage": outage[:1].upper() + outage[1:]}
    return known.get(cause["by"], "Not known")


def tables(result: xr.Dataset) -> list[Table]:
    figures, (study, offers) = summary(result), origin(result)
    currency, parts, economic = result.attrs["currency"], figures["total_cost_breakdown"], figures.get("economic_sizes")
    rows: list[list[str | float | None]] = [
        [
            f"{Item.of(key).name}, {KINDS[Item.of(key).quantity]}",
            Figure(_size(study, key, size := figures["sizes"][key])),
            *([Figure(_size(study, key, economic[key]))] if economic else []),
            Figure(wording.amount((size - offer.owned) * offer.price)),
            _decider(figures, key, offer),
        ]
        for key, offer in offers.items()
    ]
    header = ["Equipment", "Size", *["With no promise"] * bool(economic), wording.with_unit("Outlay", currency)]
    groups = {label: sum(parts.get(key, 0) for key in keys) for label, keys in GROUPS.items()}
    groups["Storage wear and the rest"] = figures["total_cost"] - sum(groups.values())
    costs: list[list[str | float | None]] = [
        [label, Figure(wording.amount(cost))]
        for label, cost in (groups | {"Total": figures["total_cost"]}).items()
        if abs(cost) > 1e-7 * abs(figures["total_cost"]) or label == "Total"
    ]
    caption = "Capital is the yearly payment that repays the outlay over its life."
    caption += " It counts pro rata, as monthly charges do." * (_years(result) < 1 - 1e-9)
    return [
        Table("What to buy", [*header, "What decides it"], rows, "site.yaml beside this page is the sized site."),
        Table(f"The cost {_span(result)}", ["Part", wording.with_unit("Cost", currency)], costs, caption),
    ]
