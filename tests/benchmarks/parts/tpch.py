"""The 22 TPC-H queries, on the same Parquet files as DuckDB."""

from harness.bench import Bench
from harness.duel import Duel, connect, warm
from harness.report import Report, size


async def run(bench: Bench, report: Report) -> None:
    folder, queries = bench.data.tpch(), bench.data.tpch_queries()
    with connect() as peer:
        for file in folder.glob("*.parquet"):
            warm(file)
            peer.read_parquet(str(file)).create_view(file.stem)
        async with bench.mcp(folder) as candela:
            measure = f"TPC-H scale {bench.scale:g} on Parquet, {len(queries)} queries"
            await Duel(bench, folder, candela, peer).run(report, measure, queries, target=1.2)
            report.untargeted("peak memory", size(candela.usage.peak_memory()))
