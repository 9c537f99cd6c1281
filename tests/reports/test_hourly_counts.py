"""A count station's record, as an average weekday and weekend day."""

import csv
import random
from collections import defaultdict
from datetime import datetime

import pytest

from netsched_core.formats.files import hourly_counts
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.questions.record import Reviews
from netsched_core.formats.sheet import Sheet
from netsched_core.formats.sources import FileError
from tests.support import SHARED, needs_shared

# May 3, 2027 is a Monday, and May 8 a Saturday. Each count is its day times 100, plus its hour.
DAYS = (3, 5, 8)
LONG = [["Date Time", "Volume"]] + [
    [f"5/{day}/2027 {hour}:00", str(100 * day + hour)] for day in DAYS for hour in range(24)
]
AVERAGES = {
    "weekday": [400 + hour for hour in range(24)],
    "weekend": [800 + hour for hour in range(24)],
}


def read(rows):
    sheet = hourly_counts.read_hourly_counts(
        Sheet.from_rows(Reviews(Corrections()).open("a"), rows)
    )
    return sheet and {day: [*map(int, text.split(";"))] for _, day, text in sheet.cells[1:]}


def hours(layout):
    return [
        row for day in DAYS for hour in range(24) for row in layout(day, hour, 100 * day + hour)
    ]


@pytest.mark.parametrize(
    "rows",
    [
        LONG,
        LONG + LONG[1:30],
        [
            ["date", "hour", "count"],
            *hours(lambda d, h, n: [[f"2027-05-0{d}", str(h + 1), str(n)]]),
        ],
        [
            ["Date", "Time", "Total"],
            *hours(lambda d, h, n: [[f"5/{d}/27", f"{h % 12 or 12}:00 {'AP'[h > 11]}M", str(n)]]),
        ],
        [
            ["timestamp", "volume"],
            *hours(
                lambda d, h, n: [[f"2027-05-0{d}T{h:02}:{m}", str(n / 2)] for m in ("00", "30")]
            ),
        ],
        [
            ["Date", *(f"H{hour}" for hour in range(1, 25))],
            *([f"5/{day}/2027", *(str(100 * day + hour) for hour in range(24))] for day in DAYS),
        ],
    ],
)
def test_each_layout_gives_the_same_days(rows):
    assert read(rows) == AVERAGES


def test_a_gap_is_not_a_zero_and_a_holiday_is_left_out():
    assert read([LONG[0], [LONG[1][0], ""], *LONG[2:]])["weekday"][:2] == [500, 401]
    marked = [[*row, "Fair" if row[0] == "5/3/2027 0:00" else "None"] for row in LONG[1:]]
    assert read([[*LONG[0], "holiday"], *marked])["weekday"][7] == 507


def test_a_table_of_stations_is_no_such_record():
    assert (
        read([["link", "date", "volume"], *[[str(n), "5/3/2027", "900"] for n in range(30)]])
        is None
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (LONG + [[when, "7"] for when, _ in LONG[1:]], "twice with different counts"),
        ([[*LONG[0], "dir"], *([*row, "NS"[n % 2]] for n, row in enumerate(LONG[1:]))], "mix"),
        ([row for row in LONG if " 4:" not in row[0]], "No weekday has a count from 4:00"),
        ([[when.replace("5/", "May "), count] for when, count in LONG], "cannot be read"),
    ],
)
def test_refusals(rows, words):
    with pytest.raises(FileError, match=words):
        read(rows)


def test_too_many_counts_are_refused(monkeypatch):
    monkeypatch.setattr(hourly_counts, "MOST_RECORDS", 50)
    with pytest.raises(FileError, match="over 50 counts"):
        read(LONG)


def test_a_spoiled_record_is_read_or_refused():
    rng = random.Random(0)
    odd = [
        "",
        "-5",
        "1e999",
        "nan",
        "13/13/2027 1:00",
        "0/0/00 99:99",
        "1/1/9999 0",
        "٣/٣/٢٧ ٣",
        "x" * 999,
    ]
    for _ in range(60):
        rows = [list(row) for row in LONG]
        for _ in range(rng.choice([1, 5, 100])):
            rng.choice(rows[1:])[rng.randrange(2)] = rng.choice(odd)
        try:
            found = read(rows) or {}
        except FileError:
            continue
        assert all(len(day) == 24 and min(day) >= 300 for day in found.values())


@needs_shared
def test_six_real_years_match_a_plain_loop():
    path = SHARED / "formats" / "counts" / "i94_wb_atr301_hourly.csv"
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))
    holidays = {when.split()[0] for when, holiday, _ in rows[1:] if holiday != "None"}
    seen = defaultdict(list)
    for when, volume in {when: int(volume) for when, _, volume in rows[1:]}.items():
        if when.split()[0] not in holidays:
            moment = datetime.strptime(when, "%m/%d/%y %H:%M")
            seen["weekend" if moment.weekday() > 4 else "weekday", moment.hour].append(volume)
    assert read(rows) == {
        day: [round(sum(seen[day, h]) / len(seen[day, h])) for h in range(24)] for day in AVERAGES
    }


@pytest.mark.parametrize(("text", "vehicles"), [("1,200", 1200), ("12,25", 12), ("800,0", 800)])
def test_a_decimal_comma_is_no_thousands_separator(text, vehicles):
    rows = [LONG[0], *([when, text] for when, _ in LONG[1:])]
    assert read(rows)["weekday"] == [vehicles] * 24
