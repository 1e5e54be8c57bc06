"""Writes the TPC-H queries to a JSON file. It runs in an environment of its own: see requirements/queries.txt."""

import json
import sys
from importlib.resources import files
from pathlib import Path

import duckdb

if __name__ == "__main__":
    extension = files("duckdb_extension_tpch") / f"extensions/v{duckdb.__version__}/tpch.duckdb_extension"
    with duckdb.connect() as connection:
        # DuckDB loads it only if it bears DuckDB's signature.
        connection.load_extension(str(extension))
        queries = connection.sql("SELECT 'Q' || query_nr, query FROM tpch_queries() ORDER BY query_nr").fetchall()
    Path(sys.argv[1]).write_text(json.dumps(queries))
