"""The server's memory while readers of a large event stream, or of a large export, do not read."""

import asyncio
from pathlib import Path

from harness.bench import Bench, Server
from harness.chat import Chat, events
from harness.data import PENGUINS
from harness.report import Report, require, size
from harness.web import PATIENCE, Response

READERS = 4
STALL_SECONDS = 3
# A server that buffered the reply would hold all of it for each reader.
ALLOWED_SHARE = 0.1
# Close to the limit on a message.
LONG_QUERY = f"SELECT count(*) FROM penguins WHERE island <> '{'Torgersen ' * 9000}'"


async def stall(server: Server, path: str) -> tuple[list[Response], float]:
    """Gives the unread replies, and the most that memory grew for each."""
    await server.usage.settled_cpu()
    before = most = server.usage.memory()
    replies = [await server.client.open(f"GET {path}") for _ in range(READERS)]
    for _ in range(STALL_SECONDS * 10):
        await asyncio.sleep(0.1)
        most = max(most, server.usage.memory())
    return replies, (most - before) / READERS


def judge(report: Report, what: str, length: int, growth: float) -> None:
    report.at_most(f"memory for a stalled reader of {what} of {size(length)}", growth, length * ALLOWED_SHARE, size)


async def event_stream(bench: Bench, report: Report, state: Path) -> None:
    async with bench.serve(PENGUINS, state=state) as server:
        chat = await Chat.start(server.client)
        count = sum([(await chat.ask(LONG_QUERY)).event_count for _ in range(bench.scaled(300))])
    # A new server has no freed memory left from writing the log, in which growth could hide.
    async with bench.serve(PENGUINS, state=state) as server:
        await server.client.call(f"GET {chat.path}/tables")
        replies, growth = await stall(server, f"{chat.path}/events")
        stream = events(replies[0])
        async with asyncio.timeout(PATIENCE):
            for _ in range(count):
                last = await anext(stream)
        require(last["type"] == "turn_ended", f"the stalled stream went on to end with {last['type']}")
    judge(report, "an event stream", replies[0].received, growth)


async def export(bench: Bench, report: Report, state: Path) -> None:
    file = bench.data.tenfold_rows().popitem()[1]
    rows = bench.scaled(500_000)
    async with bench.serve(file, state=state) as server:
        chat = await Chat.start(server.client)
        result = (await chat.ask(f"SELECT * FROM orders LIMIT {rows}")).last("result")["result"]
    async with bench.serve(file, state=state) as server:
        await server.client.call(f"GET {chat.path}/results/{result}?limit=10")
        replies, growth = await stall(server, f"{chat.path}/results/{result}/export?format=csv")
        lines = (await replies[0].body()).count(b"\n")
        require(lines == rows + 1, f"the export of {rows} rows has {lines} lines")
    judge(report, "an export", replies[0].received, growth)


async def run(bench: Bench, report: Report) -> None:
    for measure in (event_stream, export):
        with bench.empty_state() as state:
            await measure(bench, report, state)
    report.note(
        f"The growth of the resident set while {READERS} readers stall for {STALL_SECONDS} s, divided among them. "
        f"One then reads on, and must get everything. The target is {ALLOWED_SHARE:.0%} of the reply."
    )
