//! Finds a driver by its name, among those that the operator has named or installed.
//!
//! The driver manager's own search is not used, as it ends by loading any system library of that name.

use super::python;
use crate::{Result, refuse, text};
use adbc_core::{LOAD_FLAG_DEFAULT, options::AdbcVersion};
use adbc_driver_manager::ManagedDriver;
use std::path::{Path, PathBuf};

/// The drivers that Apache Arrow publishes on PyPI.
const ON_PYPI: &str = "bigquery flightsql postgresql snowflake sqlite";

/// `named` are the drivers of the operator's settings, of which a later one wins. This blocks.
pub(super) fn load(name: &str, named: &[(String, PathBuf)]) -> Result<ManagedDriver> {
    let given = named.iter().rev().find(|(given_name, _)| given_name.eq_ignore_ascii_case(name));
    if let Some(path) = given.map(|(_, path)| path.clone()).or_else(|| manifest(name)) {
        return load_file(name, &std::path::absolute(path)?, None);
    }
    match python::find_driver(name) {
        Some(found) => load_file(name, &found.driver, found.python_library.as_deref()),
        None => refuse!(Invalid, "The ADBC driver for {name} is not installed. {}", how_to_install(name)),
    }
}

fn how_to_install(name: &str) -> String {
    let command = match name {
        "duckdb" => "pip install duckdb".into(),
        _ if text::listed(ON_PYPI, name) => format!("pip install adbc-driver-{name}"),
        _ => format!("dbc install {name}"),
    };
    format!("Run `{command}`, or name its library with --adbc-driver {name}=PATH.")
}

/// Where ADBC's installers put the file that describes a driver.
fn manifest(name: &str) -> Option<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let mut folders: Vec<PathBuf> = std::env::split_paths(&variable("ADBC_DRIVER_PATH").unwrap_or_default()).collect();
    for environment in ["VIRTUAL_ENV", "CONDA_PREFIX"] {
        folders.extend(variable(environment).map(|prefix| prefix.join("etc/adbc/drivers")));
    }
    folders.extend(variable("XDG_CONFIG_HOME").map(|settings| settings.join("adbc/drivers")));
    if let Some(home) = variable("HOME") {
        folders.push(home.join(".config/adbc/drivers"));
        folders.push(home.join("Library/Application Support/ADBC/Drivers"));
    }
    folders.push("/etc/adbc/drivers".into());
    let named_folders = folders.iter().filter(|folder| !folder.as_os_str().is_empty());
    named_folders.map(|folder| folder.join(format!("{name}.toml"))).find(|path| path.is_file())
}

fn load_file(name: &str, path: &Path, python_library: Option<&Path>) -> Result<ManagedDriver> {
    if !path.is_file() {
        refuse!(Invalid, "The ADBC driver for {name} is not at {}. {}", path.display(), how_to_install(name));
    }
    python::prepare_for(path, python_library)?;
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let entrypoint = file_name.contains("duckdb").then_some(&b"duckdb_adbc_init"[..]);
    let load = |version| ManagedDriver::load_from_name(path, entrypoint, version, LOAD_FLAG_DEFAULT, None);
    match load(AdbcVersion::V110).or_else(|error| load(AdbcVersion::V100).map_err(|_| error)) {
        Ok(driver) => Ok(driver),
        Err(error) => refuse!(Invalid, "The ADBC driver {} cannot be loaded: {}", path.display(), error.message),
    }
}
