//! Writes a checked recipe back as TOML, laid out as a person would write it.

use std::fmt::Write;

use serde_json::{Map, Value};

use crate::plugin::{LOCATION, PROBABILITY, is_schedule};

/// A value that is longer than this inline gets a section of its own.
const LONGEST_INLINE: usize = 90;

pub(super) fn to_toml(recipe: &Value) -> String {
    let mut toml = String::new();
    if let Value::Object(table) = recipe {
        section(&mut toml, "", table);
    }
    toml
}

fn entries(table: &Map<String, Value>) -> impl Iterator<Item = (&String, &Value)> {
    let is_declared =
        table.contains_key(LOCATION) && table.contains_key("type") || is_schedule(table);
    table.iter().filter(move |(key, value)| {
        !(is_declared && (*key == LOCATION || (*key == PROBABILITY && **value == 1.0)))
    })
}

fn section(toml: &mut String, path: &str, table: &Map<String, Value>) {
    let stands_apart = |value: &Value| match value {
        Value::Object(_) => path.is_empty() || inline(value).len() > LONGEST_INLINE,
        Value::Array(items) => {
            items.iter().all(Value::is_object) && inline(value).len() > LONGEST_INLINE
        }
        _ => false,
    };
    let (apart, plain): (Vec<_>, Vec<_>) =
        entries(table).partition(|(_, value)| stands_apart(value));
    for (name, value) in plain {
        let _ = writeln!(toml, "{} = {}", key(name), inline(value));
    }
    for (name, value) in apart {
        let path = if path.is_empty() { key(name) } else { format!("{path}.{}", key(name)) };
        let (header, tables) = match value {
            Value::Array(items) => (format!("[[{path}]]"), items.as_slice()),
            table => (format!("[{path}]"), std::slice::from_ref(table)),
        };
        for table in tables.iter().filter_map(Value::as_object) {
            let _ = writeln!(toml, "\n{header}");
            section(toml, &path, table);
        }
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(table) if table.is_empty() => "{}".to_owned(),
        Value::Object(table) => {
            let pairs: Vec<_> = entries(table)
                .map(|(name, value)| format!("{} = {}", key(name), inline(value)))
                .collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        // JSON's strings and numbers are TOML's, but for the delete character.
        other => other.to_string().replace('\u{7f}', "\\u007f"),
    }
}

fn key(name: &str) -> String {
    let bare = !name.is_empty()
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if bare { name.to_owned() } else { inline(&name.into()) }
}
