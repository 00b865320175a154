"""Time-of-use tariffs, laid over the horizon in the site's local time."""

from datetime import timedelta

from mgflow.series.axis import TimeAxis
from mgflow.spec.series import DAYS, Rate, Tariff

# Every zone's clock changes fall on a quarter of an hour.
QUARTER = 900


def tariff_values(tariff: Tariff, axis: TimeAxis) -> tuple[list[float], list[int]]:
    """Each period's time-weighted mean, and the rates that apply somewhere but are always overridden."""
    if not tariff.rates:
        return [tariff.default] * axis.periods, []
    if axis.start is None:
        raise ValueError("is a tariff, which needs the date and the clock. Set `time.start`, or give a list.")
    zone, step = axis.zone, axis.step * 3600
    marks = sorted({round(hour * 3600) for rate in tariff.rates for hour in rate.hours or ()} | {86400})
    values, applying, winning = [], set(), set()
    known: dict[tuple[int, int, int], float] = {}
    for period in range(axis.periods):
        begin, end = round(period * step), round((period + 1) * step)
        now, seconds_at = begin, dict[float, int]()
        while now < end:
            local = (axis.start + timedelta(seconds=now)).astimezone(zone)
            clock = local.hour * 3600 + local.minute * 60 + local.second
            mark = next(mark for mark in marks if mark > clock)
            if (slot := (local.month, local.weekday(), mark)) not in known:
                found = [index for index, rate in enumerate(tariff.rates) if _holds(rate, *slot[:2], clock)]
                applying.update(found)
                winning.update(found[-1:])
                known[slot] = tariff.rates[found[-1]].value if found else tariff.default
            length = min(end - now, mark - clock, QUARTER - clock % QUARTER)
            seconds_at[known[slot]] = seconds_at.get(known[slot], 0) + length
            now += length
        values.append(sum(value * (seconds / (end - begin)) for value, seconds in seconds_at.items()))
    return values, sorted(applying - winning)


def _holds(rate: Rate, month: int, weekday: int, clock: int) -> bool:
    if (rate.months and month not in rate.months) or (rate.days and DAYS[weekday] not in rate.days):
        return False
    first, last = (round(hour * 3600) for hour in rate.hours or (0, 24))
    return first <= clock < last if first < last else clock >= first or clock < last
