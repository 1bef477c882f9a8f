//! The files that go with a report: its tables, its plots and the reference fronts that it built.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use heurikit_framework::Result;
use heurikit_framework::text::{make_folder, write_whole};
use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use crate::bench::folder::EXPORTS as FOLDERS;
use crate::report::Table;

/// The list of what the last report wrote, so that the next removes what has gone stale and nothing else.
const LIST: &str = ".exports";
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

    pub fn write(self) -> Result<()> {
        let now: BTreeSet<&str> = self.files.iter().map(|(path, _)| path.as_str()).collect();
        let before = fs::read_to_string(self.folder.join(LIST)).unwrap_or_default();
        let is_export = |path: &&str| {
            Path::new(path).parent().is_some_and(|parent| FOLDERS.map(Path::new).contains(&parent))
        };
        for stale in before.lines().filter(is_export).filter(|path| !now.contains(path)) {
            let _ = fs::remove_file(self.folder.join(stale));
        }
        write_whole(self.folder.join(LIST), Vec::from_iter(now).join("\n"))?;
        self.files.par_iter().try_for_each(|(path, content)| {
            let path = self.folder.join(path);
            // Reading costs far less than a synced write.
            if fs::read(&path).is_ok_and(|before| before == content.as_bytes()) {
                return Ok(());
            }
            path.parent().map_or(Ok(()), make_folder)?;
            write_whole(path, content)
        })
    }
}
