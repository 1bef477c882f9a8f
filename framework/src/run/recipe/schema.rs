//! The JSON Schema of a recipe, for editors that complete and check TOML.

use serde_json::{Map, Value, json};

use crate::plugin::{Field, KeyBounds, NAME, Plugin, SPELLINGS, Shape, name_field, plugins};

/// How much of a recipe one file has to hold.
#[derive(Clone, Copy, PartialEq)]
enum Completeness {
    Whole,
    /// An included recipe or a benchmark's entries may supply any key, a `type` too.
    Partial,
}

/// The JSON Schema of recipes over the registered plugins. `more` are optional top-level tables
/// that other crates read, such as `[bench]`; a recipe with one of them need not be complete.
pub fn json_schema(more: &[Field]) -> Value {
    let mut definitions = Map::new();
    for completeness in [Completeness::Whole, Completeness::Partial] {
        for of_kind in plugins().chunk_by(|a, b| a.kind() == b.kind()) {
            definitions.insert(completeness.name(of_kind[0].kind()), completeness.kind(of_kind));
            for plugin in of_kind {
                definitions
                    .insert(completeness.name(&full_name(plugin)), completeness.keys(plugin));
            }
        }
    }
    let fields = super::fields();
    let mut schema = Completeness::Partial.table(&[&fields, more].concat());
    schema["properties"]["include"] = json!({ "type": "string", "description": "A recipe that this one starts from and overrides." });
    let excuses: Vec<_> = more.iter().map(|field| json!({ "required": [field.name] })).collect();
    let complete = Completeness::Whole.table(&fields);
    schema["if"] = json!({ "required": ["include"] });
    schema["else"] = match excuses.as_slice() {
        [] => complete,
        _ => json!({
            "if": { "anyOf": excuses },
            "then": { "properties": Completeness::Whole.table(more)["properties"] },
            "else": complete,
        }),
    };
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!("heurikit recipe");
    schema["definitions"] = definitions.into();
    schema
}

fn full_name(plugin: &Plugin) -> String {
    format!("{}.{}", plugin.kind(), plugin.name())
}

fn default_of(field: &Field) -> Option<Value> {
    Some(json!(field.default?.parse::<toml::Value>().ok()?))
}

impl Completeness {
    fn name(self, definition: &str) -> String {
        match self {
            Self::Whole => definition.to_owned(),
            Self::Partial => format!("partial.{definition}"),
        }
    }

    fn reference(self, definition: &str) -> Value {
        json!({ "$ref": format!("#/definitions/{}", self.name(definition)) })
    }

    fn required(self, fields: &[Field]) -> Vec<&'static str> {
        let required = fields.iter().filter(|field| self == Self::Whole && field.is_required());
        required.map(Field::name).collect()
    }

    /// Every way to write a plugin of one kind.
    fn kind(self, plugins: &[&Plugin]) -> Value {
        let mut forms: Vec<Value> = Vec::new();
        for plugin in plugins {
            let mut required = self.required(&plugin.fields());
            if required.is_empty() {
                forms.push(json!({ "const": plugin.name(), "description": plugin.summary() }));
            }
            required.extend((self == Self::Whole).then_some("type"));
            forms.push(
                json!({ "allOf": [self.reference(&full_name(plugin))], "required": required }),
            );
            if plugin.name() == crate::plugin::SEQUENCE {
                forms.push(self.list(self.reference(plugin.kind()), 0, None));
            }
        }
        json!({ "description": plugins[0].kind_summary(), "anyOf": forms })
    }

    /// The keys that a plugin takes, with none of them required.
    fn keys(self, plugin: &Plugin) -> Value {
        let mut keys = self.table(&plugin.fields());
        keys["description"] = plugin.doc().into();
        keys["properties"]["type"] = json!({ "const": plugin.name() });
        if keys["properties"][NAME].is_null() && plugin.kind() != "problem" {
            keys["properties"][NAME] = self.field(&name_field());
        }
        keys["required"] = json!([]);
        keys
    }

    fn table(self, fields: &[Field]) -> Value {
        let properties: Map<_, _> =
            fields.iter().map(|field| (field.name.to_owned(), self.field(field))).collect();
        let required = self.required(fields);
        json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
    }

    fn field(self, field: &Field) -> Value {
        let mut schema = self.shape(&field.shape, &field.bounds);
        if field.is_scheduled {
            schema = json!({ "anyOf": [schema, self.table(&field.schedule_keys())] });
        }
        if let Some(default) = default_of(field) {
            // A table with no `type` sets keys of the slot's default plugin.
            if let (Shape::Plugin { kind, .. }, Self::Whole) = (&field.shape, self) {
                let name = default.get("type").unwrap_or(&default).as_str();
                let keys =
                    self.reference(&format!("{kind}.{}", name.unwrap_or(crate::plugin::SEQUENCE)));
                let untyped = json!({ "allOf": [keys], "not": { "required": ["type"] } });
                schema = json!({ "anyOf": [self.reference(kind), untyped] });
            }
            schema["default"] = default;
        }
        schema["description"] = field.doc.into();
        schema
    }

    fn list(self, item: Value, least: usize, most: Option<usize>) -> Value {
        let mut list = json!({ "type": "array", "items": item, "minItems": least });
        if let Some(most) = most {
            list["maxItems"] = most.into();
        }
        // A table with numbers for keys changes items of an included list.
        if self == Self::Partial {
            list["type"] = json!(["array", "object"]);
            list["patternProperties"] = json!({ "^[0-9]+$": item });
            list["additionalProperties"] = false.into();
        }
        list
    }

    fn shape(self, of: &Shape, bounds: &KeyBounds) -> Value {
        match of {
            Shape::Boolean => json!({ "type": "boolean" }),
            Shape::Integer(least, greatest) => {
                bounded(json!({ "type": "integer", "minimum": least, "maximum": greatest }), bounds)
            }
            Shape::Number => bounded(json!({ "type": "number" }), bounds),
            Shape::Text => json!({ "type": ["string", "integer"] }),
            Shape::Path | Shape::Directory => json!({ "type": "string" }),
            Shape::Word(words) => {
                let words = words.iter().map(|(word, _)| *word);
                let others =
                    SPELLINGS.iter().filter(|(ours, _)| words.clone().any(|word| word == *ours));
                json!({ "enum": Vec::from_iter(words.clone().chain(others.map(|(_, other)| *other))) })
            }
            Shape::List(item) => self.list(self.shape(item, bounds), bounds.non_empty.into(), None),
            Shape::Tuple(item, length) => {
                self.list(self.shape(item, bounds), *length, Some(*length))
            }
            Shape::Map(item) => {
                json!({ "type": "object", "additionalProperties": self.shape(item, bounds) })
            }
            Shape::Table(fields) => self.table(&fields()),
            Shape::Plugin { kind, .. } => json!({ "allOf": [self.reference(kind)] }),
            Shape::Either(first, second) => {
                json!({ "anyOf": [self.shape(first, bounds), self.shape(second, bounds)] })
            }
            Shape::Any => json!({}),
        }
    }
}

fn bounded(mut schema: Value, &KeyBounds { min, max, above, below, .. }: &KeyBounds) -> Value {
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
}
