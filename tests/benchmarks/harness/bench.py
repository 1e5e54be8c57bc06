"""Starts the binary under test, with a cleared environment and a state folder of its own."""

import asyncio
import json
import tempfile
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from harness.data import Data
from harness.mcp import Mcp
from harness.process import Usage, restore_file_limit
from harness.report import MB, require
from harness.web import PATIENCE, Client

# Each timing is the best of this many, for Candela and DuckDB alike.
RUNS = 3


@dataclass
class Server:
    client: Client
    usage: Usage


@dataclass
class Bench:
    binary: Path
    serve_flags: list[str]
    scale: float
    data: Data

    def scaled(self, full: int, least: int = 1) -> int:
        return max(least, round(full * self.scale))

    @contextmanager
    def empty_state(self) -> Iterator[Path]:
        # Beside the data, because /tmp may be in memory, where writes would cost nothing.
        with tempfile.TemporaryDirectory(prefix="state-", dir=self.data.cache) as folder:
            yield Path(folder)

    @asynccontextmanager
    async def serve(self, *data: Path, model: str | None = None, state: Path | None = None) -> AsyncIterator[Server]:
        async with self._running(["serve", *data, "--port", "0", *self.serve_flags], model, state) as child:
            assert child.stdout
            ready = (await asyncio.wait_for(child.stdout.readline(), PATIENCE)).decode().strip()
            require("http://127.0.0.1:" in ready, f"candela serve did not start: {ready}")
            yield Server(Client(int(ready.rstrip("/").rsplit(":", 1)[1])), Usage(child.pid))

    @asynccontextmanager
    async def mcp(self, data: Path) -> AsyncIterator[Mcp]:
        async with self._running(["mcp", data]) as child:
            session = Mcp(child)
            await session.initialize()
            yield session

    async def all_rows(self, query: str, data: Path) -> Any:
        async with self._running(["sql", "--json", "--", query, data]) as child:
            output, _ = await asyncio.wait_for(child.communicate(), PATIENCE)
            require(child.returncode == 0, f"candela sql failed on {query}")
            return json.loads(output, parse_float=Decimal)["rows"]

    @asynccontextmanager
    async def _running(
        self, arguments: list[str | Path], model: str | None = None, state: Path | None = None
    ) -> AsyncIterator[Process]:
        with ExitStack() as stack:
            folder = str(state or stack.enter_context(self.empty_state()))
            log = stack.enter_context(tempfile.TemporaryFile())
            # Nothing is inherited, so that no provider's key, URL or proxy is picked up.
            environment = {"CANDELA_STATE_DIR": folder, "HOME": folder, "TMPDIR": folder, "CANDELA_MODEL": "none"}
            if model:
                environment |= {"CANDELA_MODEL": "scripted", "CANDELA_MODEL_URL": model}
            child = await asyncio.create_subprocess_exec(
                self.binary,
                *arguments,
                env=environment,
                stdin=PIPE,
                stdout=PIPE,
                stderr=log,
                limit=16 * MB,
                preexec_fn=restore_file_limit,
            )
            try:
                yield child
            except Exception as error:
                log.seek(0)
                error.add_note(f"The end of Candela's log:\n{log.read()[-2000:].decode(errors='replace')}")
                raise
            finally:
                if child.returncode is None:
                    child.kill()
                await child.wait()
