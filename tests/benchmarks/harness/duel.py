"""The same queries in Candela and in DuckDB: timed in turn, with their rows compared."""

import math
import time
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb

from harness.bench import RUNS, Bench
from harness.mcp import ROWS_IN_REPLY, Mcp
from harness.process import CORES
from harness.report import Report, duration, require, table, times

METHOD = (
    f"Each time is the best of {RUNS}, on {CORES} threads, with the files in the page cache. Ours is a round trip to "
    f"a running `candela mcp`: planning, the whole query, the checks on its answer, and up to {ROWS_IN_REPLY} rows as "
    f"JSON. DuckDB {duckdb.__version__} runs in the benchmark's process and hands over as many rows. Every row is "
    "compared, in order: exactly, or to ten digits or six decimals where DuckDB gives a double."
)


def connect() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": CORES, "autoinstall_known_extensions": False})


def warm(file: Path) -> None:
    """Otherwise whoever reads first would pay for the disk."""
    with file.open("rb") as stream:
        while stream.read(1 << 24):
            pass


def _same(ours: object, theirs: object) -> bool:
    if isinstance(theirs, float) and isinstance(ours, int | Decimal):
        # Sums of doubles depend on their order, and our average of decimals is a decimal with six places.
        return math.isclose(ours, theirs, rel_tol=1e-10, abs_tol=1e-6)
    return ours == (theirs.isoformat() if isinstance(theirs, date) else theirs)


def compare(name: str, ours: list[list[Any]], theirs: list[tuple[Any, ...]]) -> None:
    require(len(ours) == len(theirs), f"{name} has {len(ours)} rows, and {len(theirs)} in DuckDB")
    for number, (own, other) in enumerate(zip(ours, theirs, strict=True), 1):
        equal = len(own) == len(other) and all(map(_same, own, other))
        require(equal, f"row {number} of {name} is {own}, and {other} in DuckDB")


@dataclass
class Timing:
    name: str
    rows: int = 0
    ours: float = math.inf
    theirs: float = math.inf


@dataclass
class Duel:
    bench: Bench
    data: Path
    candela: Mcp
    peer: duckdb.DuckDBPyConnection

    async def run(self, report: Report, measure: str, queries: dict[str, str], target: float) -> None:
        timings = [await self._time(name, query) for name, query in queries.items()]
        report.against_duckdb(measure, sum(own.ours for own in timings), sum(own.theirs for own in timings), target)
        rows = [
            [own.name, f"{own.rows:,}", duration(own.theirs), duration(own.ours), times(own.ours / own.theirs)]
            for own in timings
        ]
        report.note(table(["query", "rows", "DuckDB", "ours", "ratio"], rows))
        report.note(METHOD)

    async def _time(self, name: str, query: str) -> Timing:
        timing = Timing(name)
        for _ in range(RUNS):
            started = time.perf_counter()
            reply = await self.candela.sql(query)
            between = time.perf_counter()
            expected = self.peer.execute(query).fetchmany(ROWS_IN_REPLY)
            timing.theirs = min(timing.theirs, time.perf_counter() - between)
            timing.ours = min(timing.ours, between - started)
            compare(name, reply["rows"], expected)
            expected += self.peer.fetchall()
            timing.rows = len(expected)
            require(reply["row_count"] == timing.rows, f"{name} has {reply['row_count']} rows, not {timing.rows}")
        if timing.rows > ROWS_IN_REPLY:
            compare(name, await self.bench.all_rows(query, self.data), expected)
        return timing
