//! `heurikit new`: a crate for a user's own plugins.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use heurikit_framework::text::{make_folder, write_whole};
use heurikit_framework::{Error, Result};
use serde_json::json;

use super::print;

/// Heurikit's own files, each by its path in the folder `vendor` of a new crate.
static SOURCE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/source.rs"));
/// Where the templates are among them. An ending of `.in` keeps cargo and git from acting on a
/// template, and is dropped.
const TEMPLATES: &str = "heurikit/templates/crate/";

/// Names that Rust keeps for itself or that the crate depends on.
const RESERVED: &str = "abstract alloc as async await become box break build const continue core crate deps do dyn else \
    enum examples extern false final fn for gen heurikit if impl in incremental let loop macro match mod move mut \
    override priv proc_macro pub ref return self serde static std struct super test trait true try type typeof unsafe \
    unsized use virtual where while yield";

#[derive(Args)]
pub(super) struct New {
    /// The folder to make; its last part names the crate
    name: PathBuf,
    /// Depend on the heurikit checkout in this folder [default: a copy of this build's source]
    #[arg(long, value_name = "DIR", conflicts_with = "git")]
    path: Option<PathBuf>,
    /// Depend on heurikit from this git repository
    #[arg(long, value_name = "URL")]
    git: Option<String>,
}

impl New {
    pub(super) fn execute(&self) -> Result<()> {
        let (name, source) = (self.crate_name()?, self.source()?);
        if self.name.exists()
            && fs::read_dir(&self.name).map_or(true, |mut entries| entries.next().is_some())
        {
            return Err(
                Error::input("it is there already, and is not an empty folder").in_file(&self.name)
            );
        }
        for (path, template) in SOURCE {
            let Some(path) = path.strip_prefix(TEMPLATES) else { continue };
            let path = path.trim_end_matches(".in").replace("gitignore", ".gitignore");
            let text = String::from_utf8_lossy(template).replace("CRATE_NAME", name);
            let mut text =
                text.replace("crate_name", &name.replace('-', "_")).replace("SOURCE", &source);
            text.extend((path == "Cargo.toml" && self.is_vendored()).then(vendor_keys));
            write_new(&self.name.join(path), &text)?;
        }
        for (path, content) in SOURCE.iter().filter(|_| self.is_vendored()) {
            let path = self.name.join("vendor").join(path);
            make_folder(path.parent().unwrap_or(&path))?;
            // Syncing each of several hundred files would take seconds.
            fs::write(&path, content).map_err(|cause| {
                Error::failure(format!("cannot write the file: {cause}")).in_file(&path)
            })?;
        }
        let folder = self.name.display();
        print(format_args!(
            "Made {folder}. Next:\n  cd {folder}\n  cargo test --release\n  cargo run --release -- run recipe.toml\n"
        ))
    }

    fn is_vendored(&self) -> bool {
        self.path.is_none() && self.git.is_none()
    }

    fn crate_name(&self) -> Result<&str> {
        let name = self.name.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let well_formed = name.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter));
        if well_formed && !RESERVED.split_whitespace().any(|word| word == name.replace('-', "_")) {
            return Ok(name);
        }
        let error = Error::input(format!("`{name}` cannot name a crate"));
        Err(error
            .help("use a letter, then letters, digits, - and _, and no word that Rust reserves"))
    }

    /// The key of the dependency on heurikit that says where it is, as TOML.
    fn source(&self) -> Result<String> {
        Ok(match (&self.path, &self.git) {
            (Some(path), _) => {
                let checkout =
                    path.canonicalize().ok().filter(|path| path.join("Cargo.toml").is_file());
                let checkout = checkout.ok_or_else(|| {
                    Error::input("--path needs the folder of heurikit's Cargo.toml").in_file(path)
                })?;
                format!("path = {}", json!(checkout.to_string_lossy()))
            }
            (None, Some(url)) => format!("git = {}", json!(url)),
            (None, None) => r#"path = "vendor/heurikit""#.to_owned(),
        })
    }
}

/// What follows `[workspace]` in the manifest of a crate that has a copy of heurikit.
fn vendor_keys() -> String {
    let patch = |(path, _): &(&str, _)| {
        let folder = path.strip_suffix("/Cargo.toml")?;
        let package = folder.strip_suffix(concat!("-", env!("CARGO_PKG_VERSION")))?;
        Some(format!("{package}.path = \"vendor/{folder}\"\n"))
    };
    let patches: String = SOURCE.iter().filter_map(patch).collect();
    let heading = if patches.is_empty() { "" } else { "\n[patch.crates-io]\n" };
    format!("exclude = [\"vendor\"]\n{heading}{patches}")
}

/// Writes a file, and makes the folders above it.
pub(super) fn write_new(path: &Path, text: &str) -> Result<()> {
    make_folder(path.parent().unwrap_or(path))?;
    write_whole(path, text)
}
