//! A recipe that binds, and what the registry says of each key in it.

use heurikit_framework::plugin::{Field, Plugin, Shape, plugins};
use heurikit_framework::recipe::{self, Document};
use heurikit_framework::text::Text;
use heurikit_framework::{BoundProblem, Recipe, Result};
use serde_json::Value;

pub(in crate::tune) struct Context {
    pub document: Document,
    pub problem: BoundProblem,
    /// The recipe with its defaults filled in.
    whole: Value,
}

/// One key of a recipe.
pub(in crate::tune) struct RecipeKey {
    pub field: Field,
    /// That of the field, or of an item if the field is a list.
    pub shape: Shape,
    /// Null if it is unset.
    pub value: Value,
}

impl Context {
    pub fn new(document: Document, problem: &BoundProblem) -> Result<Self> {
        let recipe = Recipe::new(document.clone())?;
        recipe.solver_for(problem).map(drop)?;
        let whole = Document::parse(Text::new("recipe", recipe.to_toml()))?.to_json();
        Ok(Self { document, problem: problem.clone(), whole })
    }

    /// This recipe with `part` at `path`.
    pub fn with(&self, path: &[String], part: Document) -> Result<Self> {
        let mut document = self.document.clone();
        super::put(&mut document, path, part)?;
        Self::new(document, &self.problem)
    }

    pub fn entry(&self, path: &[String]) -> Option<RecipeKey> {
        let (first, rest) = path.split_first()?;
        let field = recipe::fields().into_iter().find(|field| field.name() == first)?;
        rest.iter().try_fold(RecipeKey::of(field, &self.whole), |entry, name| entry.child(name))
    }
}

impl RecipeKey {
    fn of(field: Field, table: &Value) -> Self {
        // A recipe leaves out a `probability` of 1.
        let default = || field.default()?.parse::<f64>().ok().map(Value::from);
        let value = table.get(field.name()).cloned().or_else(default).unwrap_or_default();
        Self { shape: field.shape().clone(), field, value }
    }

    pub(super) fn plugin(&self) -> Option<&'static Plugin> {
        let Shape::Plugin { kind, .. } = self.shape else { return None };
        let is_it = |plugin: &&Plugin| plugin.kind() == kind && self.value["type"] == plugin.name();
        plugins().iter().copied().find(is_it)
    }

    /// The keys of a plugin or a table, or the items of a list.
    pub(super) fn children(&self) -> Vec<(String, Self)> {
        let fields = match (&self.shape, &self.value) {
            (Shape::List(item) | Shape::Tuple(item, _), Value::Array(items)) => {
                let entry = |(index, value): (usize, &Value)| {
                    let (field, shape) = (self.field.clone(), (**item).clone());
                    (index.to_string(), Self { field, shape, value: value.clone() })
                };
                return items.iter().enumerate().map(entry).collect();
            }
            (Shape::Table(fields), _) => fields(),
            (Shape::Number | Shape::Integer(..), Value::Object(_)) => self.field.schedule_keys(),
            _ => self.plugin().map(Plugin::fields).unwrap_or_default(),
        };
        let entry = |field: Field| (field.name().to_owned(), Self::of(field, &self.value));
        fields.into_iter().map(entry).collect()
    }

    fn child(&self, name: &str) -> Option<Self> {
        let own = self.children().into_iter().find(|(own, _)| own == name).map(|(_, entry)| entry);
        // A list in a slot is short for a sequence, whose items lie under `of`.
        own.or_else(|| name.parse::<usize>().ok().and_then(|_| self.child("of")?.child(name)))
    }

    /// Whether it takes only whole numbers, if it takes numbers at all.
    pub(super) fn is_whole(&self) -> Option<bool> {
        fn of(shape: &Shape) -> Option<bool> {
            match shape {
                Shape::Integer(..) => Some(true),
                Shape::Number => Some(false),
                Shape::Either(first, second) => of(first).or_else(|| of(second)),
                _ => None,
            }
        }
        of(&self.shape)
    }

    pub fn allows(&self, number: f64) -> bool {
        let fits = match self.shape {
            Shape::Integer(least, most) => (least as f64..=most as f64).contains(&number),
            _ => true,
        };
        fits && self.field.allows(number)
    }
}
