"""Explaining a change in ten million rows with ten dimensions, one of which holds the cause."""

import time

from harness.bench import RUNS, Bench
from harness.chat import Chat
from harness.report import Report, duration, require

QUESTION = "Why did total revenue drop in May 2024?"


async def run(bench: Bench, report: Report) -> None:
    times = []
    async with bench.serve(bench.data.two_months()) as server:
        for _ in range(RUNS):
            chat = await Chat.start(server.client)
            started = time.perf_counter()
            turn = await chat.ask(QUESTION)
            times.append(time.perf_counter() - started)
            require(turn.status == "answered", f"the change was not explained: {turn.all('error')}")
            text = turn.last("text")["text"]
            require("**country country2**" in text, f"the planted cause was not named: {text}")
    report.at_most("explaining a change", min(times), 5, duration)
