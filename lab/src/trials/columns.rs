//! Solutions in their JSON form, as columns of single values.

use std::collections::BTreeMap;

use heurikit_framework::folder::FrontEntry;
use serde_json::{Map, Value};

/// One value of every solution, which is null where it is inactive.
pub(crate) struct Column {
    pub(crate) name: String,
    /// The variable that it is part of. Each value of a plain vector is one.
    pub(crate) variable: String,
    pub(crate) values: Vec<Value>,
}

impl Column {
    /// The columns of the solutions of `rows`; `None` if there are more than the `most`.
    pub(crate) fn all<'a>(
        rows: impl Iterator<Item = &'a FrontEntry>,
        most: usize,
    ) -> Option<Vec<Self>> {
        let mut columns = Vec::new();
        spread(None, rows.map(FrontEntry::encoded).collect(), most, &mut columns).map(|()| columns)
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.values.iter().all(|value| value.is_number() || value.is_null())
    }
}

/// Adds the columns of a variable, or with no `name` those of whole solutions.
fn spread(
    name: Option<&str>,
    mut values: Vec<Value>,
    most: usize,
    columns: &mut Vec<Column>,
) -> Option<()> {
    let given = || values.iter().filter(|value| !value.is_null());
    let lengths = || given().map(|value| value.as_array().map(Vec::len));
    let mut add = |suffix: String, values| {
        let own = format!("{}{suffix}", name.unwrap_or("x"));
        columns.push(Column { variable: name.unwrap_or(&own).to_owned(), name: own, values });
        (columns.len() <= most).then_some(())
    };
    if given().all(Value::is_object) {
        let keys = given().filter_map(Value::as_object).flat_map(Map::keys);
        for (key, _) in Map::from_iter(keys.map(|key| (key.clone(), Value::Null))) {
            let inner = name.map_or_else(|| key.clone(), |name| format!("{name}.{key}"));
            let take = |value: &mut Value| value.get_mut(&key).map(Value::take).unwrap_or_default();
            spread(Some(&inner), values.iter_mut().map(take).collect(), most, columns)?;
        }
        return Some(());
    }
    let Some(length) = lengths().min().flatten() else { return add(String::new(), values) };
    let is_nested = |list: &Value| list.get(0).is_some_and(Value::is_array);
    if lengths().all(|it| it == Some(length)) && !given().any(is_nested) {
        let column = |at: usize| values.iter().map(|list| list[at].clone()).collect();
        return (0..length).try_for_each(|at| add(format!("_{}", at + 1), column(at)));
    }
    // Lists of items get a column for each item: whether it is chosen, or the index of its group.
    let mut items = BTreeMap::<u64, Vec<Value>>::new();
    for (row, list) in values.iter().enumerate() {
        for (index, entry) in list.as_array().into_iter().flatten().enumerate() {
            let group = entry.as_array().map_or(std::slice::from_ref(entry), Vec::as_slice);
            for item in group.iter().filter_map(Value::as_u64) {
                let unchosen = |list: &Value| list.as_array().map(|_| false).into();
                let column =
                    items.entry(item).or_insert_with(|| values.iter().map(unchosen).collect());
                column[row] = if entry.is_array() { index.to_string().into() } else { true.into() };
                (items.len() <= most).then_some(())?;
            }
        }
    }
    items.into_iter().try_for_each(|(item, column)| add(format!(" has {item}"), column))
}
