"""Queries through a running `candela mcp`, which leaves start-up and the conversation store out of their time."""

import asyncio
import json
from decimal import Decimal
from typing import Any

from harness.process import Usage
from harness.report import require
from harness.web import PATIENCE

# The `sql` tool computes every row, and replies with this many and the count.
ROWS_IN_REPLY = 200


class Mcp:
    def __init__(self, child: asyncio.subprocess.Process) -> None:
        assert child.stdin and child.stdout
        self.usage = Usage(child.pid)
        self._input, self._output = child.stdin, child.stdout
        self._last_id = 0

    async def initialize(self) -> None:
        client = {"name": "benchmark", "version": "1"}
        await self._call("initialize", {"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": client})
        self._send({"method": "notifications/initialized"})

    async def sql(self, query: str) -> Any:
        result = await self._call("tools/call", {"name": "sql", "arguments": {"query": query}})
        text = result["content"][0]["text"]
        require(not result.get("isError"), f"{text}\nin {query}")
        return json.loads(text, parse_float=Decimal)

    def _send(self, message: dict[str, object]) -> None:
        self._input.write(json.dumps({"jsonrpc": "2.0", **message}).encode() + b"\n")

    async def _call(self, method: str, params: object) -> Any:
        self._last_id += 1
        self._send({"id": self._last_id, "method": method, "params": params})
        line = await asyncio.wait_for(self._output.readline(), PATIENCE)
        require(line, "candela mcp ended")
        reply = json.loads(line)
        require("result" in reply and reply["id"] == self._last_id, f"{method}: {reply}")
        return reply["result"]
