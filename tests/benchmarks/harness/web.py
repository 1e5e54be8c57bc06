"""Just enough HTTP/1.1. A client library would take the CPU from the server, and read ahead of a stalled reader."""

import asyncio
import json
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from harness.report import WrongError

PATIENCE = 180


def parse_head(head: bytes) -> tuple[str, dict[str, str]]:
    first, *lines = head.decode().strip().split("\r\n")
    return first, {name.lower(): value.strip() for name, value in (line.split(":", 1) for line in lines)}


@dataclass
class Response:
    """Its body is read only when asked for."""

    headers: dict[str, str]
    head_size: int
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter
    received: int = 0

    async def chunks(self) -> AsyncIterator[bytes]:
        if self.headers.get("transfer-encoding") != "chunked":
            self.received = int(self.headers.get("content-length", 0))
            yield await self.reader.readexactly(self.received)
            return
        while length := int(await self.reader.readuntil(b"\r\n"), 16):
            self.received += length
            yield (await self.reader.readexactly(length + 2))[:-2]

    async def body(self) -> bytes:
        try:
            async with asyncio.timeout(PATIENCE):
                return b"".join([chunk async for chunk in self.chunks()])
        finally:
            self.writer.close()


@dataclass
class Client:
    port: int

    async def open(self, route: str, body: object = None, *, encoding: str = "identity") -> Response:
        """`route` is like `POST /api/conversations`. A refusal raises."""
        content = b"" if body is None else json.dumps(body).encode()
        request = (
            f"{route} HTTP/1.1\r\nhost: 127.0.0.1:{self.port}\r\naccept-encoding: {encoding}\r\n"
            f"content-type: application/json\r\ncontent-length: {len(content)}\r\n\r\n"
        )
        async with asyncio.timeout(PATIENCE):
            reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
            writer.write(request.encode() + content)
            head = await reader.readuntil(b"\r\n\r\n")
        status, headers = parse_head(head)
        response = Response(headers, len(head), reader, writer)
        if not status.startswith("HTTP/1.1 2"):
            raise WrongError(f"{route}: {status} {await response.body()!r}")
        return response

    async def call(self, route: str, body: object = None) -> Any:
        reply = await (await self.open(route, body)).body()
        return json.loads(reply) if reply else None
