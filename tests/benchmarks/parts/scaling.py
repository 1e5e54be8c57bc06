"""What ten times the rows, the tables and the messages cost in time and memory."""

import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from harness.bench import RUNS, Bench
from harness.chat import Chat
from harness.data import PENGUINS
from harness.model import scripted_model
from harness.page import first_page
from harness.report import Report, duration, require, size, table, times
from parts.large_csv import FIRST


@dataclass
class Cost:
    seconds: float
    memory: int


async def rows(bench: Bench, count: int) -> Cost:
    file = bench.data.tenfold_rows()[count]
    started = time.perf_counter()
    async with bench.mcp(file) as candela:
        counted = sum(row[1] for row in (await candela.sql(FIRST))["rows"])
        require(counted == count, f"{counted} of {count} rows were read")
        return Cost(time.perf_counter() - started, candela.usage.peak_memory())


async def tables(bench: Bench, count: int) -> Cost:
    folder = bench.data.tenfold_tables()[count]
    started = time.perf_counter()
    async with scripted_model() as model, bench.serve(folder, PENGUINS, model=model) as server:
        await first_page(server.client)
        chat = await Chat.start(server.client)
        listed = len((await chat.get("/tables"))["tables"])
        require(listed == count + 1, f"{listed} of {count + 1} tables are listed")
        await chat.charted_question()
        return Cost(time.perf_counter() - started, server.usage.peak_memory())


async def messages(bench: Bench, count: int) -> Cost:
    started = time.perf_counter()
    async with scripted_model() as model, bench.serve(PENGUINS, model=model) as server:
        chat = await Chat.start(server.client)
        for _ in range(count):
            await chat.charted_question()
        kept = sum(event["type"] == "turn_ended" for event in (await chat.get())["events"])
        require(kept == count, f"a reload shows {kept} of {count} turns")
        return Cost(time.perf_counter() - started, server.usage.peak_memory())


async def best(work: Callable[[Bench, int], Awaitable[Cost]], bench: Bench, count: int) -> Cost:
    costs = [await work(bench, count) for _ in range(RUNS)]
    return Cost(min(cost.seconds for cost in costs), min(cost.memory for cost in costs))


async def run(bench: Bench, report: Report) -> None:
    details = []
    for name, work, counts in (
        ("rows", rows, list(bench.data.tenfold_rows())),
        ("tables", tables, list(bench.data.tenfold_tables())),
        ("messages", messages, [bench.scaled(50), 10 * bench.scaled(50)]),
    ):
        small, large = costs = [await best(work, bench, count) for count in counts]
        report.at_most(f"time for ten times the {name}", large.seconds / small.seconds, 10, times)
        report.at_most(f"memory for ten times the {name}", large.memory / small.memory, 10, times)
        for count, cost in zip(counts, costs, strict=True):
            details.append([f"{count:,} {name}", duration(cost.seconds), size(cost.memory)])
    report.note(table(["size", "time", "peak memory"], details))
    report.note(
        f"The best of {RUNS}, each from the start of a process with an empty state folder. Rows: the first query on a "
        "CSV file. Tables: the first page and a charted question, with files of 1,000 rows. Messages: charted "
        "questions in one conversation, and then a reload."
    )
