"""What Linux knows about a process, and about the machine."""

import asyncio
import ctypes
import os
import re
import resource
import time
from pathlib import Path

CORES = len(os.sched_getaffinity(0))
_FILE_LIMIT = resource.getrlimit(resource.RLIMIT_NOFILE)


def allow_many_files() -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (_FILE_LIMIT[1], _FILE_LIMIT[1]))


def restore_file_limit() -> None:
    """Candela gets the limit of the user's shell, not the one that the load generator needs."""
    resource.setrlimit(resource.RLIMIT_NOFILE, _FILE_LIMIT)


def _bytes(file: str, field: str) -> int:
    fields = dict(line.split(":", 1) for line in Path(file).read_text().splitlines())
    return int(fields[field].split()[0]) * 1024


def machine() -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [os.uname().machine]
    return f"{CORES} cores of {names[0]} with {_bytes('/proc/meminfo', 'MemTotal') / 1e9:.0f} GB"


class Usage:
    def __init__(self, pid: int) -> None:
        self._pid = pid

    def cpu(self) -> float:
        """Seconds in all threads, ended ones too. /proc counts in 10 ms ticks, which are too coarse."""
        clock = ctypes.c_int()
        if error := ctypes.CDLL(None).clock_getcpuclockid(self._pid, ctypes.byref(clock)):
            raise OSError(error, os.strerror(error))
        return time.clock_gettime(clock.value)

    async def settled_cpu(self) -> float:
        """Waits for work that goes on after a reply, so that it is counted too."""
        async with asyncio.timeout(60):
            while True:
                before = self.cpu()
                await asyncio.sleep(0.05)
                if (now := self.cpu()) - before < 0.001:
                    return now

    def memory(self) -> int:
        return _bytes(f"/proc/{self._pid}/status", "VmRSS")

    def peak_memory(self) -> int:
        return _bytes(f"/proc/{self._pid}/status", "VmHWM")

    def open_files(self) -> int:
        return len(list(Path(f"/proc/{self._pid}/fd").iterdir()))
