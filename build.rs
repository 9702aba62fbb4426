//! Lists the scenarios and migrations that `src/main.rs` builds in, so that adding one needs no other edit.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut scenarios = stems("scenarios", "toml")?;
    scenarios.sort_by_key(|name| name != "demo");
    let scenarios = scenarios.iter().map(|name| {
        format!("BuiltIn {{ name: {name:?}, text: {} }}", text_of(&format!("/scenarios/{name}.toml")))
    });
    write_list("scenarios.rs", scenarios)?;

    let migrations = stems("migrations", "sql")?;
    for (number, name) in (1..).zip(&migrations) {
        // A database's version is a count of migrations, so a gap or a repeat would skip one.
        if !name.starts_with(&format!("{number:04}_")) {
            return Err(io::Error::other(format!("migrations/{name}.sql should start with {number:04}_")));
        }
    }
    write_list("migrations.rs", migrations.iter().map(|name| text_of(&format!("/migrations/{name}.sql"))))
}

/// The sorted names of the files in `folder` with that extension, apart from hidden ones.
fn stems(folder: &str, extension: &str) -> io::Result<Vec<String>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut stems = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|found| found == extension) {
            stems.extend(path.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
        }
    }
    stems.retain(|stem| !stem.starts_with('.'));
    stems.sort();
    Ok(stems)
}

fn text_of(path: &str) -> String {
    format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))")
}

fn write_list(file: &str, items: impl Iterator<Item = String>) -> io::Result<()> {
    let folder = env::var_os("OUT_DIR").map(PathBuf::from).ok_or(io::Error::other("OUT_DIR is not set"))?;
    fs::write(folder.join(file), format!("&[{}]", items.collect::<Vec<_>>().join(",\n")))
}
