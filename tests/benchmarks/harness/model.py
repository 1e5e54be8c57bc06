"""An OpenAI-compatible server on loopback that answers anything with a plan, a chart and a text."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing

from harness.web import parse_head

QUESTION = "Plot average body mass by species"
SQL = "SELECT species, avg(body_mass_g) AS mass FROM penguins GROUP BY 1 ORDER BY 1"
EXPLANATION = "Gentoo penguins are the heaviest, at 5,076 g. Adelie and Chinstrap are close, at 3,701 g and 3,733 g."

# Takes the prompt, and gives the pieces of the streamed text.
Speech = Callable[[str], AsyncIterator[str]]

_OBJECTS = {
    "plan": {"steps": [{"agent": agent, "instruction": ""} for agent in ("SQL", "VegaLite", "Analyst")], "sql": SQL},
    "chart": {"mark": "bar", "x": "species", "y": "mass"},
}


async def at_once(_prompt: str) -> AsyncIterator[str]:
    first, *others = EXPLANATION.split()
    yield first
    for word in others:
        yield f" {word}"


def _head(kind: str, framing: str) -> bytes:
    return f"HTTP/1.1 200 OK\r\ncontent-type: {kind}\r\n{framing}\r\n\r\n".encode()


def _event(data: str) -> bytes:
    event = f"data: {data}\n\n".encode()
    return b"%x\r\n%b\r\n" % (len(event), event)


def _delta(text: str, finish: str | None = None) -> bytes:
    return _event(json.dumps({"choices": [{"delta": {"content": text}, "finish_reason": finish}]}))


async def _answer(speech: Speech, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    _, headers = parse_head(await reader.readuntil(b"\r\n\r\n"))
    request = json.loads(await reader.readexactly(int(headers["content-length"])))
    if request.get("stream"):
        writer.write(_head("text/event-stream", "transfer-encoding: chunked"))
        async for piece in speech("\n".join(message["content"] for message in request["messages"])):
            writer.write(_delta(piece))
            await writer.drain()
        writer.write(_delta("", "stop") + _event("[DONE]") + b"0\r\n\r\n")
    else:
        content = json.dumps(_OBJECTS[request["response_format"]["json_schema"]["name"]])
        body = json.dumps({"choices": [{"message": {"content": content}, "finish_reason": "stop"}]}).encode()
        writer.write(_head("application/json", f"content-length: {len(body)}") + body)


@asynccontextmanager
async def scripted_model(speech: Speech = at_once) -> AsyncIterator[str]:
    """Gives the base URL."""

    async def connection(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer):
            try:
                while True:
                    await _answer(speech, reader, writer)
            except (asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
                # Candela hung up, or the part is over. A reply that it needed shows as a failed turn.
                return

    with closing(await asyncio.start_server(connection, "127.0.0.1", 0, backlog=2048)) as server:
        yield f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/v1"
