"""The units that headings and cells name, and their size in the study's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from netsched_core.study.distances import METERS_A_MILE

DAYS_A_MONTH = 365.25 / 12


@dataclass(frozen=True, eq=False)
class Measure:
    """`units` maps a name to its size and to the words for it. The study's own unit is first."""

    units: Mapping[str, tuple[float, str]]

    @property
    def names(self) -> list[str]:
        return list(self.units)

    def size(self, unit: str) -> float:
        return self.units[unit][0]

    def named_in(self, text: str) -> str:
        """The unit that a heading or title names, or ""."""
        spaced = _spaced(text)
        # Later units are the more particular: "per hour per lane" also says "per hour".
        for name, (_, words) in reversed(list(self.units.items())):
            if re.search(rf"(?<![a-z0-9])(?:{words})(?![a-z0-9])", spaced):
                return name
        return ""

    def called(self, text: str) -> str:
        """The unit that is the whole of `text`, or ""."""
        spaced = _spaced(text).strip(" .")
        return next((n for n, (_, words) in self.units.items() if re.fullmatch(words, spaced)), "")


def _spaced(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text[:300]).casefold()
    return " ".join(text.replace("/", " per ").replace("%", " % ").replace("$", " $ ").split())


_HOUR = "h|hrs?|hours?"
_METERS = "m|meters?|metres?"
_KM = "kms?|kilomet(?:er|re)s?"
_VEHICLES = r"(?:(?:veh|vehicles?|trips|pcu|pce) )?"

TIME = Measure(
    {
        "minutes": (1, "m|mins?|minutes?"),
        "hours": (60, _HOUR),
        "seconds": (1 / 60, "s|secs?|seconds?"),
    }
)
LENGTH = Measure(
    {
        "miles": (1, "mi|miles?|mileage"),
        "feet": (1 / 5280, "ft|feet|foot"),
        "km": (1000 / METERS_A_MILE, _KM),
        "meters": (1 / METERS_A_MILE, _METERS),
        "yards": (1 / 1760, "yds?|yards?"),
    }
)
SPEED = Measure(
    {
        "mph": (1, f"mph|(?:mi|miles?) per (?:{_HOUR})"),
        "km/h": (1000 / METERS_A_MILE, f"kph|kmh|kmph|(?:{_KM})(?: per)? (?:{_HOUR})"),
        "ft/min": (60 / 5280, "fpm|(?:ft|feet) per min(?:ute)?"),
        "ft/s": (3600 / 5280, "fps|(?:ft|feet) per s(?:ec|econd)?"),
        "m/s": (3600 / METERS_A_MILE, f"mps|(?:{_METERS}) per s(?:ec|econd)?"),
    }
)
FLOW = Measure(
    {
        "per hour": (1, f"{_VEHICLES}per (?:{_HOUR})|vph(?:pl)?|pcph(?:pl)?|hourly|peak hour|veh"),
        "per minute": (60, f"{_VEHICLES}per min(?:ute)?"),
        "per 15 minutes": (4, f"{_VEHICLES}(?:per )?15[ -]?min(?:ute)?s?"),
        # The share of these that falls in one hour is the planner's to say.
        "per longer span": (
            0,
            rf"(?:[2-9]|1\d)[ -]?(?:{_HOUR})|peak period|per (?:week|month|year)|weekly|monthly",
        ),
        "per day": (0, f"{_VEHICLES}per day|daily|vpd|a?adt|awdt|24[ -]?(?:{_HOUR})"),
    }
)
MONEY = Measure(
    {
        "dollars": (1, r"\$|usd|dollars?"),
        "thousands": (1e3, r"k|thousands?|'?000'?s?|x? ?1,?000'?s?"),
        "millions": (1e6, r"mm?|mn|mil|millions?"),
        "billions": (1e9, r"bn?|billions?"),
    }
)
SHARE = Measure({"factor": (1, "x|×|factor|fraction"), "percent": (0.01, "%|pct|percent(?:age)?")})
CHANGE = Measure(
    {
        **SHARE.units,
        # These two become factors once the project's links are known.
        "lanes": (1, "lanes?|lns?"),
        "vehicles an hour": (1, f"{_VEHICLES}per (?:{_HOUR})|vph|veh|vehicles"),
    }
)
WORK_LENGTH = Measure(
    {
        "periods": (0, "periods?|seasons?"),
        "months": (DAYS_A_MONTH, "mos?|mons?|mths?|months?"),
        "weeks": (7, "w|wks?|weeks?"),
        "days": (1, "d|cd|e?days?|(?:calendar|cal) ?days?"),
        "working days": (7 / 5, "wd|(?:working|work|business|week) ?days?"),
        "years": (365.25, "yrs?|years?"),
    }
)
"""Sizes are in calendar days. A period has none of its own."""

_BY_COLUMN = {
    "free_flow_minutes": TIME,
    "length_miles": LENGTH,
    "speed_mph": SPEED,
    **dict.fromkeys(("capacity", "capacity_per_lane", "trips"), FLOW),
    **dict.fromkeys(("cost", "budget", "spend"), MONEY),
    **dict.fromkeys(("customer_share", "demand_factor", "capacity_before"), SHARE),
    **dict.fromkeys(("capacity_during", "capacity_after"), CHANGE),
    **dict.fromkeys(("capacity_lost", "capacity_added"), CHANGE),
    "speed_during_mph": SPEED,
    "wait_minutes": TIME,
}


def measure_of(column: str) -> Measure | None:
    return _BY_COLUMN.get(column.removesuffix("_ab").removesuffix("_ba"))


def money_in_title(title: str) -> str:
    """The unit that `in thousands` or `$000` names, or ""."""
    scale = re.search(r"(?i)\bin (thousands|millions)|\$ ?(000|thousands|millions)", title)
    return MONEY.named_in(scale[0]) if scale else ""
