//! Which plugins fit a problem. The test is the one that a recipe meets: each is bound to it.

use std::any::Any;
use std::cell::Cell;

use super::{Field, KeyBounds, Kind, Plugin, Shape, Slot, plugins};

/// How deep a trial fills slots that have no default.
const DEEPEST_SLOT: usize = 2;

thread_local!(static ON_TRIAL: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is binding a plugin only to see whether it fits.
pub(super) fn is_trial() -> bool {
    ON_TRIAL.get()
}

/// Whether the plugin that `toml` describes binds to `context`. `None` if that is not what its kind
/// binds to, or if `toml` is not valid.
pub(super) fn binds<K: Kind>(toml: &str, context: &dyn Any) -> Option<bool> {
    let (context, slot) = (context.downcast_ref()?, Slot::<K>::parse(toml).ok()?);
    let outer = ON_TRIAL.replace(true);
    let binds = slot.bind(context).is_ok();
    ON_TRIAL.set(outer);
    Some(binds)
}

/// The names of the plugins of `kind` that are not known to misfit `context`.
pub(crate) fn fitting(kind: &str, context: &dyn Any) -> Vec<&'static str> {
    of_kind(kind).filter(|plugin| plugin.fits(context) != Some(false)).map(Plugin::name).collect()
}

/// The names of the plugins of kind `K` that bind to `context` as something that `passes`.
pub(crate) fn fitting_as<K: Kind<Context: Any>>(
    context: &K::Context,
    passes: impl Fn(&K::Bound) -> bool,
) -> Vec<&'static str> {
    let outer = ON_TRIAL.replace(true);
    let bound = |plugin: &Plugin| {
        let toml = LeastRecipe { context, depth: 0 }.plugin(plugin)?;
        Slot::<K>::parse(&toml).ok()?.bind(context).ok()
    };
    let fitting = of_kind(K::NAME).filter(|plugin| bound(plugin).is_some_and(|it| passes(&it)));
    let names = fitting.map(Plugin::name).collect();
    ON_TRIAL.set(outer);
    names
}

fn of_kind(kind: &str) -> impl Iterator<Item = &'static Plugin> {
    plugins().iter().copied().filter(move |plugin| plugin.kind() == kind)
}

impl Plugin {
    /// Whether the plugin binds to `context`, with its defaults and with some valid value for each
    /// key that has none. `None` if that cannot be tried.
    pub fn fits(&self, context: &dyn Any) -> Option<bool> {
        (self.binds)(&LeastRecipe { context, depth: 0 }.plugin(self)?, context)
    }
}

/// Makes up the TOML of the least that a recipe has to say.
#[derive(Clone, Copy)]
struct LeastRecipe<'a> {
    context: &'a dyn Any,
    depth: usize,
}

impl LeastRecipe<'_> {
    fn plugin(self, plugin: &Plugin) -> Option<String> {
        self.table(&plugin.fields(), vec![format!("type = {:?}", plugin.name())])
    }

    fn table(self, fields: &[Field], mut entries: Vec<String>) -> Option<String> {
        for field in fields.iter().filter(|field| field.is_required()) {
            entries.push(format!("{} = {}", field.name, self.value(&field.shape, &field.bounds)?));
        }
        Some(format!("{{ {} }}", entries.join(", ")))
    }

    fn value(self, shape: &Shape, bounds: &KeyBounds) -> Option<String> {
        match shape {
            Shape::Boolean => Some("false".to_owned()),
            Shape::Integer(..) | Shape::Number => {
                let tries = [Some(1.0), bounds.min, bounds.max, Some(0.5)].into_iter().flatten();
                tries.into_iter().find(|&it| bounds.check(it).is_ok()).map(|it| format!("{it:?}"))
            }
            Shape::Word(words) => words.first().map(|(word, _)| format!("{word:?}")),
            Shape::List(item) => Some(format!("[{}]", self.value(item, bounds)?)),
            Shape::Tuple(item, length) => {
                Some(format!("[{}]", vec![self.value(item, bounds)?; *length].join(", ")))
            }
            Shape::Table(fields) => self.table(&fields(), Vec::new()),
            Shape::Either(first, second) => {
                self.value(first, bounds).or_else(|| self.value(second, bounds))
            }
            Shape::Plugin { kind, .. } if self.depth < DEEPEST_SLOT => {
                let inner = Self { depth: self.depth + 1, ..self };
                of_kind(kind).find_map(|plugin| {
                    let toml = inner.plugin(plugin)?;
                    (plugin.binds)(&toml, self.context)?.then_some(toml)
                })
            }
            _ => None,
        }
    }
}
