"""A conversation, followed through its event stream as the page follows it."""

import asyncio
import json
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Any, Self

from harness.model import EXPLANATION, QUESTION
from harness.report import WrongError, require
from harness.web import PATIENCE, Client, Response

Event = dict[str, Any]


async def events(response: Response) -> AsyncIterator[Event]:
    """A stream's events from the first on. Raises if one is lost, doubled or out of order."""
    pending, expected = b"", 1
    async for chunk in response.chunks():
        *blocks, pending = (pending + chunk).split(b"\n\n")
        for block in blocks:
            fields = dict(line.split(b":", 1) for line in block.split(b"\n"))
            if b"data" in fields:
                if int(fields[b"id"]) != expected:
                    raise WrongError(f"event {int(fields[b'id'])} came in place of {expected}")
                expected += 1
                yield json.loads(fields[b"data"])
    raise WrongError(f"the stream ended before event {expected}")


@dataclass
class Turn:
    status: str = "running"
    event_count: int = 0
    items: dict[int, dict[str, Any]] = field(default_factory=dict)
    # Kept apart from the items, because an item that is sent again whole would hide a lost piece.
    streamed: dict[int, str] = field(default_factory=dict)

    def apply(self, event: Event) -> None:
        self.event_count += 1
        if event["type"] == "item":
            self.items[event["id"]] = {**event["item"], "id": event["id"]}
            self.streamed.setdefault(event["id"], event["item"].get("text", ""))
        elif event["type"] == "append":
            self.streamed[event["id"]] += event["text"]
        elif event["type"] == "turn_ended":
            self.status = event["status"]

    def all(self, kind: str) -> list[dict[str, Any]]:
        return [item for item in self.items.values() if item["kind"] == kind]

    def last(self, kind: str) -> dict[str, Any]:
        require(self.all(kind), f"the turn has no {kind}")
        return self.all(kind)[-1]

    def text(self) -> str:
        return self.streamed[self.last("text")["id"]]


class Chat:
    def __init__(self, client: Client, path: str, stream: Response) -> None:
        self.client, self.path = client, path
        self._events = events(stream)

    @classmethod
    async def start(cls, client: Client) -> Self:
        path = f"/api/conversations/{(await client.call('POST /api/conversations'))['id']}"
        return cls(client, path, await client.open(f"GET {path}/events"))

    async def get(self, path: str = "") -> Any:
        return await self.client.call(f"GET {self.path}{path}")

    async def send(self, text: str) -> None:
        await self.client.call(f"POST {self.path}/turns", {"text": text})

    async def follow(self, patience: float = PATIENCE) -> Turn:
        turn = Turn()
        async with asyncio.timeout(patience):
            while turn.status == "running":
                turn.apply(await anext(self._events))
        return turn

    async def ask(self, text: str, patience: float = PATIENCE) -> Turn:
        await self.send(text)
        turn = await self.follow(patience)
        # A failed step counts, though Candela may recover from it: the work would not be the same.
        faults = [error["text"] for error in turn.all("error")]
        faults += [f"{step['title']}: {step['detail']}" for step in turn.all("step") if step["status"] != "done"]
        require(turn.status == "answered" and not faults, f"the turn ended as {turn.status}: {faults}")
        return turn

    async def charted_question(self) -> None:
        """Asks the scripted model's question, and loads its table and chart."""
        turn = await self.ask(QUESTION)
        page = await self.get(f"/results/{turn.last('result')['result']}?offset=0&limit=10")
        drawing = await self.get(f"/items/{turn.last('chart')['id']}/chart")
        masses = [(species, round(float(mass))) for species, mass in page["rows"]]
        require(masses == [("Adelie", 3701), ("Chinstrap", 3733), ("Gentoo", 5076)], f"wrong rows: {masses}")
        require("Gentoo" in json.dumps(drawing["spec"]), f"the chart has no data: {drawing}")
        require(turn.text() == EXPLANATION, f"wrong text: {turn.text()}")
