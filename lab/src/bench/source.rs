//! Reads a benchmark recipe, with the public data or the stand-in that takes its place.

use std::path::PathBuf;

use heurikit_framework::recipe::Document;
use heurikit_framework::text::Text;
use heurikit_framework::{Error, Result};

use super::settings::{BenchRoot, BenchSettings, RECIPE_KEYS};
use super::variant::Variant;

const DATA: &str = "{data}";

/// Where a benchmark comes from: its recipe, and what the command line adds.
#[derive(Clone, Debug)]
#[must_use]
pub struct Source {
    pub(crate) recipe: PathBuf,
    /// What stands for the content of that file.
    text: Option<String>,
    pub(super) data: Option<PathBuf>,
    pub(super) overrides: Vec<String>,
}

/// A benchmark recipe in its two halves.
pub(crate) struct BenchRecipe {
    /// The ordinary recipe that every cell starts from. It need not be complete.
    pub base: Document,
    /// The `[bench]` table as it was written.
    pub bench: Document,
    pub(super) settings: BenchSettings,
    pub text: String,
    pub is_stand_in: bool,
}

impl BenchRecipe {
    pub fn new(base: Document, bench: Document, text: String) -> Result<Self> {
        let mut root = bench.instead("{}")?;
        root.put(&["bench"], bench.clone())?;
        Ok(Self {
            base,
            bench,
            settings: root.settings::<BenchRoot>()?.bench,
            text,
            is_stand_in: false,
        })
    }
}

impl Source {
    /// The benchmark recipe at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { recipe: path.into(), text: None, data: None, overrides: Vec::new() }
    }

    /// Gives the recipe's text, so that its path only names it.
    pub fn with_text(self, text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..self }
    }

    /// Sets the folder that `{data}` stands for in the recipe.
    pub fn data(self, folder: impl Into<PathBuf>) -> Self {
        Self { data: Some(folder.into()), ..self }
    }

    /// Adds an override of the form `KEY=VALUE`, as `--set` takes.
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.overrides.push(assignment.into());
        self
    }

    pub(super) fn read(&self) -> Result<BenchRecipe> {
        let text = self.text()?;
        let mut base = Document::parse(text.clone())?;
        let stand_in = base.part("bench.stand_in").filter(|_| self.data.is_none());
        if let Some(stand_in) = &stand_in {
            apply_stand_in(&mut base, stand_in)?;
        }
        let written = self.complete(&mut base, &text)?;
        let Some(bench) = base.take("bench") else {
            let help = "`heurikit run` runs a single search; to repeat it over seeds, add `--set bench.seeds=10`";
            return Err(text.error("the recipe has no [bench] table").help(help));
        };
        Ok(BenchRecipe {
            is_stand_in: stand_in.is_some(),
            ..BenchRecipe::new(base, bench, written)?
        })
    }

    /// The whole recipe, and its text.
    pub(crate) fn document(&self) -> Result<(Document, String)> {
        let text = self.text()?;
        let mut document = Document::parse(text.clone())?;
        let written = self.complete(&mut document, &text)?;
        Ok((document, written))
    }

    fn text(&self) -> Result<Text> {
        let given = self.text.as_ref().map(|text| Text::new(&self.recipe, text));
        given.map_or_else(|| Text::read(&self.recipe), Ok)
    }

    /// Adds what the command line says, and gives the text with a comment for each override.
    fn complete(&self, document: &mut Document, text: &Text) -> Result<String> {
        self.overrides.iter().try_for_each(|assignment| document.set(assignment))?;
        self.fill_data(document)?;
        let overrides = self.overrides.iter().map(|assignment| format!("\n# --set {assignment}"));
        Ok(text.content().to_owned() + &overrides.collect::<String>())
    }

    fn fill_data(&self, document: &mut Document) -> Result<()> {
        let Some(folder) = &self.data else {
            let help = "give the folder that holds them with `--data DIR`";
            let error = Error::input("the benchmark needs files that are not bundled").help(help);
            return document.fill(DATA, DATA).map_or(Ok(()), |place| Err(place.blame(error)));
        };
        let absolute = std::path::absolute(folder).ok().filter(|folder| folder.is_dir());
        let absolute =
            absolute.ok_or_else(|| Error::input("`--data` is not a folder").in_file(folder))?;
        document.fill(DATA, &absolute.to_string_lossy());
        Ok(())
    }
}

fn apply_stand_in(document: &mut Document, stand_in: &Document) -> Result<()> {
    let not_a_table = || stand_in.blame(Error::parameter("bench.stand_in", "expected a table"));
    let mut bench = document.take("bench").ok_or_else(not_a_table)?;
    // These belong to the real instances.
    bench.take("best_known");
    for (key, part) in stand_in.entries().ok_or_else(not_a_table)? {
        if !RECIPE_KEYS.contains(&key) {
            bench.put(&[key], part)?;
        }
    }
    if stand_in.contains("stop") {
        document.take("stop");
    }
    *document = Variant::new("", stand_in).lay_over(document)?;
    document.put(&["bench"], bench)
}
