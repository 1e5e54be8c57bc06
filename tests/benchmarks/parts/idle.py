"""Memory for each conversation that has had its answer, and whose page is still open."""

from harness.bench import Bench, Server
from harness.chat import Chat
from harness.data import PENGUINS
from harness.model import scripted_model
from harness.report import MB, Report, size


async def answered(server: Server) -> Chat:
    chat = await Chat.start(server.client)
    await chat.charted_question()
    return chat


async def run(bench: Bench, report: Report) -> None:
    warm_up, count = bench.scaled(20, least=5), bench.scaled(500)
    async with scripted_model() as model, bench.serve(PENGUINS, model=model) as server:
        # The first few page in code and start threads, which happens only once.
        chats = [await answered(server) for _ in range(warm_up)]
        await server.usage.settled_cpu()
        before = server.usage.memory()
        chats += [await answered(server) for _ in range(count)]
        await server.usage.settled_cpu()
        after = server.usage.memory()
        # This would fail if the server had dropped the oldest stream to save memory.
        await chats[0].charted_question()
    report.at_most("memory for each idle conversation", (after - before) / count, 0.2 * MB, size, "Lumen 23 MB")
    report.note(
        f"The resident set went from {size(before)} with {warm_up} conversations to {size(after)} with {len(chats)}. "
        "Each has one charted answer and an open event stream."
    )
