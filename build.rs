//! Embeds files in the binary: `configs/` for `heurikit init`, and heurikit's own source for
//! `heurikit new`, since an installed program may have no checkout left to depend on.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Each by the name that it gets in a table, with where it is now.
type Files = Vec<(String, PathBuf)>;

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let mut configs = Files::new();
    embed(&root.join("configs"), "", &mut configs)?;
    write_table("configs.rs", "include_str", configs)?;
    write_table("source.rs", "include_bytes", source(&root)?)
}

/// All that it takes to build heurikit, in `heurikit/`. Crates that came as packages of their own are
/// in folders beside that one, as cargo unpacks them.
fn source(root: &Path) -> io::Result<Files> {
    let mut crates = Files::new();
    for folder in folders(root).flat_map(|folder| folders(&folder).chain([folder])) {
        if is_library(&folder) {
            let path = folder.strip_prefix(root).unwrap_or(&folder).to_string_lossy();
            crates.push((format!("heurikit/{}", path.replace('\\', "/")), folder));
        }
    }
    if crates.is_empty() {
        let packages = folders(root.parent().unwrap_or(root)).filter(|folder| is_library(folder));
        crates.extend(packages.map(|folder| (name(&folder), folder)));
        crates.retain(|(name, _)| name.ends_with(concat!("-", env!("CARGO_PKG_VERSION"))));
    }
    let mut files = Files::new();
    for part in ["Cargo.toml", "LICENSE", "build.rs", "configs", "src", "templates"] {
        embed(&root.join(part), &format!("heurikit/{part}"), &mut files)?;
    }
    for (name, folder) in crates {
        // Cargo refuses a manifest whose benchmarks are missing.
        for part in ["Cargo.toml", "benches", "src"] {
            embed(&folder.join(part), &format!("{name}/{part}"), &mut files)?;
        }
    }
    Ok(files)
}

/// Whether `folder` has one of the crates that heurikit depends on.
fn is_library(folder: &Path) -> bool {
    fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|manifest| {
        manifest.contains("\nname = \"heurikit-") && !manifest.contains("\npublish = false")
    })
}

/// Adds the file or folder at `path` as `under`, if it is there, and has cargo watch it.
fn embed(path: &Path, under: &str, files: &mut Files) -> io::Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            let (path, separator) = (entry?.path(), if under.is_empty() { "" } else { "/" });
            if !name(&path).starts_with('.') {
                embed(&path, &format!("{under}{separator}{}", name(&path)), files)?;
            }
        }
    } else if path.is_file() {
        files.push((under.to_owned(), path.to_owned()));
    } else {
        return Ok(());
    }
    println!("cargo::rerun-if-changed={}", path.display());
    Ok(())
}

fn folders(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.is_dir() && !name(path).starts_with('.'))
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Writes a slice of names and contents, each read by the macro `include`.
fn write_table(table: &str, include: &str, mut files: Files) -> io::Result<()> {
    files.sort_by(|a, b| Path::new(&a.0).cmp(Path::new(&b.0)));
    let rows = files.iter().map(|(name, path)| format!("({name:?}, {include}!({path:?})),\n"));
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(folder.join(table), format!("&[\n{}]", String::from_iter(rows)))
}
