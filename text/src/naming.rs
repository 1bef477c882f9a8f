//! The columns that say which thing a row is about: by an id, by a name, or by both.

use crate::{Column, Result, Row, Table, letters, title_words};

/// What follows a noun in the title of a column of ids, as in `course_id`.
const ID: [&str; 5] = ["id", "code", "number", "no", "nr"];
const NAME: [&str; 3] = ["name", "title", "label"];

/// The nouns for the two ends of a link or a leg, with those of QGIS, ArcGIS and GTFS.
pub const LINK_ENDS: [&[&str]; 2] = [
    &[
        "from",
        "source",
        "src",
        "origin",
        "from node",
        "source node",
        "start node",
        "from stop",
        "start id",
        "input",
        "in fid",
        "node1",
        "node a",
    ],
    &[
        "to",
        "target",
        "dst",
        "destination",
        "dest",
        "to node",
        "target node",
        "end node",
        "to stop",
        "end id",
        "near fid",
        "node2",
        "node b",
    ],
];

/// How a row refers to a thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label<'a> {
    /// What tells it from others of its name.
    pub id: Option<&'a str>,
    /// Its name; the id, if it has none.
    pub name: &'a str,
}

impl<'a> From<&'a str> for Label<'a> {
    fn from(name: &'a str) -> Self {
        Self { id: None, name }
    }
}

/// The columns of a [`Label`].
#[derive(Clone, Copy, Debug)]
pub struct LabelColumns {
    /// The ids.
    pub id: Option<Column>,
    /// The names; the ids, if the table has none.
    pub name: Column,
}

impl LabelColumns {
    /// The one or two columns.
    pub fn columns(self) -> impl Iterator<Item = Column> {
        self.id.into_iter().chain([self.name])
    }

    /// The ids, if the names have a column of their own.
    fn separate_id(self) -> Option<Column> {
        self.id.filter(|&id| id != self.name)
    }
}

/// Whether `title` is `noun`, alone or with a word such as `id` or `name` after it. Both are
/// given as their [`letters`].
pub(crate) fn is_about(title: &str, noun: &str) -> bool {
    title
        .strip_prefix(noun)
        .is_some_and(|rest| rest.is_empty() || ID.contains(&rest) || NAME.contains(&rest))
}

/// Whether a column with this `title` numbers or names things, so that it holds no quantity.
pub fn is_identifier(title: &str) -> bool {
    const WHOLE: [&str; 7] = ["", "index", "unnamed0", "no", "nr", "row", "objectid"];
    let is_id = |word: String| ["id", "fid", "oid"].contains(&word.as_str());
    WHOLE.contains(&letters(title).as_str()) || title_words(title).pop().is_some_and(is_id)
}

impl Table<'_> {
    /// The columns about one of `nouns`, such as `course`, `course id` and `course name`.
    ///
    /// An earlier noun wins. With `id` or `code` among them, a column of just that title gives the
    /// ids where no other does.
    pub fn labels(&self, nouns: &[&str]) -> Result<LabelColumns> {
        self.optional_labels(nouns)?.ok_or_else(|| self.no_column(nouns))
    }

    /// As [`labels`](Self::labels), for columns that may be absent.
    pub fn optional_labels(&self, nouns: &[&str]) -> Result<Option<LabelColumns>> {
        let (plain_ids, nouns): (Vec<&str>, Vec<&str>) =
            nouns.iter().partition(|noun| ID.contains(noun));
        let (mut id, mut name) = (None, None);
        for noun in nouns {
            let with = |words: &[&str]| {
                let titles = Vec::from_iter(words.iter().map(|word| format!("{noun} {word}")));
                self.optional_column(&Vec::from_iter(titles.iter().map(|title| title.trim())))
            };
            let (alone, named) = (with(&[""])?, with(&NAME)?);
            id = id.or(with(&ID)?).or(named.and(alone));
            name = named.or(alone);
            if name.is_some() {
                break;
            }
        }
        if id.is_none() {
            id = self.optional_column(&plain_ids)?;
        }
        Ok(name.or(id).map(|name| LabelColumns { id, name }))
    }

    /// The columns of the two ends of a link, with no id or name that only one of them has.
    pub fn link_ends(&self, nouns: [&[&str]; 2]) -> Result<[LabelColumns; 2]> {
        let ends = [self.labels(nouns[0])?, self.labels(nouns[1])?];
        Ok(match ends.map(|end| end.id) {
            _ if ends.iter().all(|end| end.separate_id().is_some()) => ends,
            [Some(from), Some(to)] => [from, to].map(|name| LabelColumns { id: None, name }),
            _ => ends.map(|end| LabelColumns { id: None, ..end }),
        })
    }
}

impl<'a> Row<'a> {
    /// The id and the name in `columns`, of which one at least must be filled.
    pub fn label(&self, columns: LabelColumns) -> Result<Label<'a>> {
        self.optional_label(columns).map_or_else(|| self.text(columns.name).map(Label::from), Ok)
    }

    /// The id and the name in `columns`, unless they are empty or absent.
    pub fn optional_label(&self, columns: impl Into<Option<LabelColumns>>) -> Option<Label<'a>> {
        let columns = columns.into()?;
        let id = self.optional_text(columns.id);
        Some(Label { id, name: self.optional_text(columns.name).or(id)? })
    }
}
