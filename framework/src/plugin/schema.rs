//! The JSON Schema of a recipe, for editors that complete and check TOML.

use serde_json::{Map, Value, json};

use super::shape::Bounds;
use super::{Field, Plugin, Shape, plugins};
use crate::recipe;

/// The JSON Schema of recipes over the registered plugins. `more` are optional top-level tables
/// that other crates read, such as `[bench]`; a recipe with one of them need not be complete.
pub fn json_schema(more: &[Field]) -> Value {
    let mut definitions = Map::new();
    for of_kind in plugins().chunk_by(|a, b| a.kind() == b.kind()) {
        definitions.insert(of_kind[0].kind().to_owned(), kind(of_kind));
    }
    let mut schema = table(&recipe::fields());
    for field in more {
        schema["properties"][field.name] = table(more)["properties"][field.name].take();
    }
    // An included recipe may supply any key.
    let excuses = more.iter().map(Field::name).chain(["include"]);
    schema["if"] =
        json!({ "anyOf": Vec::from_iter(excuses.map(|key| json!({ "required": [key] }))) });
    schema["else"] = json!({ "required": schema["required"].take() });
    schema["required"] = json!([]);
    schema["properties"]["include"] = json!({ "type": "string", "description": "A recipe that this one starts from and overrides." });
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("heurikit recipe");
    schema["definitions"] = definitions.into();
    schema
}

fn kind(plugins: &[&Plugin]) -> Value {
    let mut forms: Vec<Value> = Vec::new();
    for plugin in plugins {
        let fields = plugin.fields();
        let mut form = table(&fields);
        form["description"] = plugin.doc().into();
        form["properties"]["type"] = json!({ "const": plugin.name() });
        if let Some(required) = form["required"].as_array_mut() {
            required.push("type".into());
        }
        forms.push(form);
        if !fields.iter().any(Field::is_required) {
            forms.push(json!({ "const": plugin.name(), "description": plugin.summary() }));
        }
        if plugin.name() == recipe::SEQUENCE {
            forms.push(json!({ "type": "array", "items": reference(plugin.kind()) }));
        }
    }
    json!({ "description": plugins[0].kind_summary(), "anyOf": forms })
}

fn table(fields: &[Field]) -> Value {
    let property = |field: &Field| {
        let mut schema = shape(&field.shape, &field.bounds);
        schema["description"] = field.doc.into();
        if let Some(default) = field.default.and_then(|toml| toml.parse::<toml::Value>().ok()) {
            schema["default"] = json!(default);
        }
        (field.name.to_owned(), schema)
    };
    let required: Vec<_> =
        fields.iter().filter(|field| field.is_required()).map(Field::name).collect();
    let properties: Map<_, _> = fields.iter().map(property).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn reference(kind: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{kind}") })
}

fn shape(of: &Shape, bounds: &Bounds) -> Value {
    let bounded = |mut schema: Value| {
        let Bounds { min, max, above, below, .. } = *bounds;
        for (key, limit) in [
            ("minimum", min),
            ("maximum", max),
            ("exclusiveMinimum", above),
            ("exclusiveMaximum", below),
        ] {
            if let Some(limit) = limit {
                schema[key] = limit.into();
            }
        }
        schema
    };
    match of {
        Shape::Boolean => json!({ "type": "boolean" }),
        Shape::Integer(least, greatest) => {
            bounded(json!({ "type": "integer", "minimum": least, "maximum": greatest }))
        }
        Shape::Number => bounded(json!({ "type": "number" })),
        Shape::Text | Shape::Path | Shape::Directory => json!({ "type": "string" }),
        Shape::Word(words) => {
            json!({ "enum": words.iter().map(|(word, _)| word).collect::<Vec<_>>() })
        }
        Shape::List(item) => {
            json!({ "type": "array", "items": shape(item, bounds), "minItems": u8::from(bounds.non_empty) })
        }
        Shape::Tuple(item, length) => {
            json!({ "type": "array", "items": shape(item, bounds), "minItems": length, "maxItems": length })
        }
        Shape::Map(item) => {
            json!({ "type": "object", "additionalProperties": shape(item, bounds) })
        }
        Shape::Table(fields) => table(&fields()),
        Shape::Plugin { kind, .. } => json!({ "allOf": [reference(kind)] }),
        Shape::Either(first, second) => {
            json!({ "anyOf": [shape(first, bounds), shape(second, bounds)] })
        }
        Shape::Any => json!({}),
    }
}
