//! The recipes built into the binary, and `heurikit init`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use heurikit_framework::{Error, Result};

use super::print;
use super::scaffold::write_new;

/// Each file under `configs/`, by its path there.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/configs.rs"));

#[derive(Args)]
pub(super) struct Init {
    /// The recipe, as `heurikit list recipe` shows it
    name: String,
    /// Where to write it
    #[arg(default_value = ".")]
    dir: PathBuf,
}

/// The name and text of each recipe.
pub(super) fn recipes() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    FILES.iter().filter_map(|&(path, text)| {
        Some((path.strip_suffix(".toml").filter(|name| !name.contains('/'))?, text))
    })
}

/// The first sentence of the comment that opens a recipe.
pub(super) fn summary(recipe: &str) -> String {
    let comment: Vec<&str> = recipe.lines().map_while(|line| line.strip_prefix("# ")).collect();
    comment.join(" ").split_inclusive(". ").next().unwrap_or_default().trim().to_owned()
}

/// Adds advice to the error for a recipe file that is missing but has a bundled recipe's name.
pub(super) fn hint(path: &Path, error: Error) -> Error {
    match recipes()
        .find(|(name, _)| !path.exists() && path.file_stem().is_some_and(|stem| stem == *name))
    {
        Some((name, _)) => {
            error.help(format!("`heurikit init {name}` writes the bundled recipe as {name}.toml"))
        }
        None => error,
    }
}

impl Init {
    pub(super) fn execute(&self) -> Result<()> {
        let name = self.name.trim_end_matches(".toml");
        let recipe = format!("{name}.toml");
        let Some(&first) = FILES.iter().find(|(path, _)| *path == recipe) else {
            return Err(Error::input(format!("there is no bundled recipe called `{name}`"))
                .suggest(name, recipes().map(|(name, _)| name)));
        };
        let files = with_named_files(first);
        for (path, text) in &files {
            let path = self.dir.join(path);
            if path.exists() && fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
                return Err(Error::input("a different file of this name is there already")
                    .in_file(path)
                    .help("choose another folder"));
            }
        }
        for (path, text) in &files {
            let path =
                if self.dir == Path::new(".") { PathBuf::from(path) } else { self.dir.join(path) };
            write_new(&path, text)?;
            print(format_args!("{}\n", path.display()))?;
        }
        Ok(())
    }
}

/// `recipe`, and every bundled file that it names, directly or through other recipes. A name may be
/// that of a folder or hold a `*`.
fn with_named_files(recipe: (&'static str, &'static str)) -> Vec<(&'static str, &'static str)> {
    let (mut files, mut next) = (vec![recipe], 0);
    while let Some(&(path, text)) = files.get(next) {
        next += 1;
        let settings = text
            .lines()
            .filter(|line| path.ends_with(".toml") && !line.trim_start().starts_with('#'));
        for name in settings.flat_map(|line| line.split('"').skip(1).step_by(2)) {
            let names = |path: &str| match name.split_once('*') {
                Some((start, end)) => {
                    start.contains('/') && path.starts_with(start) && path.ends_with(end)
                }
                None => Path::new(path).starts_with(name) && !name.is_empty(),
            };
            let new: Vec<_> =
                FILES.iter().filter(|file| names(file.0) && !files.contains(file)).collect();
            files.extend(new);
        }
    }
    files
}
