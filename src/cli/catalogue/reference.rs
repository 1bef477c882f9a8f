//! `docs/reference.md`, as `heurikit list --markdown` writes it.

use std::fmt::Write;

use heurikit_framework::plugin::Plugin;
use heurikit_framework::recipe;

use super::keys::{KeyRow, keys};
use super::kinds;

/// A plugin that has so many keys just as an earlier one does only names them.
const FEWEST_SHARED: usize = 4;

pub(super) fn reference() -> String {
    let contents = Vec::from_iter(kinds().map(|of_kind| format!("[{0}](#{0})", of_kind[0].kind())));
    let mut text = format!(
        "# Reference\n\nEvery plugin, and every key of a run's recipe. `heurikit list --markdown` writes this page from the registry.\n\
         `heurikit describe bench` and `heurikit describe tune` have the keys of those tables.\n\
         \nKinds: {}.\n\n## Top-level keys\n{}",
        contents.join(", "),
        table(&keys("", &recipe::fields()))
    );
    let mut shown: Vec<(&Plugin, Vec<KeyRow>)> = Vec::new();
    for of_kind in kinds() {
        let _ = writeln!(text, "\n## {}\n\n{}", of_kind[0].kind(), of_kind[0].kind_summary());
        for &plugin in of_kind {
            let mut own = keys("", &plugin.fields());
            let link = take_shared(&mut own, &shown).unwrap_or_default();
            let (name, kind, doc) = (plugin.name(), plugin.kind(), plugin.doc());
            let _ = write!(text, "\n### `{name}` ({kind})\n\n{doc}\n{}{link}", table(&own));
            shown.push((plugin, own));
        }
    }
    text
}

/// Takes from `own` the rows that it shares with one of the tables `shown`, and gives a line that
/// points there.
fn take_shared(own: &mut Vec<KeyRow>, shown: &[(&Plugin, Vec<KeyRow>)]) -> Option<String> {
    let count = |rows: &[KeyRow]| own.iter().filter(|key| rows.contains(key)).count();
    let (plugin, rows) = shown.iter().rev().max_by_key(|(_, rows)| count(rows))?;
    (count(rows) >= FEWEST_SHARED).then_some(())?;
    let shared = own.extract_if(.., |key| rows.contains(key)).map(|key| format!("`{}`", key.name));
    let (shared, name, kind) = (Vec::from_iter(shared).join(", "), plugin.name(), plugin.kind());
    Some(format!("\nAs in [the {kind} `{name}`](#{name}-{kind}): {shared}.\n"))
}

fn table(rows: &[KeyRow]) -> String {
    let line = |KeyRow { name, value, default, meaning }: &KeyRow| {
        format!("| `{name}` | {value} | {default} | {} |\n", meaning.replace('|', "\\|"))
    };
    let header = "\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n";
    String::from(if rows.is_empty() { "" } else { header })
        + &String::from_iter(rows.iter().map(line))
}
