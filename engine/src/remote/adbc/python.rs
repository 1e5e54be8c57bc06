//! Drivers that were installed with pip. Python is only asked where they lie, and runs no query.

use crate::{Result, refuse};
use serde::Deserialize;
use std::{
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

/// It imports no package, and the working folder is not searched.
const FIND_DRIVER: &str = r#"
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import glob, importlib.util, json, os, sysconfig

def files(package, pattern):
    spec = importlib.util.find_spec(package)
    folders = (spec and spec.submodule_search_locations) or []
    return [path for folder in folders for path in glob.glob(os.path.join(glob.escape(folder), pattern))]

name = sys.argv[1]
found = files("adbc_driver_" + name, "libadbc_driver_" + name + ".*")
if name == "duckdb":
    extension = importlib.util.find_spec("_duckdb")
    found += [extension.origin] if extension else files("duckdb", "duckdb.cp*")
version = sysconfig.get_config_var("LDVERSION") or ""
names = ["libpython" + version + ending for ending in (".so.1.0", ".dylib")]
folders = [os.path.join(sys.base_prefix, "lib"), sysconfig.get_config_var("LIBDIR") or ""]
libraries = [os.path.join(folder, file) for folder in folders if folder for file in names]
if found:
    print(json.dumps({"driver": found[0], "python_library": next(filter(os.path.exists, libraries), None)}))
"#;

#[derive(Deserialize)]
pub(super) struct FoundDriver {
    pub driver: PathBuf,
    pub python_library: Option<PathBuf>,
}

pub(super) fn find_driver(name: &str) -> Option<FoundDriver> {
    let programs = match std::env::var_os("CANDELA_PYTHON").filter(|chosen| !chosen.is_empty()) {
        Some(chosen) => vec![chosen],
        None => vec!["python3".into(), "python".into()],
    };
    programs.iter().find_map(|program| ask(Path::new(program), name))
}

fn ask(python: &Path, driver_name: &str) -> Option<FoundDriver> {
    let output = Command::new(python).args(["-c", FIND_DRIVER, driver_name]).stdin(Stdio::null()).output().ok()?;
    serde_json::from_slice(&output.stdout).ok()
}

/// The library of the Python in whose `lib/pythonX.Y/site-packages` a driver lies.
fn library_beside(driver: &Path) -> Option<PathBuf> {
    let packages = driver.ancestors().find(|folder| folder.ends_with("site-packages"))?;
    ask(&packages.ancestors().nth(3)?.join("bin/python3"), "duckdb")?.python_library
}

/// DuckDB's driver on PyPI is an extension module of Python, which loads only beside Python's own library.
pub(super) fn prepare_for(driver: &Path, python_library: Option<&Path>) -> Result<()> {
    let Some(version) = python_version_of(driver) else { return Ok(()) };
    let library = python_library.map(PathBuf::from).or_else(|| library_beside(driver));
    if !share_symbols_of(&library.unwrap_or_else(|| format!("libpython{version}.so.1.0").into())) {
        refuse!(
            Invalid,
            "This build of the driver needs Python's shared library, which was not found. \
             Install it, as with `apt install libpython{version}`, or run `dbc install duckdb` for a build without it."
        );
    }
    Ok(())
}

/// Such as `3.11`, for `_duckdb.cpython-311-x86_64-linux-gnu.so`.
fn python_version_of(driver: &Path) -> Option<String> {
    let (_, tags) = driver.file_name()?.to_str()?.split_once(".cpython-")?;
    let (major, minor) = tags.split(['-', '.']).next()?.split_at_checked(1)?;
    Some(format!("{major}.{minor}"))
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "the driver manager cannot load a library so that later ones see its symbols")]
fn share_symbols_of(library: &Path) -> bool {
    use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};
    // SAFETY: Loading libpython starts no interpreter, nothing here calls into it, and it is never unloaded.
    let loaded = unsafe { Library::open(Some(library), RTLD_NOW | RTLD_GLOBAL) };
    loaded.map(Library::into_raw).is_ok()
}

#[cfg(not(unix))]
fn share_symbols_of(_: &Path) -> bool {
    true
}
