//! Finds the totals and means that a spreadsheet has among its rows of data.

use crate::{Column, Row, Table};

const SUMS: [&str; 19] = [
    "total",
    "totals",
    "subtotal",
    "subtotals",
    "sum",
    "summe",
    "gesamt",
    "gesamtsumme",
    "zwischensumme",
    "ergebnis",
    "gesamtergebnis",
    "totale",
    "totaal",
    "totalt",
    "somme",
    "suma",
    "Итого",
    "合计",
    "合計",
];
const MEANS: [&str; 6] = ["average", "mean", "avg", "mittelwert", "moyenne", "promedio"];

/// How far a total may be off, as a share of it, since cells are often saved rounded.
const ROUNDING: f64 = 0.01;

/// What a row's label says about it.
#[derive(Clone, Copy)]
struct TotalLabel {
    is_mean: bool,
    form: LabelForm,
}

#[derive(Clone, Copy, PartialEq)]
enum LabelForm {
    /// `Total`, `Grand total:`
    Plain,
    /// `North total`, as a spreadsheet labels a subtotal.
    OfGroup,
    /// `Total sessions`, but also `Total Fitness`.
    Leading,
    /// No label, under rows that have one.
    Missing,
}

impl TotalLabel {
    fn of_label(label: &str) -> Option<Self> {
        let words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let is_in = |list: &[&str], word: &str| list.iter().any(|it| it.eq_ignore_ascii_case(word));
        let mut words = words.skip_while(|word| is_in(&["grand", "sub"], word));
        let summary = |word: &str, form| {
            let is_mean = is_in(&MEANS, word);
            (is_mean || is_in(&SUMS, word)).then_some(Self { is_mean, form })
        };
        match (words.next()?, words.last()) {
            (only, None) => summary(only, LabelForm::Plain),
            (first, Some(last)) => {
                summary(last, LabelForm::OfGroup).or(summary(first, LabelForm::Leading))
            }
        }
    }

    fn of(row: Row) -> Option<Self> {
        Self::of_label(label(row)?)
    }
}

fn label<'a>(row: Row<'a>) -> Option<&'a str> {
    row.cells().find(|cell| cell.starts_with(char::is_alphabetic))
}

/// Whether `cell` is just a word such as `Total` or `Average`.
pub fn is_total(cell: &str) -> bool {
    TotalLabel::of_label(cell).is_some_and(|summary| summary.form == LabelForm::Plain)
}

fn numbers(row: Row<'_>) -> impl Iterator<Item = (usize, f64)> {
    (0..row.width()).filter_map(move |at| Some((at, row.lenient_number(Column::at(at))?)))
}

/// The sums of the columns of some rows.
#[derive(Default)]
struct ColumnSums {
    rows: usize,
    sums: Vec<f64>,
}

impl ColumnSums {
    fn add(&mut self, row: Row) {
        self.rows += usize::from(numbers(row).next().is_some());
        self.sums.resize(self.sums.len().max(row.width()), 0.0);
        numbers(row).for_each(|(at, number)| self.sums[at] += number);
    }

    /// Whether most of the numbers in `row` are what its label says.
    fn explains(&self, row: Row, summary: TotalLabel) -> bool {
        let tolerance = match (self.rows, summary.form) {
            (1, LabelForm::Plain | LabelForm::OfGroup) => 0.0,
            (0 | 1, _) => return false,
            (_, LabelForm::Missing) => 1e-9,
            _ => ROUNDING,
        };
        let fits = |&(at, number): &(usize, f64)| {
            let sum = self.sums.get(at).copied().unwrap_or(0.0);
            let expected = if summary.is_mean { sum / self.rows as f64 } else { sum };
            (number - expected).abs() <= tolerance * expected.abs()
        };
        2 * numbers(row).filter(fits).count() > numbers(row).count()
    }
}

impl Table<'_> {
    /// Leaves out the rows of totals, subtotals and means, and gives notes.
    ///
    /// Such a row has a label like `Total`, and either its numbers add up or it lacks what
    /// `is_complete` asks of data. So a place that is called Total stays.
    pub fn drop_totals(&mut self, is_complete: impl Fn(Row) -> bool) -> Vec<String> {
        let mut summaries: Vec<_> = self.rows().map(TotalLabel::of).collect();
        if let Some(last) = self.rows().last()
            && label(last).is_none()
            && self.rows().filter(|&row| label(row).is_none()).count() == 1
            && (last.cells().any(str::is_empty) || last.width() < self.columns().len())
        {
            summaries[self.rows().len() - 1] =
                Some(TotalLabel { is_mean: false, form: LabelForm::Missing });
        }
        if summaries.iter().all(Option::is_none) {
            return Vec::new();
        }
        let [mut all, mut above, mut group] = [(); 3].map(|()| ColumnSums::default());
        let plain = self.rows().zip(&summaries).filter(|(_, summary)| summary.is_none());
        plain.for_each(|(row, _)| all.add(row));
        let (mut notes, mut dropped) = (Vec::new(), Vec::new());
        for (row, summary) in self.rows().zip(summaries) {
            let adds_up = |summary: TotalLabel| match summary.form {
                LabelForm::Plain | LabelForm::OfGroup => {
                    [&all, &above, &group].iter().any(|tally| tally.explains(row, summary))
                }
                LabelForm::Leading | LabelForm::Missing => {
                    above.rows >= all.rows && above.explains(row, summary)
                }
            };
            let is_summary = |summary: TotalLabel| {
                summary.form != LabelForm::Missing && !is_complete(row) || adds_up(summary)
            };
            let name = || label(row).map_or("of totals".to_owned(), |it| format!("`{it:.40}`"));
            if summary.is_some_and(is_summary) {
                notes.push(row.note(format_args!("left out the row {}", name())));
                dropped.push(row.line());
                group = ColumnSums::default();
                continue;
            }
            if summary.is_some_and(|summary| summary.form == LabelForm::Plain) {
                let cause = "is taken as data, since the other rows do not add up to it";
                notes.push(row.note(format_args!("the row {} {cause}", name())));
            }
            above.add(row);
            group.add(row);
        }
        self.records.retain(|record| dropped.binary_search(&record.line).is_err());
        notes
    }

    /// For a matrix: leaves out a last column of totals, unless a row has its label too.
    pub fn drop_total_column(&mut self) -> Option<String> {
        let width = self.rows().map(|row| row.width()).max()?;
        let top = self.rows().find(|row| row.width() > 1)?;
        let title = top.cells().next_back().filter(|title| is_total(title))?;
        if self.rows().any(|row| row.line() > top.line() && label(row) == Some(title)) {
            return None;
        }
        let (note, line) = (top.note(format_args!("left out the column `{title}`")), top.line());
        for record in &mut self.records {
            let kept = if record.line == line { record.cells.len() } else { width } - 1;
            record.cells.truncate(kept);
        }
        Some(note)
    }
}
