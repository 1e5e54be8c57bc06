"""Many conversations streaming at once, each with a text of its own."""

import asyncio
import random
import re
import time
from collections import Counter
from collections.abc import AsyncIterator

from harness.bench import Bench
from harness.chat import Chat, Turn
from harness.data import PENGUINS
from harness.model import QUESTION, scripted_model
from harness.report import MB, Report, describe, duration, require, size
from harness.web import PATIENCE

WORDS_A_SECOND = 10
VOCABULARY = ["penguins", "dive", "for", "krill", "and", "return", "heavier", "to", "their", "island", "colonies"]


class Speaker:
    """The model's side. It knows a conversation by the number in its question."""

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds
        self.speaking = self.most_at_once = 0
        self.finished: dict[int, float] = {}

    def pieces(self, number: int) -> list[str]:
        words = random.Random(number).choices(VOCABULARY, k=self.seconds * WORDS_A_SECOND)
        return ["The", *(f" {word}" for word in words)]

    async def speak(self, prompt: str) -> AsyncIterator[str]:
        number, started = int(re.findall(r"for reader (\d+)", prompt)[-1]), time.monotonic()
        self.speaking += 1
        self.most_at_once = max(self.most_at_once, self.speaking)
        try:
            for index, piece in enumerate(self.pieces(number)):
                await asyncio.sleep(started + index / WORDS_A_SECOND - time.monotonic())
                yield piece
        finally:
            self.speaking -= 1
        self.finished[number] = time.monotonic()


async def listen(chat: Chat, number: int, speaker: Speaker) -> tuple[int, float]:
    """Gives the number of events, and how long after the model's last word the turn ended."""
    turn = await chat.ask(f"{QUESTION}, for reader {number}", speaker.seconds + PATIENCE)
    lag, said = time.monotonic() - speaker.finished[number], "".join(speaker.pieces(number))
    require(turn.text() == said, "the streamed text is not what the model said")
    snapshot, stored = await chat.get(), Turn()
    for event in snapshot["events"]:
        stored.apply(event)
    require(stored.text() == said, "the text after a reload is not what the model said")
    require(snapshot["seq"] == turn.event_count, "the stream lacks some of the log's events")
    return turn.event_count, lag


async def run(bench: Bench, report: Report) -> None:
    count, speaker = bench.scaled(500), Speaker(bench.scaled(60, least=5))
    async with scripted_model(speaker.speak) as model, bench.serve(PENGUINS, model=model) as server:
        chats = [await Chat.start(server.client) for _ in range(count)]
        listening = asyncio.gather(
            *(listen(chat, number, speaker) for number, chat in enumerate(chats)), return_exceptions=True
        )
        files = 0
        while not listening.done():
            files = max(files, server.usage.open_files())
            await asyncio.wait([listening], timeout=5)
        heard = [outcome for outcome in listening.result() if isinstance(outcome, tuple)]
        faults = Counter(describe(outcome) for outcome in listening.result() if isinstance(outcome, BaseException))
        at_once = speaker.most_at_once
        measure = f"conversations streaming at once, for {speaker.seconds} s"
        report.judge(measure, str(at_once), str(count), met=at_once >= count)
        report.at_most("those with an error, or a lost or doubled event", faults.total(), 0, str)
        report.at_most("peak memory", server.usage.peak_memory(), 400 * MB, size)
        require(not faults, "; ".join(f"in {often} of them, {fault}" for fault, often in faults.most_common(3)))
        report.note(
            f"{sum(events for events, _ in heard):,} events at {WORDS_A_SECOND} words a second each. A turn ended at "
            f"most {duration(max(lag for _, lag in heard))} after the model's last word. The server used "
            f"{duration(server.usage.cpu())} of CPU, and had {files:,} files open."
        )
