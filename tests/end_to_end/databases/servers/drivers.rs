//! The Python that has the ADBC drivers of DuckDB, PostgreSQL and SQLite, from PyPI.

use super::{cache, command, output};
use std::path::{Path, PathBuf};

pub fn python_with_drivers() -> PathBuf {
    cache().join("adbc/bin/python")
}

/// The library of a driver.
pub fn driver_file(name: &str) -> String {
    let find = "import glob, sys, sysconfig; print(glob.glob(sysconfig.get_path('platlib') + sys.argv[1])[0])";
    let pattern = if name == "duckdb" { "/_duckdb.*.so".into() } else { format!("/adbc_driver_{name}/*.so") };
    output(command(python_with_drivers(), &cache()).args(["-c", find, &pattern])).unwrap()
}

/// Runs statements in DuckDB, as a program that writes. `file` is in `folder`, or `:memory:`.
pub fn run_duckdb(folder: &Path, file: &str, sql: &str) -> Result<String, String> {
    let run = "import duckdb, sys; duckdb.connect(sys.argv[1]).execute(sys.argv[2]).close()";
    output(command(python_with_drivers(), folder).env("PYTHONUTF8", "1").args(["-c", run, file, sql]))
}
