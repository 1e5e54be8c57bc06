//! Bundles the page with Vite in `OUT_DIR`, and lists its files for `lib.rs` to embed.

use std::{
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NOT_SOURCE: [&str; 7] = ["node_modules", "dist", "target", "Cargo.toml", "Cargo.toml.orig", "build.rs", "lib.rs"];

fn main() {
    if let Err(error) = bundle() {
        println!("cargo::error={}", error.to_string().replace('\n', "\ncargo::error="));
    }
}

fn bundle() -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let work = out.join("page");
    fs::create_dir_all(&work)?;
    for entry in fs::read_dir(&work)?.flatten().filter(|entry| entry.file_name() != "node_modules") {
        fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()))?;
    }
    for entry in fs::read_dir(".")?.flatten().filter(|entry| !NOT_SOURCE.iter().any(|name| entry.file_name() == *name))
    {
        println!("cargo::rerun-if-changed={}", entry.file_name().display());
        for file in files_under(&entry.path())? {
            fs::create_dir_all(work.join(&file).parent().unwrap_or(&work))?;
            fs::copy(&file, work.join(&file))?;
        }
    }
    let (lock, installed) = (fs::read("package-lock.json")?, work.join("node_modules/.installed-from"));
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(&work, &["ci", "--include=dev", "--no-audit", "--no-fund"])?;
        fs::write(&installed, lock)?;
    }
    npm(&work, &["run", "build"])?;
    let dist = work.join("dist");
    let mut list = String::from("&[\n");
    for file in files_under(&dist)? {
        list += &format!(
            "({:?}, include_bytes!({file:?})),\n",
            file.strip_prefix(&dist)?.to_string_lossy().replace('\\', "/")
        );
    }
    Ok(fs::write(out.join("files.rs"), list + "]")?)
}

fn files_under(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    Ok(fs::read_dir(path)?.map(|entry| files_under(&entry?.path())).collect::<Result<Vec<_>>>()?.concat())
}

fn npm(folder: &Path, arguments: &[&str]) -> Result<()> {
    let ran = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" }).args(arguments).current_dir(folder).output();
    let output = ran.map_err(|error| {
        format!("Building Candela's page needs Node.js 20.19 or later, with npm, and npm could not be run: {error}")
    })?;
    if !output.status.success() {
        let said = [output.stdout, output.stderr].concat();
        return Err(format!(
            "npm {} failed. The page needs Node.js 20.19 or later.\n{}",
            arguments.join(" "),
            String::from_utf8_lossy(&said)
        )
        .into());
    }
    Ok(())
}
