"""Made-up files with a long regular body, and irregular rows planted anywhere in it."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

ZONE = "Europe/Berlin"
STAMP_FORMS = [
    ["%Y-%m-%d %H:%M:%S"],
    ["%Y-%m-%dT%H:%M%z"],
    ["%d.%m.%Y", "%H:%M"],
    ["%m/%d/%Y %I:%M %p"],
    ["%a %d %b %Y %H:%M %Z"],
    ["%Y年%m月%d日 %H:%M"],
    ["%Y", "%m", "%d", "%H", "%M"],
    [],
]
TIME_HEADERS = {0: [], 1: ["time"], 2: ["date", "time"], 5: ["year", "month", "day", "hour", "minute"]}
ODD_CELLS = [
    *["", " ", "n/a", "-", "#N/A", "error", "12 kW", "0.5 MW", "(7)", "−3", "-0", "1e2", "1E+400", "007", "5.", ".5"],
    *["1,234", "1.234", "1.234.567", "1'234.5", "1 234", "123456789012345678901", "0.12345678901234567", "７", "5%"],
    *[
        '"8"',
        '" 8"',
        '"8" ',
        ' "8"',
        '"8',
        '8"',
        '""',
        '"a""b"',
        '"a\nb"',
        '"1,5"',
        '"a;b"',
        '="8"',
        "'8",
        "8\t",
        "8\x1c",
    ],
    *["\xa08", "8\u200b", "a  b", "é", "yes", "Total", "# 8", "2026-03-29 01:00", "24:00", "99:99"],
]
ODD_LINES = ["", "  ", "# a remark", "Total{0}123", "Page 2", "{0}{0}", "2026-03-28", "Meter:{0}17", "5", '"']


def irregular_file(seed):
    """The text, and the keywords with which `Files.read` reads it."""
    rng = random.Random(seed)
    separator, form = rng.choice(",,;;\t|"), rng.choice(STAMP_FORMS)
    mark = "." if separator == "," else rng.choice(".,")
    day, minutes = rng.choice([(3, 28), (10, 24), (6, 13)]), rng.choice([5, 15, 15, 60])
    count, start = rng.choice([120, 240, 240, 1200]), datetime(2026, *day, tzinfo=ZoneInfo(ZONE))
    times = [(start.astimezone(UTC) + timedelta(minutes=minutes * n)).astimezone(start.tzinfo) for n in range(count)]
    spelling, before, after = rng.choice(["{:.3f}", "{:.1f}", "{:.0f}", "{}", "{:.2e}"]), *rng.choices([0, 0, 1], k=2)

    def row(time, form=form):
        value = spelling.format(rng.uniform(-200, 1200)).replace(".", mark)
        return ["north"] * before + [time.strftime(part) for part in form] + [value] + ["ok"] * after

    def header(name):
        return ["site"] * before + TIME_HEADERS[len(form)] + [name] + ["status"] * after

    quoted = rng.choice([0, 0, 0, 1, 9])  # so many cells of each row

    def line(cells):
        return separator.join(f'"{cell}"' if place < quoted else cell for place, cell in enumerate(cells))

    lines = [line(header("load")), *(line(row(time)) for time in times)]
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        place = rng.choice([0, 1, 2, len(lines) - 1, len(lines), *rng.choices(range(len(lines)), k=5)])
        time = times[min(max(place - 1, 0), count - 1)]
        cells = row(time)
        odd = line(cells).split(separator)
        odd[rng.randrange(len(odd))] = rng.choice(ODD_CELLS)
        planted, replaced = rng.choice(
            [
                *[([separator.join(odd)], 1)] * 4,
                *[([rng.choice(ODD_LINES).format(separator)], 0)] * 2,
                ([line(row(time, rng.choice([other for other in STAMP_FORMS if len(other) == len(form)])))], 1),
                ([line(rng.choice([cells[:-1], [*cells, "5"], [*cells, ""], ["#" + cells[0], *cells[1:]]]))], 1),
                ([f"{separator} ".join(cells) + " "], 1),
                ([line(header("load"))], 0),
                (["", "Roof", line(header(rng.choice(["load", "pv"]))), *(line(row(at)) for at in times[:110])], 0),
                (lines[place : place + 1] * rng.choice([0, 2]), 1),
            ]
        )
        lines[place : place + replaced] = planted
    ending = rng.choice(["\n", "\n", "\r\n"])
    keys = {"periods": count * minutes // 60 - rng.choice([0, 2]), "start": f"{start:%Y-%m-%d}", "zone": ZONE}
    keys |= rng.choice([{}, {"column": "load"}, {"column": "load"}]) | rng.choice([{}, {"fill": "previous"}])
    return ending.join(lines) + rng.choice(["", ending]), keys | ({} if form else {"step": minutes / 60})
