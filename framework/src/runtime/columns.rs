//! A solution as cells of a CSV row: `front.csv`, the log of evaluations and a warm start agree on it.

use std::collections::HashSet;
use std::fmt;

use serde_json::Value;

use crate::runtime::{BoundProblem, Part};

/// A longer list stays in one cell, as JSON.
const MOST_SPREAD: usize = 1000;

/// A column for each variable, such as `ribs`, `open_1` or, for a plain vector, `x_1`. What is not
/// a row of values takes one column, as JSON.
pub(crate) struct Columns {
    /// Some solution in its JSON form.
    pub(crate) template: Value,
    /// Each column's name, and the pointer to its value in that form.
    pub(crate) columns: Vec<(String, String)>,
    /// The names of the columns of conditional variables, which are empty where those are inactive.
    pub(crate) conditional: HashSet<String>,
}

impl Columns {
    pub(crate) fn of(problem: &BoundProblem) -> Self {
        let template = problem.erased().template();
        let (parts, has_parts) = (problem.parts(), problem.has_parts());
        let those = |is_one: fn(&&Part) -> bool| {
            HashSet::from_iter(parts.iter().filter(is_one).map(|it| it.name.clone()))
        };
        let (ragged, conditional) = (those(|it| it.is_ragged), those(|it| it.is_conditional));
        let mut walk = Walk { parts, ragged, has_parts, columns: Vec::new() };
        walk.visit(&template, String::new(), String::new());
        let is_conditional = |(_, pointer): &&(String, String)| {
            let list = pointer.rsplit_once('/').unwrap_or_default().0;
            [pointer, list].iter().any(|pointer| conditional.contains(&part_at(pointer)))
        };
        let conditional =
            walk.columns.iter().filter(is_conditional).map(|it| it.0.clone()).collect();
        Self { template, columns: walk.columns, conditional }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn cells<'a>(&'a self, solution: &'a Value) -> impl Iterator<Item = CsvCell<'a>> {
        self.columns.iter().map(|(_, pointer)| CsvCell(solution.pointer(pointer)))
    }
}

struct Walk {
    parts: Vec<Part>,
    /// The names of those that stay in one cell.
    ragged: HashSet<String>,
    has_parts: bool,
    columns: Vec<(String, String)>,
}

impl Walk {
    fn visit(&mut self, value: &Value, name: String, pointer: String) {
        match value {
            _ if self.is_ragged(&pointer) => self.add(name, pointer),
            Value::Object(entries) if self.has_parts => {
                for (key, entry) in entries {
                    let name = if name.is_empty() { key.clone() } else { format!("{name}.{key}") };
                    let key = key.replace('~', "~0").replace('/', "~1");
                    self.visit(entry, name, format!("{pointer}/{key}"));
                }
            }
            Value::Array(items) if self.has_parts && pointer.is_empty() || self.is_row(items) => {
                let name = if name.is_empty() { "x" } else { &name };
                for (index, item) in items.iter().enumerate() {
                    self.visit(item, format!("{name}_{}", index + 1), format!("{pointer}/{index}"));
                }
            }
            _ => self.add(name, pointer),
        }
    }

    fn add(&mut self, name: String, pointer: String) {
        self.columns.push((if name.is_empty() { "solution".to_owned() } else { name }, pointer));
    }

    /// Whether `pointer` leads to a part that stays in one cell.
    fn is_ragged(&self, pointer: &str) -> bool {
        self.ragged.contains(&part_at(pointer))
    }

    /// Whether every solution has a list as long as `items` here. A size of 1 is also that of a
    /// representation which does not say.
    fn is_row(&self, items: &[Value]) -> bool {
        (2..=MOST_SPREAD).contains(&items.len())
            && items.iter().all(|item| !item.is_array() && !item.is_object())
            && self.parts.iter().any(|part| part.size == items.len())
    }
}

/// The name of the part that `pointer` leads to, if it leads to one.
fn part_at(pointer: &str) -> String {
    let path = pointer.strip_prefix('/').unwrap_or_default();
    path.replace('/', ".").replace("~1", "/").replace("~0", "~")
}

/// A value in a cell: a string as it is, and anything else as JSON.
pub(crate) struct CsvCell<'a>(pub(crate) Option<&'a Value>);

impl fmt::Display for CsvCell<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None | Some(Value::Null) => Ok(()),
            Some(Value::String(text)) => out.write_str(text),
            Some(other) => write!(out, "{other}"),
        }
    }
}

/// A header in the making, in which no name stands twice.
#[derive(Default)]
pub(crate) struct ColumnNames {
    pub(crate) names: Vec<String>,
    taken: HashSet<String>,
}

impl ColumnNames {
    /// Adds `names`, with `prefix` before each that is taken.
    pub(crate) fn add(&mut self, prefix: &str, names: impl IntoIterator<Item: Into<String>>) {
        for name in names {
            let mut name = name.into();
            while !self.taken.insert(name.clone()) {
                name.insert_str(0, prefix);
            }
            self.names.push(name);
        }
    }

    /// Adds the objectives and the violation.
    pub(crate) fn add_score(&mut self, problem: &BoundProblem) {
        let names = problem.objectives().iter().map(|objective| objective.name.clone());
        self.names.extend(names.clone());
        self.taken.extend(names);
        self.add("constraint_", ["violation"]);
    }

    /// Adds the variables, if they have `columns`, and the constraints.
    pub(crate) fn add_variables(&mut self, columns: Option<&Columns>, problem: &BoundProblem) {
        self.add(VARIABLE, columns.into_iter().flat_map(Columns::names));
        self.add("constraint.", problem.constraints().iter().map(|it| it.name.as_str()));
    }
}

/// What goes before the name of a variable that another column has.
pub(crate) const VARIABLE: &str = "solution.";
