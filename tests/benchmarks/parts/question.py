"""The server's CPU time for a charted question, with a model that answers at once."""

from statistics import median

from harness.bench import Bench, Server
from harness.chat import Chat
from harness.data import PENGUINS
from harness.model import scripted_model
from harness.page import first_page
from harness.report import Report, duration

STARTS = 5
FOLLOW_UPS = 10


async def ask(server: Server, chat: Chat) -> None:
    # The page reloads its list of conversations as a turn starts and as it ends.
    await server.client.call("GET /api/conversations")
    await chat.charted_question()
    await server.client.call("GET /api/conversations")


async def conversation_costs(server: Server, follow_ups: int) -> list[float]:
    await first_page(server.client)
    costs, before = [], await server.usage.settled_cpu()
    chat = await Chat.start(server.client)
    await chat.get()
    await chat.get("/tables")
    for _ in range(1 + follow_ups):
        await ask(server, chat)
        after = await server.usage.settled_cpu()
        costs.append(after - before)
        before = after
    return costs


async def run(bench: Bench, report: Report) -> None:
    first, later = [], []
    for _ in range(STARTS):
        async with scripted_model() as model, bench.serve(PENGUINS, model=model) as server:
            costs = await conversation_costs(server, bench.scaled(FOLLOW_UPS))
        first.append(costs[0])
        later += costs[1:]
    for which, seconds in (("the first", first), ("a later", later)):
        report.at_most(
            f"server CPU for {which} charted question", median(seconds), 0.03, duration, "Lumen 6.0 to 8.4 s"
        )
    report.note(
        f"Medians of {len(first)} first questions, each on a new server, and {len(later)} follow-ups; the worst took "
        f"{duration(max(first))} and {duration(max(later))}. Each includes three model calls, the event stream, the "
        "table's page and the chart. The first also creates the conversation."
    )
