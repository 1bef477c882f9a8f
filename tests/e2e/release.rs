//! What was written for a release still works. `.ci/outside` builds its crates and Rust paths.

use std::fs;

use heurikit::plugin::{Field, Shape, plugins};

use crate::sandbox::Sandbox;

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/release-0.1.0");

#[test]
fn the_recipes_of_the_release_are_ready_to_run() {
    let (sandbox, mut checked) = (Sandbox::new(), 0);
    for folder in ["configs", "examples/external"] {
        for file in fs::read_dir(format!("{RELEASE}/{folder}")).unwrap() {
            let path = file.unwrap().path().to_string_lossy().into_owned();
            if path.ends_with(".toml") {
                sandbox.ok(&["check", &path]);
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 56);
}

fn has_key(fields: &[Field], key: &str) -> bool {
    fn holds(shape: &Shape, key: &str) -> bool {
        match shape {
            Shape::Table(fields) => has_key(&fields(), key),
            Shape::List(item) => holds(item, key),
            Shape::Either(first, second) => holds(first, key) || holds(second, key),
            _ => false,
        }
    }
    fields.iter().any(|field| match key.split_once('.') {
        Some((table, rest)) => field.name() == table && holds(field.shape(), rest),
        None => field.name() == key,
    })
}

/// Each line of `keys.txt` is a kind, a plugin and its keys.
#[test]
fn the_plugins_of_the_release_keep_their_keys() {
    let listed = fs::read_to_string(format!("{RELEASE}/keys.txt")).unwrap();
    for line in listed.lines() {
        let words: Vec<_> = line.split(' ').collect();
        let plugin = plugins().iter().find(|plugin| [plugin.kind(), plugin.name()] == words[..2]);
        let fields = plugin.unwrap_or_else(|| panic!("{line}: the plugin is gone")).fields();
        words[2..].iter().for_each(|key| assert!(has_key(&fields, key), "{line}: `{key}` is gone"));
    }
}
