"""The data, generated on first use and the same each time."""

import hashlib
import json
import random
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import duckdb

HERE = Path(__file__).resolve().parent
PENGUINS = HERE.parents[2] / "examples/data/penguins.csv"

ROWS_IN_A_GIGABYTE = 6_700_000
CHANGE_ROWS = 10_000_000
DASHBOARD_ROWS = 1_000_000
DIMENSIONS = {"channel": 2, "segment": 3, "device": 4, "plan": 5, "country": 8}
DIMENSIONS |= {"category": 12, "campaign": 20, "brand": 50, "city": 200, "store": 500}
SCALING_ROWS = 200_000
SCALING_TABLES = 100


def _tenfold(count: float) -> tuple[int, int]:
    return max(1, round(count)), 10 * max(1, round(count))


@dataclass
class Data:
    cache: Path
    scale: float

    def prepare(self) -> None:
        self.tpch_queries()
        self.tpch()
        self.large_csv()
        self.dashboard_orders()
        self.two_months()
        self.tenfold_rows()
        self.tenfold_tables()

    def tpch(self) -> Path:
        def generate(folder: Path) -> None:
            program = Path(sys.executable).with_name("tpchgen-cli")
            subprocess.run([program, "parquet", "--quiet", "-s", str(self.scale), "-o", folder], check=True)

        return self._once(f"tpch-{self.scale:g}", generate)

    def tpch_queries(self) -> dict[str, str]:
        def extract(folder: Path) -> None:
            python = self.cache / "venv-queries/bin/python"
            subprocess.run([python, "-I", HERE / "tpch_queries.py", folder / "queries.json"], check=True)

        return dict(json.loads((self._once("tpch-queries", extract) / "queries.json").read_text()))

    def large_csv(self) -> Path:
        return self._orders(round(ROWS_IN_A_GIGABYTE * self.scale))

    def dashboard_orders(self) -> Path:
        return self._orders(round(DASHBOARD_ROWS * self.scale))

    def two_months(self) -> Path:
        """Orders of April and May, in which one country's shrink by a third."""
        rows = round(CHANGE_ROWS * self.scale)
        columns = ", ".join(f"'{name}' || hash(i || '{name}') % {size} AS {name}" for name, size in DIMENSIONS.items())
        query = f"""
            SELECT DATE '2024-04-01' + (i % 60)::int + (i % 60 = 59)::int AS day, {columns},
              (10 + hash(i) % 9000 / 100) * IF(country = 'country2' AND month(day) = 5, 0.67, 1) AS revenue
            FROM range({rows}) numbers(i)"""

        def generate(folder: Path) -> None:
            with duckdb.connect() as connection:
                connection.sql(query).write_parquet(str(folder / "orders.parquet"))

        return self._once(f"two-months-{rows}", generate) / "orders.parquet"

    def tenfold_rows(self) -> dict[int, Path]:
        return {rows: self._orders(rows) for rows in _tenfold(SCALING_ROWS * self.scale)}

    def tenfold_tables(self) -> dict[int, Path]:
        return {count: self._tables(count) for count in _tenfold(SCALING_TABLES * self.scale)}

    def _orders(self, rows: int) -> Path:
        query = (HERE / "orders.sql").read_text()

        def generate(folder: Path) -> None:
            with duckdb.connect() as connection:
                connection.sql(query, params={"rows": rows}).write_csv(str(folder / "orders.csv"), header=True)

        return self._once(f"orders-{rows}-{hashlib.sha256(query.encode()).hexdigest()[:8]}", generate) / "orders.csv"

    def _tables(self, count: int) -> Path:
        def generate(folder: Path) -> None:
            pick = random.Random(0)
            for number in range(count):
                lines = ["reading_id,day,sensor,temperature,humidity"] + [
                    f"{row},2024-{pick.randint(1, 12):02}-{pick.randint(1, 28):02},{pick.choice(['roof', 'yard'])},"
                    f"{pick.gauss(12, 8):.1f},{pick.randint(20, 100)}"
                    for row in range(1000)
                ]
                (folder / f"station_{number}.csv").write_text("\n".join(lines) + "\n")

        return self._once(f"tables-{count}", generate)

    def _once(self, name: str, generate: Callable[[Path], None]) -> Path:
        """A folder gets its name only when it is whole, so an interrupted run leaves nothing to be trusted."""
        folder, partial = self.cache / "data" / name, self.cache / "data" / f"{name}.partial"
        if not folder.exists():
            print(f"Generating {folder}", file=sys.stderr)
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            generate(partial)
            partial.rename(folder)
        return folder
