"""The first query on a large CSV file, and later ones, against DuckDB with the file loaded into a table."""

import time

from harness.bench import RUNS, Bench
from harness.duel import Duel, compare, connect, warm
from harness.report import Report, size

FIRST = "SELECT country, count(*), sum(quantity * unit_price) FROM orders GROUP BY 1 ORDER BY 1"
LATER = {
    "group by a category": FIRST,
    "filter on numbers": "SELECT count(*), avg(unit_price) FROM orders WHERE quantity >= 10 AND discount > 0.2",
    "one quarter": """
        SELECT status, count(*), max(placed_at) FROM orders
        WHERE ships_on BETWEEN DATE '2023-04-01' AND DATE '2023-06-30' GROUP BY 1 ORDER BY 1""",
    "by month": """
        SELECT CAST(date_trunc('month', placed_at) AS date), sum(quantity * unit_price * (1 - coalesce(discount, 0)))
        FROM orders WHERE status <> 'cancelled' GROUP BY 1 ORDER BY 1""",
    "top customers": "SELECT email, sum(quantity) FROM orders GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20",
    "distinct count": "SELECT status, count(DISTINCT customer_id) FROM orders GROUP BY 1 ORDER BY 1",
    "text search": """
        SELECT product, count(*) FROM orders WHERE note LIKE '%"twice"%' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20""",
    "whole rows": "SELECT * FROM orders WHERE customer_id BETWEEN 4200 AND 4205 ORDER BY order_id",
}


async def run(bench: Bench, report: Report) -> None:
    file = bench.data.large_csv()
    warm(file)
    ours, theirs, peaks = [], [], []
    for attempt in range(1, RUNS + 1):
        with connect() as peer:
            started = time.perf_counter()
            peer.execute("CREATE TABLE orders AS FROM read_csv(?)", [str(file)])
            expected = peer.execute(FIRST).fetchall()
            theirs.append(time.perf_counter() - started)
            started = time.perf_counter()
            async with bench.mcp(file) as candela:
                reply = await candela.sql(FIRST)
                ours.append(time.perf_counter() - started)
                peaks.append(candela.usage.peak_memory())
                compare("the first query", reply["rows"], expected)
                if attempt == RUNS:
                    measure = f"first query on a clean CSV of {size(file.stat().st_size)}"
                    report.against_duckdb(measure, min(ours), min(theirs), target=1.25)
                    report.untargeted("peak memory until then", size(max(peaks)))
                    await Duel(bench, file, candela, peer).run(report, "later queries on it", LATER, target=1.5)
    report.note(
        "Our first query includes starting the process, with an empty state folder. DuckDB's includes loading the "
        "file into a table in memory, which its later queries read."
    )
