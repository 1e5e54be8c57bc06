"""The health check's latency while cross joins that would take hours keep every core busy."""

import asyncio
import time
from statistics import quantiles

from harness.bench import Bench
from harness.chat import Chat
from harness.data import PENGUINS
from harness.process import CORES
from harness.report import Report, duration, require

# The sum needs every combination of rows, so the planner has no short cut.
RUNAWAY = """
    SELECT sum(sqrt(a.body_mass_g + b.body_mass_g + c.body_mass_g + d.body_mass_g + e.body_mass_g))
    FROM penguins a, penguins b, penguins c, penguins d, penguins e"""


async def run(bench: Bench, report: Report) -> None:
    seconds, latencies = bench.scaled(10, least=2), []
    async with bench.serve(PENGUINS) as server:
        chats = [await Chat.start(server.client) for _ in range(CORES)]
        for chat in chats:
            await chat.send(RUNAWAY)
        cpu_before, end = server.usage.cpu(), time.perf_counter() + seconds
        while (started := time.perf_counter()) < end:
            await server.client.call("GET /api/health")
            latencies.append(time.perf_counter() - started)
            await asyncio.sleep(0.01)
        busy = (server.usage.cpu() - cpu_before) / seconds
        started = time.perf_counter()
        for chat in chats:
            await server.client.call(f"POST {chat.path}/stop")
            turn = await chat.follow()
            require(turn.status == "stopped", f"the join did not run throughout: {turn.status} {turn.all('error')}")
        await server.usage.settled_cpu()
        stopping = time.perf_counter() - started
    percentile = quantiles(latencies, n=100, method="inclusive")[-1]
    report.at_most("health check during runaway joins, worst", max(latencies), 0.1, duration)
    report.at_most("the same, 99th percentile", percentile, 0.1, duration)
    report.note(
        f"{len(latencies)} checks in {seconds} s, each on a new connection, while {len(chats)} joins kept {busy:.1f} "
        f"cores busy. After Stop, the server was idle within {duration(stopping)}."
    )
