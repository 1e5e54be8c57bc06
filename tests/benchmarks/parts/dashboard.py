"""A filter's change on a dashboard of eight tiles over a million rows, fetched as the page fetches it."""

import asyncio
import json
import statistics
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

import duckdb

from harness.bench import Bench
from harness.report import Report, duration, require
from harness.web import Client

# Each choice is new to the server, so that no result is in its cache.
CHANGES: list[dict[str, Any]] = [
    {"country": ["Peru"]},
    {"country": ["Peru", "Japan", "Kenya"]},
    {"status": ["delivered"]},
    {"status": ["delivered"], "country": ["France"]},
    {"quantity": [2, 11]},
]


def total(column: str, *by: str, method: str = "sum") -> list[dict[str, Any]]:
    return [{"type": "aggregate", "method": method, "by": by, "columns": [column]}]


def spec(orders: Path) -> dict[str, Any]:
    by_month = "SELECT date_trunc('month', placed_at) AS month, sum(quantity * unit_price) AS revenue FROM data"
    by_month_sql = [{"type": "sql", "query": f"{by_month} GROUP BY 1 ORDER BY 1"}]
    cells = total("quantity", "country", "status")
    views = [
        {"type": "string", "field": "quantity", "transforms": total("quantity")},
        {"type": "indicator", "field": "unit_price", "transforms": total("unit_price", method="mean")},
        {"type": "hvplot", "kind": "line", "x": "month", "y": "revenue", "transforms": by_month_sql},
        {"type": "hvplot", "kind": "bar", "x": "country", "y": "quantity", "transforms": total("quantity", "country")},
        {"type": "hvplot", "kind": "bar", "x": "status", "y": "quantity", "by": "country"},
        {"type": "hvplot", "kind": "heatmap", "x": "country", "y": "status", "C": "quantity", "transforms": cells},
        {"type": "hvplot", "kind": "hist", "y": "unit_price"},
        {"type": "table"},
    ]
    filters = [{"type": "widget", "field": field} for field in ["country", "status", "quantity", "ships_on"]]
    return {
        "sources": {"shop": {"type": "file", "tables": {"orders": str(orders)}}},
        "layouts": [{"source": "shop", "filters": filters, "views": views}],
    }


async def redraw(client: Client, state: dict[str, Any]) -> list[Any]:
    query = f"?state={quote(json.dumps(state))}"
    board = (await client.call(f"GET /api/dashboards/main{query}"))["board"]
    tiles = [tile for row in board["sections"][0]["cards"][0]["rows"] for tile in row]
    return await asyncio.gather(*(client.call(f"GET /api/dashboards/main/views/{tile['id']}{query}") for tile in tiles))


def expected_quantity(orders: Path, state: dict[str, Any]) -> int:
    conditions = [
        f"{column} BETWEEN {choice[0]} AND {choice[1]}" if column == "quantity" else f"{column} IN {choice!r}"
        for column, choice in state.items()
    ]
    with duckdb.connect() as peer:
        query = f"SELECT sum(quantity) FROM read_csv(?) WHERE {' AND '.join(conditions)}"
        return int(peer.execute(query, [str(orders)]).fetchall()[0][0])


async def run(bench: Bench, report: Report) -> None:
    orders = bench.data.dashboard_orders()
    times = []
    with bench.empty_state() as folder:
        path = folder / "orders.yaml"
        path.write_text(json.dumps(spec(orders)))
        async with bench.serve(path) as server:
            await redraw(server.client, {})
            for state in CHANGES:
                started = time.perf_counter()
                contents = await redraw(server.client, state)
                times.append(time.perf_counter() - started)
                shown = contents[0]["text"]
                require(int(shown) == expected_quantity(orders, state), f"the total for {state} is not {shown}")
    report.at_most("a filter's change on eight tiles, median", statistics.median(times), 0.5, duration)
    report.at_most("the same, slowest", max(times), 0.5, duration)
    report.note("It is the time until the data of every tile has arrived. The browser's drawing is not included.")
