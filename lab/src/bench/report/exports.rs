//! The files of a report: its page, its tables, its plots and the reference fronts that it built.

use std::collections::BTreeSet;
use std::path::Path;

use heurikit_framework::Result;
use maud::{Markup, PreEscaped, html};

use crate::bench::folder::EXPORTS as FOLDERS;
use crate::bench::generated;
use crate::report::Table;

/// The page shows at most this many cells of a table.
const LARGEST_SHOWN: usize = 4000;
/// In bytes.
const LONGEST_NAME: usize = 150;

pub(super) struct Exports<'a> {
    folder: &'a Path,
    files: Vec<(String, String)>,
    /// In lower case, since some file systems ignore it.
    taken: BTreeSet<String>,
}

impl<'a> Exports<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self { folder, files: Vec::new(), taken: BTreeSet::new() }
    }

    /// A path in `subfolder`, less its extension, that resembles `name` and is safe and unused.
    fn path(&mut self, subfolder: &str, name: &str) -> String {
        let words =
            name.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let mut stem = format!("{subfolder}/{}", words.collect::<Vec<_>>().join("-"));
        stem.truncate(stem.floor_char_boundary(LONGEST_NAME));
        let mut path = stem.clone();
        let mut number = 1;
        while !self.taken.insert(path.to_lowercase()) {
            number += 1;
            path = format!("{stem}-{number}");
        }
        path
    }

    /// Exports `table` in three formats, and gives it as the page shows it.
    pub fn table(&mut self, name: &str, table: &Table) -> Markup {
        let path = self.path(FOLDERS[0], name);
        for (extension, content) in
            [("csv", table.csv()), ("md", table.markdown()), ("tex", table.latex())]
        {
            self.files.push((format!("{path}.{extension}"), content));
        }
        let shown = table.cut_to(LARGEST_SHOWN);
        html! {
            (PreEscaped(shown.html()))
            @if shown.size() < table.size() { p.note { "These are the first rows only; " (path) ".csv has all." } }
        }
    }

    /// Exports `svg`, and gives it as the page shows it.
    pub fn plot(&mut self, name: &str, svg: String) -> String {
        let path = self.path(FOLDERS[1], name);
        self.files.push((format!("{path}.svg"), svg.clone()));
        svg
    }

    pub fn front(&mut self, instance: &str, csv: String) {
        let path = self.path(FOLDERS[2], &format!("reference {instance}"));
        self.files.push((format!("{path}.csv"), csv));
    }

    pub fn file(&mut self, name: &str, content: String) {
        self.files.push((name.to_owned(), content));
    }

    /// Writes them all, and gives a warning if edited ones were in the way.
    pub fn write(self) -> Result<Option<String>> {
        generated::replace(self.folder, &self.files)
    }
}
