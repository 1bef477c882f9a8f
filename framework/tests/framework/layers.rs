//! The modules of the framework import in one direction.

use std::fs;
use std::path::{Path, PathBuf};

/// The layers, from the lowest. Each may name itself and those before it.
const ORDER: &[&str] = &[
    "base",
    "maths",
    "plugin",
    "model runtime",
    "loops/archive",
    "loops/compose",
    "loops/no_repeats",
    "loops/phases",
    "loops/islands",
    "loops/colony",
    "loops/evolution",
    "loops/local",
    "loops/rebuild",
    "run/names",
    "run/engine",
    "run/result",
    "run/recipe",
    "run/folder",
    "run/conformance",
];

fn rank(module: &[&str]) -> Option<usize> {
    let holds = |folder: &str| module.starts_with(&Vec::from_iter(folder.split('/')));
    ORDER.iter().position(|layer| layer.split(' ').any(holds))
}

/// The paths of a `use` tree, or the one of an expression, that `text` starts with.
fn paths(text: &str) -> Vec<Vec<&str>> {
    let end = text.find(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let (head, rest) = text.split_at(end.unwrap_or(text.len()));
    let path: Vec<&str> = head.split_terminator("::").collect();
    if !(head.ends_with("::") && rest.starts_with('{')) {
        return vec![path];
    }
    let (mut depth, mut found) = (0, Vec::new());
    for (at, letter) in rest.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        if depth == 0 {
            break;
        }
        if depth == 1 && "{,".contains(letter) {
            let inner =
                paths(rest[at + 1..].trim_start()).into_iter().filter(|inner| !inner.is_empty());
            found.extend(inner.map(|inner| [&path[..], &inner].concat()));
        }
    }
    found
}

/// The paths in the `source` of `module` that go against the order, or through the crate's root.
fn breaches(module: &[&str], source: &str) -> Vec<String> {
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = code.collect::<Vec<_>>().join("\n");
    let inner = code.find("mod tests {").or(code.find("mod expansion {")).unwrap_or(usize::MAX);
    let mut found = Vec::new();
    for root in ["crate::", "heurikit_framework::", "super::"] {
        // A macro's `$crate` is expanded in other crates, which know the root alone.
        for (at, _) in code
            .match_indices(root)
            .filter(|(at, _)| !code[..*at].ends_with("::") && !code[..*at].ends_with('$'))
        {
            for path in paths(&code[at..]) {
                let ups = path.iter().take_while(|part| **part == "super").count();
                let kept = if ups == 0 {
                    0
                } else {
                    (module.len() + usize::from(at > inner) - ups).min(module.len())
                };
                let target = [&module[..kept], &path[ups.max(1)..]].concat();
                if rank(&target).is_none() || rank(&target) > rank(module) {
                    found.push(format!("{} uses {}", module.join("::"), target.join("::")));
                }
            }
        }
    }
    found
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn no_import_goes_against_the_layers() {
    let (root, mut found) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    for file in sources(&root)
        .into_iter()
        .filter(|file| !file.ends_with("lib.rs") && file.extension() == Some("rs".as_ref()))
    {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module = Vec::from_iter(
            name.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod"),
        );
        assert!(rank(&module).is_some() || file.ends_with("mod.rs"), "{name:?} is in no layer");
        found.extend(breaches(&module, &fs::read_to_string(&file).unwrap()));
    }
    assert_eq!(found, [""; 0]);
}

#[test]
fn every_way_of_breaking_the_order_is_seen() {
    for (source, count) in [
        ("use crate::base::{Error, text::Text};\n/// [`crate::Solver`]\nuse super::run::run;", 0),
        ("use crate::Error;", 1),
        ("use crate::{base::Error, run::{folder::RunFolder,\n recipe}};", 2),
        ("fn f() { super::super::recipe::fields(); heurikit_framework::spread(1, 2); }", 2),
    ] {
        assert_eq!(breaches(&["run", "engine", "solver"], source).len(), count, "{source}");
    }
}
