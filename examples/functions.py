"""Each public function here becomes a form. Try it with `candela serve examples/functions.py`."""

from __future__ import annotations

import asyncio
import csv
import datetime
import enum
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

WEATHER = Path(__file__).parent / "data" / "seattle-weather.csv"


class Unit(enum.Enum):
    CELSIUS = "C"
    FAHRENHEIT = "F"


def squares(count: int = 10) -> list[dict[str, int]]:
    """The first few square numbers.

    Args:
        count: How many.
    """
    return [{"n": n, "square": n * n} for n in range(1, count + 1)]


def temperatures(
    since: datetime.date = datetime.date(2015, 1, 1),
    weather: Literal["sun", "rain", "drizzle", "fog", "snow"] | None = None,
    unit: Unit = Unit.CELSIUS,
) -> Iterator[dict[str, Any]]:
    """Seattle's highest temperature on each day, from 2012 to 2015.

    Args:
        since: The first day.
        weather: Only the days with this weather.
    """
    with WEATHER.open(newline="") as file:
        for row in csv.DictReader(file):
            day = datetime.date.fromisoformat(row["date"].replace("/", "-"))
            if day >= since and weather in (None, row["weather"]):
                yield {"day": day, "weather": row["weather"], "highest": _in_unit(float(row["temp_max"]), unit)}


async def savings(monthly: float = 100, yearly_percent: float = 4, years: int = 10) -> list[dict[str, float]]:
    """How monthly savings grow with interest. It stands in for a slow service."""
    rows = []
    balance = 0.0
    for year in range(1, years + 1):
        print(f"progress: Year {year} of {years}")
        await asyncio.sleep(0.1)
        for _ in range(12):
            balance = balance * (1 + yearly_percent / 1200) + monthly
        rows.append({"year": year, "paid_in": 12 * year * monthly, "balance": round(balance, 2)})
    return rows


def _in_unit(celsius: float, unit: Unit) -> float:
    return celsius if unit is Unit.CELSIUS else round(celsius * 1.8 + 32, 1)
