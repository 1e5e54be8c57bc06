"""From start to the first page: CPU time, memory and bytes transferred."""

from statistics import median

from harness.bench import Bench
from harness.data import PENGUINS
from harness.model import scripted_model
from harness.page import first_page
from harness.report import KB, MB, Report, duration, size, table

STARTS = 5


async def run(bench: Bench, report: Report) -> None:
    cpu, memory = [], []
    for _ in range(STARTS):
        async with scripted_model() as model, bench.serve(PENGUINS, model=model) as server:
            sizes = await first_page(server.client)
            cpu.append(await server.usage.settled_cpu())
            memory.append(server.usage.memory())
    report.at_most("CPU time to first page", median(cpu), 0.1, duration, "Lumen 9.8 s")
    report.at_most("memory once ready", median(memory), 80 * MB, size, "Lumen 495 MB")
    report.at_most("first page, transferred", sum(sizes.values()), 200 * KB, size, "Lumen 14.7 MB")
    report.note(table(["request", "transferred"], [[f"`{path}`", size(count)] for path, count in sizes.items()]))
    report.note(
        f"The median of {STARTS} starts with penguins and an empty state folder, once these requests are answered. "
        "Memory is the resident set. Lumen's figures were recorded for 1.4.0, and are not measured here."
    )
