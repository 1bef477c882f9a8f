//! The files that a model consists of, as far as its command and its scripts name them.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use heurikit_framework::Sources;
use heurikit_framework::text::hash_file;
use xxhash_rust::xxh3::Xxh3;

/// The endings of the files that an interpreter is given to run.
const SCRIPTS: [&str; 20] = [
    "awk", "bash", "bat", "cjs", "jar", "java", "jl", "js", "lua", "m", "mjs", "php", "pl", "ps1",
    "py", "r", "rb", "sh", "tcl", "ts",
];
/// How a line begins that names a module without its ending.
const IMPORTS: [&str; 4] = ["import", "from", "require", "use"];
/// A larger file is not worth reading at every start; a change to it has to show in the answers.
const LARGEST_DATA: u64 = 1 << 28;
const LARGEST_SCRIPT: u64 = 1 << 20;

pub(crate) struct ModelFiles {
    directory: PathBuf,
    files: Vec<ModelFile>,
}

struct ModelFile {
    /// Its path from the directory.
    name: String,
    hash: u128,
    /// For a file that the model may be writing and not reading: when it was last written.
    modified: Option<SystemTime>,
}

impl ModelFiles {
    pub(crate) fn of(command: &[String], directory: &Path) -> Self {
        let mut found = Self { directory: directory.to_owned(), files: Vec::new() };
        let Some((program, arguments)) = command.split_first() else { return found };
        if program.contains(std::path::is_separator) {
            found.add(program, true);
        }
        for (before, argument) in command.iter().zip(arguments) {
            found.add(argument, is_script(argument));
            // An argument may be a line for a shell, or of the form `--data=file`.
            words(argument).for_each(|word| found.add(word, is_script(word)));
            if before == "-m" {
                let module = argument.replace('.', "/");
                [".py", "/__main__.py"]
                    .iter()
                    .for_each(|end| found.add(&(module.clone() + end), true));
            }
        }
        found
    }

    /// Adds the file `name`, if there is one. Unless it `is_code`, the model may be writing it.
    fn add(&mut self, name: &str, is_code: bool) {
        let (name, mut hash) = (name.trim_start_matches("./"), Xxh3::new());
        let path = self.directory.join(name);
        let Ok(metadata) = path.metadata() else { return };
        let real = path.canonicalize().ok();
        let is_same =
            |file: &ModelFile| self.directory.join(&file.name).canonicalize().ok() == real;
        if metadata.len() > LARGEST_DATA
            || self.files.iter().any(is_same)
            || hash_file(&path, &mut hash).is_err()
        {
            return;
        }
        let modified = metadata.modified().ok().filter(|_| !is_code);
        self.files.push(ModelFile { name: name.to_owned(), hash: hash.digest128(), modified });
        if (is_code || is_script(name)) && metadata.len() <= LARGEST_SCRIPT {
            self.add_named_in(Path::new(name), &std::fs::read_to_string(path).unwrap_or_default());
        }
    }

    /// Adds the modules that `script` imports, and the scripts that it names in full.
    fn add_named_in(&mut self, script: &Path, text: &str) {
        let beside = |name: &str| script.with_file_name(name).to_string_lossy().into_owned();
        let ending = script.extension().unwrap_or_default().to_string_lossy();
        for line in text.lines() {
            let is_import = words(line).next().is_some_and(|first| IMPORTS.contains(&first));
            for word in words(line) {
                if is_script(word) {
                    // The model may be making this one, as input for another program.
                    [word, &beside(word)].iter().for_each(|name| self.add(name, false));
                } else if is_import {
                    let module = word.trim_start_matches('.').replace('.', "/");
                    self.add(&beside(&format!("{module}.{ending}")), true);
                }
            }
        }
    }

    /// All but those that have been written since they were found, which are the model's output.
    pub(crate) fn sources(&self) -> Sources {
        let mut sources = Sources::default();
        for ModelFile { name, hash, modified } in &self.files {
            let now = || self.directory.join(name).metadata().and_then(|it| it.modified()).ok();
            match modified {
                None => sources.add(name, *hash),
                Some(_) if *modified == now() => sources.add_unless_written(name, *hash),
                Some(_) => {}
            }
        }
        sources
    }
}

fn is_script(name: &str) -> bool {
    let ending = Path::new(name).extension().unwrap_or_default();
    SCRIPTS.iter().any(|script| ending.eq_ignore_ascii_case(script))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_alphanumeric() || "_./-".contains(c))).filter(|it| !it.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_leads_to_its_scripts_their_modules_and_its_data() {
        let scratch = tempfile::tempdir().unwrap();
        std::fs::create_dir(scratch.path().join("lib")).unwrap();
        for (name, text) in [
            ("model.py", "import json, helper\nfrom lib.mesh import grid\nplot = run('job.sh')"),
            ("helper.py", "import model"),
            ("lib/mesh.py", ""),
            ("job.sh", ""),
            ("plot.py", ""),
            ("data.csv", ""),
        ] {
            std::fs::write(scratch.path().join(name), text).unwrap();
        }
        for command in [
            ["python3", "./model.py", "data.csv", "missing.csv"],
            ["python3", "-m", "model", "--data=data.csv"],
            ["sh", "-c", "python3 model.py data.csv", "sh"],
        ] {
            let found = ModelFiles::of(&command.map(String::from), scratch.path()).files;
            let found = Vec::from_iter(found.iter().map(|it| (&*it.name, it.modified.is_none())));
            let code = ["model.py", "helper.py", "lib/mesh.py"].map(|name| (name, true));
            assert_eq!(found, [&code[..], &[("job.sh", false), ("data.csv", false)]].concat());
        }
    }
}
