//! A table of text and figures, written as HTML, CSV, Markdown, LaTeX or plain text.
//! Names stay text in each.

mod tabular;

use heurikit_framework::text::CsvWriter;
use maud::html;

use super::number::number;

/// A table with a header row.
#[derive(Clone, Debug)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
    key: String,
}

/// One cell of a [`Table`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Cell {
    content: String,
    /// The content unrounded, where it is a number.
    exact: Option<f64>,
    note: String,
    is_text: bool,
    best: bool,
}

impl Cell {
    /// Words, aligned left.
    pub fn text(text: impl Into<String>) -> Self {
        Self { is_text: true, ..Self::figure(text) }
    }

    /// A value as [`number`] writes it, aligned right.
    pub fn number(value: f64) -> Self {
        Self { exact: Some(value), ..Self::figure(number(value)) }
    }

    /// A value that is shown to so many `decimals`, or as a small one needs.
    pub(crate) fn rounded(value: f64, decimals: usize) -> Self {
        let shown =
            if value.abs() < 1.0 { format!("{value:.1e}") } else { format!("{value:.decimals$}") };
        Self { exact: Some(value), ..Self::figure(number(shown.parse().unwrap_or(value))) }
    }

    /// A figure that is already formatted, aligned right.
    pub fn figure(text: impl Into<String>) -> Self {
        Self { content: text.into(), ..Self::default() }
    }

    /// Adds small print, such as an interval.
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Marks the cell as a winner, or not.
    pub fn best(self, best: bool) -> Self {
        Self { best, ..self }
    }

    fn class(&self) -> Option<&'static str> {
        // A sentence may wrap, but a name that breaks at its hyphen is hard to read.
        let text = if self.content.len() > 48 { "text" } else { "text name" };
        self.best.then_some("best").or(self.is_text.then_some(text))
    }

    fn markdown(&self) -> String {
        let bold = if self.best { "**" } else { "" };
        let (content, note) = (markdown_text(&self.content), markdown_text(&self.note));
        format!("{bold}{content}{bold} {note}").trim_end().to_owned()
    }
}

impl Table {
    /// A table with these column names, and no rows yet.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            key: String::new(),
        }
    }

    /// Adds the sentences that explain its figures and signs. They follow it in HTML, Markdown and LaTeX.
    #[must_use]
    pub fn with_key(self, key: impl Into<String>) -> Self {
        Self { key: key.into(), ..self }
    }

    /// Adds a row, padded or cut to the header's length.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = cells.into_iter().collect();
        row.resize(self.header.len(), Cell::default());
        self.rows.push(row);
    }

    fn holds_text(&self, column: usize) -> bool {
        self.rows.first().is_some_and(|row| row[column].is_text)
    }

    /// The table as an HTML fragment for a report.
    pub fn html(&self) -> String {
        html! {
            table {
                thead { tr {
                    @for (column, name) in self.header.iter().enumerate() {
                        th class=[self.holds_text(column).then_some("text")] { (name) }
                    }
                } }
                tbody { @for row in &self.rows { tr { @for cell in row {
                    td class=[cell.class()] {
                        (cell.content)
                        @if !cell.note.is_empty() { " " small { (cell.note) } }
                    }
                } } } }
            }
            @if !self.key.is_empty() { p.note { (self.key) } }
        }
        .into_string()
    }

    /// The table as CSV, with numbers unrounded and without the small print.
    pub fn csv(&self) -> String {
        let exact = |cell: &Cell| match cell.exact {
            Some(value) if value.is_finite() => value.to_string(),
            Some(_) => String::new(),
            None => cell.content.clone(),
        };
        let mut csv = CsvWriter::new();
        csv.row(&self.header);
        for row in &self.rows {
            csv.row(row.iter().map(exact));
        }
        csv.finish()
    }

    /// The table in aligned columns for a terminal, without the small print.
    pub fn plain(&self) -> String {
        let printable = |text: &String| text.replace(char::is_control, " ");
        let body =
            self.rows.iter().map(|row| row.iter().map(|cell| printable(&cell.content)).collect());
        let lines: Vec<Vec<String>> =
            [self.header.iter().map(printable).collect()].into_iter().chain(body).collect();
        let widest = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(widest).collect();
        let aligned = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if self.holds_text(column) {
                format!("{cell:<width$}")
            } else {
                format!("{cell:>width$}")
            }
        };
        let line = |cells: &Vec<String>| {
            let cells: Vec<String> = cells.iter().zip(&widths).enumerate().map(aligned).collect();
            format!("{}\n", cells.join("  ").trim_end())
        };
        lines.iter().map(line).collect()
    }

    /// The first rows, with about so many `cells` in all.
    pub(crate) fn cut_to(&self, cells: usize) -> Self {
        let rows = self.rows.iter().take(cells.div_ceil(self.header.len().max(1)));
        Self { header: self.header.clone(), rows: rows.cloned().collect(), key: self.key.clone() }
    }

    /// The number of cells, the header aside.
    pub(crate) fn size(&self) -> usize {
        self.rows.len() * self.header.len()
    }

    /// The table in GitHub's Markdown.
    pub fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let alignment = |column| if self.holds_text(column) { ":--" } else { "--:" }.to_owned();
        let mut text = line(self.header.iter().map(|name| markdown_text(name)).collect());
        text += &line((0..self.header.len()).map(alignment).collect());
        for row in &self.rows {
            text += &line(row.iter().map(Cell::markdown).collect());
        }
        if !self.key.is_empty() {
            text += &format!("\n{}\n", markdown_text(&self.key));
        }
        text
    }

    /// The table and its key as LaTeX that fits the page of an `article`. It needs the `booktabs` package.
    pub fn latex(&self) -> String {
        tabular::write(self)
    }
}

fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>|&~$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_every_format() {
        let mut table = Table::new(["name", "gap, %"]);
        table.row([Cell::text("<b>|\\input{x}_\n"), Cell::number(1.5).note("[1, 2]").best(true)]);
        assert!(table.html().contains("&lt;b&gt;|"));
        assert_eq!(
            table.markdown().lines().last(),
            Some(r"| \<b\>\|\\input{x}\_ | **1.5** \[1, 2\] |")
        );
        let row =
            r"{}$<$b$>$\textbar{}\textbackslash{}input\{x\}\_  & \noted{\textbf{1.5}}{[1, 2]} \\";
        assert!(table.latex().contains(row), "{}", table.latex());
    }
}
