//! The space that a recipe's plugins declare: their ranges, and in each slot the plugins that fit.

use heurikit_framework::plugin::{Plugin, Shape, plugins};
use heurikit_framework::{Error, Result};

use super::context::{Context, RecipeKey};
use super::{Alternative, Branch, Domain, Numbers, ParameterSpace, child, number_in, short_label};

/// A number with no declared range is tuned up to this factor from the recipe's value.
const AROUND: f64 = 10.0;
/// How many choices of plugins may lie one within another.
const DEEPEST_CHOICE: usize = 2;

pub(super) fn space(start: &Context) -> Result<ParameterSpace> {
    let (mut space, path) = (ParameterSpace::default(), ["algorithm".to_owned()]);
    if let Some(algorithm) = start.entry(&path) {
        SpaceDerivation { context: start, branch: None, depth: 0 }
            .within(&mut space, &path, &algorithm);
    }
    if space.keys.is_empty() {
        let error = Error::parameter("algorithm", "it declares no key to tune");
        let help =
            "name some under [tune.space], as in algorithm.population = { from = 10, to = 400 }";
        return Err(start.document.place(error.help(help)));
    }
    Ok(space)
}

#[derive(Clone, Copy)]
struct SpaceDerivation<'a> {
    context: &'a Context,
    branch: Branch,
    depth: usize,
}

impl SpaceDerivation<'_> {
    fn within(self, space: &mut ParameterSpace, path: &[String], owner: &RecipeKey) {
        for (name, entry) in owner.children() {
            let path = child(path, &name);
            let is_chance = name == "probability"
                && (owner.field.tuning().is_some() || entry.value != 1.0)
                && matches!(owner.shape, Shape::Plugin { kind: "operator" | "crossover", .. });
            let chance =
                is_chance.then_some(Numbers { from: 0.0, to: 1.0, log: false, whole: false });
            // A schedule stays one, and its ends are tuned.
            let is_constant = !entry.value.is_object();
            if let Some(numbers) = chance.or_else(|| numbers(&entry)).filter(|_| is_constant) {
                let binds = |&share: &f64| {
                    let number = number_in(&self.context.document, numbers.at(share));
                    number.and_then(|number| self.context.with(&path, number)).is_ok()
                };
                if [0.5, 0.0, 1.0].iter().any(binds) {
                    space.add(&path, Domain::Numbers(numbers), self.branch);
                }
            } else if entry.field.tuning().is_some()
                && entry.value.is_null()
                && entry.is_whole().is_some()
            {
                space.unset.extend(self.branch.is_none().then(|| path[1..].join(".")));
            } else if !self.choice(space, &path, &entry) {
                self.within(space, &path, &entry);
            }
        }
    }

    /// Adds the options of `entry` and their keys, if it has more than its own.
    fn choice(self, space: &mut ParameterSpace, path: &[String], entry: &RecipeKey) -> bool {
        let (own, mut others) = (short_label(&entry.value), Vec::new());
        for label in self.names(entry).into_iter().filter(|label| *label != own) {
            if let Ok(value) = self.context.document.instead(label)
                && let Ok(context) = self.context.with(path, value.clone())
            {
                others.push((Alternative { label: label.to_owned(), value: Some(value) }, context));
            }
        }
        // Moves that are made of an operator are for problems with no moves of their own.
        let is_plain =
            |it: &(_, Context)| !it.1.entry(path).and_then(|it| it.plugin()).is_some_and(has_slot);
        if matches!(entry.shape, Shape::Plugin { kind: "neighbourhood", .. })
            && others.iter().filter(|it| is_plain(it)).count() > 1
        {
            others.retain(is_plain);
        }
        if others.is_empty() {
            return false;
        }
        let (mut options, contexts): (Vec<_>, Vec<_>) = others.into_iter().unzip();
        options.insert(0, Alternative { label: own, value: None });
        let key = space.add(path, Domain::Options(options), self.branch);
        for (option, context) in [self.context].into_iter().chain(&contexts).enumerate() {
            let walk =
                SpaceDerivation { context, branch: Some((key, option)), depth: self.depth + 1 };
            context.entry(path).inspect(|chosen| walk.within(space, path, chosen));
        }
        true
    }

    /// The words or plugins to try. A composition that the user has written is kept, and an operator
    /// that is a search of its own is not brought in.
    fn names(self, entry: &RecipeKey) -> Vec<&'static str> {
        let needs_keys = |plugin: &Plugin| plugin.fields().iter().any(|field| field.is_required());
        let is_search = |plugin: &Plugin| plugin.kind() == "operator" && has_slot(plugin);
        match entry.shape {
            _ if entry.field.tuning().is_none() || entry.value.is_null() => Vec::new(),
            Shape::Boolean => vec!["false", "true"],
            Shape::Word(words) => words.iter().map(|(word, _)| *word).collect(),
            Shape::Plugin { kind, .. }
                if self.depth < DEEPEST_CHOICE && !entry.plugin().is_some_and(needs_keys) =>
            {
                let of_kind = plugins().iter().filter(|plugin| plugin.kind() == kind);
                let simple = of_kind.filter(|plugin| !needs_keys(plugin) && !is_search(plugin));
                // `standard` is another name for one of the rest.
                simple.map(|plugin| plugin.name()).filter(|name| *name != "standard").collect()
            }
            _ => Vec::new(),
        }
    }
}

fn has_slot(plugin: &Plugin) -> bool {
    plugin.fields().iter().any(|field| matches!(field.shape(), Shape::Plugin { .. }))
}

/// The declared range, widened to hold the recipe's value; or else a range around that value.
fn numbers(entry: &RecipeKey) -> Option<Numbers> {
    let (tuning, whole, own) = (entry.field.tuning()?, entry.is_whole()?, entry.value.as_f64());
    let (from, to, log) = match (tuning.range, own) {
        (Some((from, to)), None) => (from, to, tuning.log),
        (Some((from, to)), Some(own)) => (from.min(own), to.max(own), tuning.log && own > 0.0),
        (None, own) => {
            let own = own.filter(|&own| own > 0.0)?;
            let end = |end: f64| {
                if whole { end.ceil() } else { format!("{end:.5e}").parse().unwrap_or(end) }
            };
            let allowed = |end: f64| if entry.allows(end) { end } else { own };
            (allowed(end(own / AROUND)), allowed(end(own * AROUND)), true)
        }
    };
    (from < to).then_some(Numbers { from, to, log: log && from > 0.0, whole })
}
