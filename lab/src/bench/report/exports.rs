//! The files of a report: its page, its tables, its plots and the reference fronts that it built.

use std::collections::BTreeSet;
use std::path::Path;

use heurikit_framework::Result;
use maud::{Markup, PreEscaped, html};

use crate::bench::folder::EXPORTS as FOLDERS;
use crate::bench::generated;
use crate::report::Table;
use crate::report::page::{figure, links};

/// The page shows at most this many cells of a table.
const LARGEST_SHOWN: usize = 4000;
/// In bytes.
const LONGEST_NAME: usize = 150;

/// A picture, and the numbers that it shows.
pub(super) struct Plot {
    pub svg: String,
    pub data: Table,
}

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

    /// Exports `content` in each format at `path`, and gives a link to each file.
    fn formats<const N: usize>(
        &mut self,
        path: &str,
        content: [(&str, &str, String); N],
    ) -> Markup {
        let files = content.map(|(format, extension, content)| {
            self.files.push((format!("{path}.{extension}"), content));
            (format, format!("{path}.{extension}"))
        });
        links(&files)
    }

    /// Exports `table` in three formats, and gives it as the page shows it.
    pub fn table(&mut self, name: &str, table: &Table) -> Markup {
        let links = self.hidden_table(name, table);
        let shown = table.cut_to(LARGEST_SHOWN);
        html! {
            (PreEscaped(shown.html()))
            @if shown.size() < table.size() { p.note { "These are the first rows only; the files have all." } }
            (links)
        }
    }

    /// Exports `table`, and gives only the links to it.
    pub fn hidden_table(&mut self, name: &str, table: &Table) -> Markup {
        let path = self.path(FOLDERS[0], name);
        self.formats(
            &path,
            [
                ("CSV", "csv", table.csv()),
                ("Markdown", "md", table.markdown()),
                ("LaTeX", "tex", table.latex()),
            ],
        )
    }

    /// Exports `plot` with its data, and gives it as the page shows it.
    pub fn plot(&mut self, name: &str, caption: &str, plot: Plot) -> Markup {
        let path = self.path(FOLDERS[1], name);
        let formats = [("SVG", "svg", plot.svg.clone()), ("CSV", "csv", plot.data.csv())];
        figure(caption, &(plot.svg + &self.formats(&path, formats).0))
    }

    /// Exports the runs of one cell for IOHanalyzer. `index` is given the name of the file of `data`.
    pub fn ioh(&mut self, name: &str, data: String, index: impl FnOnce(&str) -> String) {
        let path = self.path(FOLDERS[3], name);
        let index = index(&format!("{}.dat", &path[FOLDERS[3].len() + 1..]));
        self.files.extend([(format!("{path}.dat"), data), (format!("{path}.json"), index)]);
    }

    /// Exports the reference front of `instance`, and gives its path.
    pub fn front(&mut self, instance: &str, csv: String) -> String {
        let path = self.path(FOLDERS[2], &format!("reference {instance}")) + ".csv";
        self.files.push((path.clone(), csv));
        path
    }

    pub fn file(&mut self, name: &str, content: String) {
        self.files.push((name.to_owned(), content));
    }

    /// Writes them all, and gives a warning if edited ones were in the way.
    pub fn write(self) -> Result<Option<String>> {
        generated::replace(self.folder, &self.files)
    }
}
