//! The keys of a plugin or a table, in words.

use heurikit_framework::plugin::{Field, Shape, TuningRange};

/// One key as the reference shows it.
#[derive(PartialEq)]
pub(super) struct KeyRow {
    pub(super) name: String,
    pub(super) value: String,
    pub(super) default: String,
    pub(super) meaning: String,
}

/// The keys of `fields` and of the tables within them, under dotted names.
pub(super) fn keys(prefix: &str, fields: &[Field]) -> Vec<KeyRow> {
    let mut all = Vec::new();
    for field in fields {
        let (name, range) = (format!("{prefix}{}", field.name()), field.range());
        let (mut meaning, mut inner) = (field.doc().replace('\n', " "), Vec::new());
        if let Some(TuningRange { range: Some((from, to)), log, .. }) = field.tuning() {
            meaning += &format!(
                " Tuned from {from} to {to}{}.",
                if log { ", on a log scale" } else { "" }
            );
        } else if field.tuning().is_some()
            && matches!(field.shape(), Shape::Number | Shape::Integer(..))
        {
            meaning += " Tuned around the recipe's value.";
        }
        for shape in parts(field.shape()) {
            match shape {
                Shape::Table(fields) if prefix.matches('.').count() < 4 => {
                    inner.extend(keys(&format!("{name}."), &fields()))
                }
                Shape::Word(words) => words.iter().for_each(|(word, doc)| {
                    meaning += &format!(" `{word}`: {}", doc.replace('\n', " "))
                }),
                _ => {}
            }
        }
        let value = if range.is_empty() {
            field.shape().to_string()
        } else {
            format!("{}, {range}", field.shape())
        };
        let unset = if field.is_required() { "required" } else { "optional" };
        all.push(KeyRow {
            name,
            value,
            default: field.default().map_or(unset.to_owned(), |toml| format!("`{toml}`")),
            meaning,
        });
        all.extend(inner);
    }
    all
}

/// The shapes within lists, maps and alternatives, or else `shape` itself.
pub(super) fn parts(shape: &Shape) -> Vec<&Shape> {
    match shape {
        Shape::List(item) | Shape::Map(item) | Shape::Tuple(item, _) => parts(item),
        Shape::Either(first, second) => [parts(first), parts(second)].concat(),
        other => vec![other],
    }
}
