"""Measures a Candela binary and prints Markdown. A missed target is reported; an error or a wrong result exits 1."""

import argparse
import asyncio
import sys
import time
import traceback
from collections.abc import Callable, Coroutine
from pathlib import Path

from harness import process
from harness.bench import Bench
from harness.data import Data
from harness.report import Report, describe
from parts import change, dashboard, idle, large_csv, question, runaway, scaling, slow_readers, startup, streams, tpch

PARTS: dict[str, Callable[[Bench, Report], Coroutine[None, None, None]]] = {
    "startup": startup.run,
    "question": question.run,
    "idle": idle.run,
    "tpch": tpch.run,
    "csv": large_csv.run,
    "dashboard": dashboard.run,
    "change": change.run,
    "streams": streams.run,
    "runaway": runaway.run,
    "slow-readers": slow_readers.run,
    "scaling": scaling.run,
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("binary", metavar="BINARY", help='or "prepare" to only generate the data, or "lint"')
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(PARTS)}; by default all")
    parser.add_argument("--scale", type=float, default=1, help="multiplies sizes and durations; the targets are for 1")
    parser.add_argument("--flag", action="append", default=[], help="for `candela serve`, as --flag=--query-memory=1GB")
    parser.add_argument("--cache", type=Path, required=True, help=argparse.SUPPRESS)
    given = parser.parse_intermixed_args()
    if unknown := [name for name in given.names if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; the parts are {', '.join(PARTS)}")
    if given.scale < 0.01:
        parser.error("the smallest scale is 0.01")
    if given.binary != "prepare" and not Path(given.binary).is_file():
        parser.error(f"{given.binary} is not a file")
    return given


def run_part(name: str, bench: Bench) -> bool:
    report, started, passed = Report(), time.monotonic(), True
    try:
        asyncio.run(PARTS[name](bench, report))
    except Exception as error:
        traceback.print_exc()
        report.note(f"**FAILED**: {describe(error)}")
        passed = False
    print(f"\n## {name} ({time.monotonic() - started:.0f} s)\n\n{report.markdown()}", flush=True)
    return passed


def main() -> None:
    given = arguments()
    data = Data(given.cache, given.scale)
    if given.binary == "prepare":
        data.prepare()
        return
    process.allow_many_files()
    bench = Bench(Path(given.binary).resolve(), given.flag, given.scale, data)
    print(f"Scale {given.scale:g} on {process.machine()}. MB and KB are powers of ten.", flush=True)
    failed = [name for name in given.names or PARTS if not run_part(name, bench)]
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
