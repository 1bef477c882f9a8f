//! `heurikit list`, `describe` and `schema`: views of the registry.

mod keys;
mod reference;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::PathBuf;

use clap::Subcommand;
use heurikit_framework::plugin::{Field, Plugin, Shape, plugins};
use heurikit_framework::recipe::json_schema;
use heurikit_framework::{BoundProblem, Error, Result, recipe};
use heurikit_lab::{bench, tune};

use keys::{KeyRow, keys, parts};
use reference::reference;

use super::{RecipeArguments, bundled, features, print};

/// What `list` calls the bundled recipes, and `describe` the top level of one.
const RECIPE: &str = "recipe";
/// The columns that `describe` fills.
const WIDTH: usize = 80;

#[derive(Subcommand)]
pub(super) enum Catalogue {
    /// List the plugins and the bundled recipes
    List {
        /// Only this kind, such as algorithm, operator or recipe
        kind: Option<String>,
        /// Only the plugins that fit the problem of this recipe
        #[arg(long = "for", value_name = "RECIPE", conflicts_with = "markdown")]
        recipe: Option<PathBuf>,
        /// Print the whole reference, with every key, as Markdown
        #[arg(long, conflicts_with = "kind")]
        markdown: bool,
    },
    /// Show what a plugin does and the keys it takes
    Describe {
        /// The plugin; `recipe` for the top-level keys, `bench` or `tune` for those of that table
        name: String,
    },
    /// Print the JSON Schema of recipes
    Schema,
}

impl Catalogue {
    pub(super) fn execute(&self) -> Result<()> {
        print(match self {
            Self::List { markdown: true, .. } => reference(),
            Self::List { kind, recipe, .. } => {
                let problem = |path: &PathBuf| {
                    let arguments = RecipeArguments { recipe: path.clone(), set: Vec::new() };
                    recipe::problem_of(&arguments.document()?)
                };
                list(kind.as_deref(), recipe.as_ref().map(problem).transpose()?.as_ref())?
            }
            Self::Describe { name } => describe(name)?,
            Self::Schema => {
                format!("{:#}\n", json_schema(&[bench::fields(), tune::fields()].concat()))
            }
        })
    }
}

fn kinds() -> impl Iterator<Item = &'static [&'static Plugin]> + Clone {
    let mut kinds: Vec<_> = plugins().chunk_by(|a, b| a.kind() == b.kind()).collect();
    let first =
        ["problem", "algorithm", "study", "operator", "crossover", "neighbourhood", "archive"];
    kinds.sort_by_key(|of_kind| {
        first.iter().position(|kind| *kind == of_kind[0].kind()).unwrap_or(first.len())
    });
    kinds.into_iter()
}

/// The plugins that fit `problem`, of the kinds for which a recipe on it can have a slot.
fn fitting(problem: &BoundProblem) -> Vec<&'static Plugin> {
    let (mut found, mut seen) = (Vec::new(), BTreeSet::from(["problem"]));
    let mut open = recipe::fields();
    while let Some(field) = open.pop() {
        for shape in parts(field.shape()) {
            match shape {
                Shape::Table(fields) => open.extend(fields()),
                Shape::Plugin { kind, .. } if seen.insert(kind) => {
                    let of_kind = plugins().iter().filter(|plugin| plugin.kind() == *kind);
                    for &plugin in of_kind.filter(|plugin| plugin.fits(problem) != Some(false)) {
                        open.extend(plugin.fields());
                        found.push(plugin);
                    }
                }
                _ => {}
            }
        }
    }
    found
}

fn list(wanted: Option<&str>, problem: Option<&BoundProblem>) -> Result<String> {
    let shown = problem.map_or_else(|| plugins().to_vec(), fitting);
    let group = |of_kind: &[&'static Plugin]| {
        let kind = of_kind[0].kind();
        let shown = shown.iter().filter(|plugin| plugin.kind() == kind);
        let entries = shown.map(|plugin| (plugin.name(), plugin.summary()));
        (kind, of_kind[0].kind_summary(), entries.collect())
    };
    let mut groups: Vec<(_, _, Vec<_>)> = kinds().map(group).collect();
    let recipes =
        bundled::recipes().filter(|(_, text)| problem.is_none() && features::can_run(text));
    let recipes = recipes.map(|(name, text)| (name, bundled::summary(text)));
    groups.push((RECIPE, "Ready to run after `heurikit init NAME`.", recipes.collect()));

    let mut text = String::new();
    for (kind, summary, entries) in &groups {
        let plural =
            kind.strip_suffix('y').map_or_else(|| format!("{kind}s"), |stem| format!("{stem}ies"));
        if wanted.map_or(!entries.is_empty(), |wanted| wanted == *kind || wanted == plural) {
            let width = entries.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            let _ = writeln!(text, "{}{kind}: {summary}", if text.is_empty() { "" } else { "\n" });
            if entries.is_empty() {
                text += "  None fits.\n";
            }
            for (name, summary) in entries {
                let _ = writeln!(
                    text,
                    "  {name:width$}  {}",
                    summary.split_inclusive(". ").next().unwrap_or_default().trim()
                );
            }
        }
    }
    match wanted {
        Some(wanted) if text.is_empty() => {
            Err(Error::input(format!("there is no kind called `{wanted}`"))
                .suggest(wanted, groups.iter().map(|group| group.0)))
        }
        _ => Ok(text),
    }
}

fn describe(name: &str) -> Result<String> {
    if name == RECIPE {
        return Ok(format!("The keys of a recipe.\n\n{}", describe_keys(&recipe::fields())));
    }
    if let Some(table) = recipe::fields()
        .into_iter()
        .find(|field| field.name() == name && matches!(field.shape(), Shape::Table(_)))
    {
        return Ok(describe_keys(&[table]));
    }
    if name == "tune" {
        return Ok(format!("The keys of a tuning.\n\n{}", describe_keys(&tune::fields())));
    }
    if name == "bench" {
        return Ok(format!("The keys of a benchmark.\n\n{}", describe_keys(&bench::fields())));
    }
    let describe = |plugin: &&Plugin| {
        format!(
            "{name} ({})\n\n{}\n{}",
            plugin.kind(),
            paragraphs(plugin.doc()),
            describe_keys(&plugin.fields())
        )
    };
    let described: Vec<String> =
        plugins().iter().filter(|plugin| plugin.name() == name).map(describe).collect();
    if !described.is_empty() {
        return Ok(described.join("\n"));
    }
    let bundled =
        bundled::recipes().find(|(recipe, _)| *recipe == name).map(|(_, text)| text.to_owned());
    let names = plugins().iter().map(|plugin| plugin.name());
    bundled.ok_or_else(|| {
        Error::input(format!("there is no plugin called `{name}`")).suggest(name, names)
    })
}

fn describe_keys(fields: &[Field]) -> String {
    let line = |KeyRow { name, value, default, meaning }| {
        let default = if default.starts_with('`') { format!("default {default}") } else { default };
        wrapped(&format!("{name}: {value}; {default}"), 2, 4) + &wrapped(&meaning, 6, 6)
    };
    if fields.is_empty() {
        "  It takes no keys.\n".to_owned()
    } else {
        keys("", fields).into_iter().map(line).collect()
    }
}

/// `text` in lines of at most [`WIDTH`], the first indented by `first` and the others by `indent`.
fn wrapped(text: &str, first: usize, indent: usize) -> String {
    let (mut lines, mut line) = (String::new(), " ".repeat(first));
    for (index, word) in text.split_whitespace().enumerate() {
        if index > 0 && line.chars().count() + 1 + word.chars().count() > WIDTH {
            lines += &(std::mem::replace(&mut line, " ".repeat(indent)) + "\n");
        } else if index > 0 {
            line.push(' ');
        }
        line += word;
    }
    lines + &line + "\n"
}

/// A doc comment with its prose wrapped anew. Lists, tables and code keep their lines.
fn paragraphs(doc: &str) -> String {
    let paragraph = |text: &str| {
        let is_prose =
            !text.lines().any(|line| ["- ", "|", "```"].iter().any(|mark| line.starts_with(mark)));
        if is_prose { wrapped(text, 0, 0) } else { format!("{text}\n") }
    };
    doc.split("\n\n").map(paragraph).collect::<Vec<_>>().join("\n")
}
