//! The registry of every plugin linked into the program.

use std::any::Any;
use std::sync::LazyLock;

use super::erased::Erased;
use super::shape::FieldDeclaration;
use super::{Field, Kind, Param, Shape};
use crate::base::{Error, Result};

/// A spec that typetag can deserialise by its tag.
#[typetag::deserialize]
pub trait Registered {
    /// Hands the spec over to the slot that asked for it.
    fn erase(self: Box<Self>) -> Erased;
}

/// The description of a registered plugin.
pub struct Plugin {
    name: &'static str,
    kind: &'static str,
    kind_summary: &'static str,
    doc: &'static str,
    module: &'static str,
    sometimes: bool,
    has_schedules: bool,
    is_built_in: bool,
    shape: fn() -> Shape,
    pub(super) binds: fn(&str, &dyn Any) -> Option<bool>,
    pub(super) tag: &'static str,
}

inventory::collect!(Plugin);

/// The registry entry of the spec `T`.
pub const fn register<K: Kind, T: Param>(
    name: &'static str,
    tag: &'static str,
    doc: &'static str,
    module: &'static str,
    is_built_in: bool,
) -> Plugin {
    let sometimes = K::SOMETIMES.is_some();
    Plugin {
        name,
        kind: K::NAME,
        kind_summary: K::SUMMARY,
        doc,
        module,
        sometimes,
        has_schedules: K::SCHEDULED.is_some(),
        is_built_in,
        shape: T::shape,
        binds: super::fit::binds::<K>,
        tag,
    }
}

impl Plugin {
    /// What a recipe writes as `type`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The name of the plugin's kind.
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// What plugins of that kind do.
    pub fn kind_summary(&self) -> &'static str {
        self.kind_summary
    }

    /// The first paragraph of the description, on one line.
    pub fn summary(&self) -> String {
        self.doc.split("\n\n").next().unwrap_or_default().replace('\n', " ")
    }

    /// The whole description.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// The keys that the plugin takes beside `type`.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = match (self.shape)() {
            Shape::Table(fields) => fields(),
            _ => Vec::new(),
        };
        fields.extend(self.sometimes.then(probability_field));
        for field in fields.iter_mut().filter(|_| self.has_schedules) {
            field.is_scheduled = matches!(field.shape, Shape::Number | Shape::Integer(..));
        }
        fields
    }
}

/// Every registered plugin, by kind and then by name. A built-in one gives way to a user's.
pub fn plugins() -> &'static [&'static Plugin] {
    static SORTED: LazyLock<Vec<&Plugin>> = LazyLock::new(|| {
        let mut plugins: Vec<_> = inventory::iter::<Plugin>.into_iter().collect();
        plugins.sort_by_key(|plugin| (plugin.kind, plugin.name, plugin.is_built_in, plugin.module));
        plugins.dedup_by(|later, kept| {
            (later.kind, later.name) == (kept.kind, kept.name)
                && later.is_built_in
                && !kept.is_built_in
        });
        plugins
    });
    &SORTED
}

pub(crate) fn find(kind: &str, name: &str) -> Result<&'static Plugin> {
    let of_kind = plugins().iter().copied().filter(|plugin| plugin.kind == kind);
    of_kind.clone().find(|plugin| plugin.name == name).ok_or_else(|| {
        let other = plugins().iter().find(|plugin| plugin.name == name);
        let hint = other
            .map(|plugin| format!(" (it is of the kind `{}`)", plugin.kind))
            .unwrap_or_default();
        Error::input(format!("there is no {kind} called `{name}`{hint}"))
            .suggest(name, of_kind.map(Plugin::name))
            .about_unknown_plugin(kind, name)
    })
}

/// Fails if two plugins of one kind share a name, which compiles but makes both unusable.
pub fn check_registry() -> Result<()> {
    match plugins()
        .windows(2)
        .find(|pair| (pair[0].kind, pair[0].name) == (pair[1].kind, pair[1].name))
    {
        Some([first, second]) => Err(Error::failure(format!(
            "two {} plugins are called `{}`: in {} and in {}",
            first.kind, first.name, first.module, second.module
        ))
        .help("rename one of them")),
        _ => Ok(()),
    }
}

pub(crate) const NAME: &str = "name";

/// The key that any plugin in a list takes, unless it has its own of that name.
pub(crate) fn name_field() -> Field {
    let doc = "For one of a list of options, what results and reports call it.";
    FieldDeclaration::new::<Option<String>>(NAME, doc, false).finish()
}

pub(crate) const PROBABILITY: &str = "probability";

pub(super) fn probability_field() -> Field {
    let doc = "The chance that it is applied at all.";
    FieldDeclaration::new::<f64>(PROBABILITY, doc, false).default("1.0").min(0.0).max(1.0).finish()
}
