"""Describes or calls a user's functions for Candela. It needs only the standard library of Python 3.8.

    run.py describe FILE OUT       writes OUT/functions.json
    run.py call FILE OUT NAME      reads the arguments from standard input, and writes OUT/rows.json or OUT/rows.arrow

A failure is written to OUT/failure.txt. Nothing goes through standard output, so the user's code may print.
"""

from __future__ import annotations

import asyncio
import inspect
import json
import os
import sys
import traceback
import types
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any, Callable

from candela_rows import NotATableError, write_table
from candela_signature import BadArgumentError, call_with, describe

MOST_FRAMES = 20


def load(path: Path) -> types.ModuleType:
    """Imports the file under its own name, so that its `if __name__ == "__main__":` part does not run."""
    name = f"{path.stem}_" if path.stem in sys.modules else path.stem
    module = types.ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module
    sys.path.insert(0, str(path.parent))
    sys.argv = [str(path)]
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), module.__dict__)
    return module


def describe_all(module: types.ModuleType) -> list[dict[str, Any]]:
    exported = getattr(module, "__all__", None)
    described = []
    for name, value in list(vars(module).items()):
        if not is_function(value):
            continue
        is_its_own = getattr(value, "__module__", None) == module.__name__ and not name.startswith("_")
        is_public = is_its_own if exported is None else name in exported
        described.append({"name": name, "is_public": is_public, **describe(value, vars(module))})
    return described


def is_function(value: object) -> bool:
    """A decorator such as `functools.cache` leaves an object that only wraps a function."""
    return inspect.isfunction(value) or (callable(value) and inspect.isfunction(getattr(value, "__wrapped__", None)))


async def finish(result: Any) -> Any:
    if inspect.isawaitable(result):
        result = await result
    if isinstance(result, AsyncIterator):
        return [record async for record in result]
    return result


def call(module: types.ModuleType, name: str, arguments: dict[str, Any], out: Path) -> None:
    function: Callable[..., Any] = getattr(module, name)
    result = call_with(function, vars(module), arguments)
    if inspect.isawaitable(result) or isinstance(result, AsyncIterator):
        result = asyncio.run(finish(result))
    write_table(result, out)


def explain(error: BaseException, folder: Path) -> str:
    """The exception, an empty line, and the traceback through the user's code."""
    if isinstance(error, (NotATableError, BadArgumentError)):
        return str(error)
    if isinstance(error, SystemExit):
        return error.code if isinstance(error.code, str) else f"it called sys.exit({error.code})."
    machinery = (str(Path(__file__).parent), str(Path(__file__).resolve().parent), str(Path(asyncio.__file__).parent))
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_code.co_filename.startswith(machinery):
        frames = frames.tb_next
    lines = traceback.format_exception(type(error), error, frames, limit=-MOST_FRAMES)
    summary = f"{type(error).__name__}: {error}".strip().rstrip(":").splitlines()[0]
    return f"{summary}\n\n" + "".join(lines).replace(f'File "{folder}{os.sep}', 'File "').rstrip()


def main() -> None:
    task, file, out, *names = sys.argv[1:]
    path = Path(file)
    arguments = json.loads(sys.stdin.buffer.read())
    try:
        module = load(path)
        if task == "describe":
            Path(out, "functions.json").write_text(json.dumps(describe_all(module)), encoding="utf-8")
        else:
            call(module, names[0], arguments, Path(out))
    except BaseException as error:
        Path(out, "failure.txt").write_text(explain(error, path.parent), encoding="utf-8", errors="replace")
        sys.exit(1)


if __name__ == "__main__":
    main()
