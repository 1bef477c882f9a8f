//! Writes each solution once, however many holders share it.
//!
//! While a [`Table`] is open, a solution serialises as a mark with its number in the table. The marks
//! are replaced in the text before it is read, so whatever holds solutions knows nothing of this.

use std::cell::RefCell;
use std::collections::HashMap;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::AnySolution;

const MARK: &str = "\0solution ";
/// How a mark begins in JSON.
const WRITTEN_MARK: &str = r#""\u0000solution "#;

#[derive(Default)]
struct Seen {
    solutions: Vec<AnySolution>,
    /// By address, which stays a solution's own while it is held here.
    numbers: HashMap<usize, usize>,
}

thread_local! {
    static SEEN: RefCell<Option<Seen>> = const { RefCell::new(None) };
}

/// The solutions that this thread has serialised since it was opened. Serialising it closes it.
pub(crate) struct Table(());

impl Table {
    pub(crate) fn open() -> Self {
        SEEN.set(Some(Seen::default()));
        Self(())
    }

    /// `json` with the solutions of `table` in place of their marks; `None` if one is missing.
    pub(crate) fn fill_in(json: &str, table: &[Box<RawValue>]) -> Option<String> {
        let mut pieces = json.split(WRITTEN_MARK);
        let mut whole = pieces.next()?.to_owned();
        for piece in pieces {
            let (number, rest) = piece.split_once('"')?;
            whole.extend([table.get(number.parse::<usize>().ok()?)?.get(), rest]);
        }
        Some(whole)
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        SEEN.take().unwrap_or_default().solutions.serialize(out)
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        SEEN.take();
    }
}

/// The mark of `solution`, which lies at `address`, if a table is open.
pub(super) fn mark(solution: &AnySolution, address: usize) -> Option<String> {
    SEEN.with_borrow_mut(|seen| {
        let Seen { solutions, numbers } = seen.as_mut()?;
        let number = numbers.entry(address).or_insert_with(|| {
            solutions.push(solution.clone());
            solutions.len() - 1
        });
        Some(format!("{MARK}{number}"))
    })
}
