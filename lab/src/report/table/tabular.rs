//! Lays a table out for the page of a LaTeX `article`, with no package but `booktabs`.
//!
//! Small print goes under its figure, and long names wrap. Columns that still do not fit go on in a
//! block below, and rows that do not fit in another box, before which a page may break. Lengths are
//! in ems of `\small`, which keeps them true at 10, 11 and 12 points.

use std::ops::Range;

use super::{Cell, Table};
use crate::report::latex::{self, width};

const LINE_WIDTH: f64 = 35.4;
/// The lines of a box, which leave room on its page for a caption and the key.
const MOST_LINES: f64 = 32.0;
/// The room between two columns.
const GUTTER: f64 = 0.9;
/// How wide bold type and small print are.
const BOLD: f64 = 1.16;
const SMALL_PRINT: f64 = 0.88;
/// The widest text that is not wrapped in a table that is too wide, and a heading that never is.
const WIDEST_TEXT: f64 = 13.0;
const NARROWEST_WRAPPED: f64 = 5.0;
/// At most so many columns of text lead the rows of every block, within this width.
const MOST_LABELS: usize = 3;
const LABELS_WIDTH: f64 = 21.0;
/// Labels are narrowed as far as this, if the table then needs only one block.
const NARROWEST_LABEL: f64 = 8.0;
/// Sets small print under a figure. It is defined within the table's own group.
const NOTED: &str =
    r"\def\noted#1#2{\begin{tabular}[t]{@{}r@{}}#1\\[-0.5ex]\scriptsize #2\end{tabular}}";

struct Layout<'a> {
    table: &'a Table,
    widths: Vec<f64>,
}

pub(super) fn write(table: &Table) -> String {
    let columns = table.header.len();
    let labels = (0..columns.min(MOST_LABELS)).take_while(|&it| table.holds_text(it)).count();
    let layout = Layout::new(table, labels);
    let mut boxes = vec![(Vec::new(), 0.0)];
    for block in layout.blocks(labels) {
        let block = Vec::from_iter((0..labels).chain(block));
        for (rows, lines) in layout.pages(&block) {
            if boxes
                .last()
                .is_some_and(|(held, used)| !held.is_empty() && used + lines > MOST_LINES)
            {
                boxes.push((Vec::new(), 0.0));
            }
            if let Some((held, used)) = boxes.last_mut() {
                held.push(layout.tabular(&block, rows));
                *used += lines;
            }
        }
    }
    let key = (!table.key.is_empty()).then(|| {
        let key = breakable(&table.key, LINE_WIDTH / 2.0);
        format!("\\parbox{{\\linewidth}}{{\\footnotesize\\raggedright {key}}}")
    });
    let boxed = |(held, _): (Vec<String>, f64)| {
        let parts = Vec::from_iter(held.into_iter().chain(key.clone()));
        let (parts, half) = (parts.join("\\\\ \\noalign{\\smallskip}\n"), GUTTER / 2.0);
        format!(
            "\\noindent{{\\small\\setlength{{\\tabcolsep}}{{{half}em}}%\n{NOTED}%\n\\begin{{tabular}}{{@{{}}c@{{}}}}\n{parts}\n\\end{{tabular}}}}%\n"
        )
    };
    latex::with_definitions(
        Vec::from_iter(boxes.into_iter().map(boxed)).join("\\par\\vspace{2ex}%\n"),
    )
}

impl<'a> Layout<'a> {
    fn new(table: &'a Table, labels: usize) -> Self {
        let body =
            |column: usize| table.rows.iter().map(|row| row[column].width()).fold(0.0, f64::max);
        let bodies = Vec::from_iter((0..table.header.len()).map(body));
        let natural = table.header.iter().zip(&bodies).map(|(name, body)| width(name).max(*body));
        let mut widths = Vec::from_iter(natural);
        if widths.iter().map(|width| width + GUTTER).sum::<f64>() - GUTTER > LINE_WIDTH {
            for (column, own) in widths.iter_mut().enumerate() {
                let word = table.header[column].split(' ').map(width).fold(0.0, f64::max);
                let needed = bodies[column].max(word.min(WIDEST_TEXT / 2.0)).max(NARROWEST_WRAPPED);
                *own = own.min(needed).min(if column < labels { LINE_WIDTH } else { WIDEST_TEXT });
            }
            let spare = LINE_WIDTH
                - (widths.len() - 1) as f64 * GUTTER
                - widths[labels..].iter().sum::<f64>();
            let least: f64 = widths[..labels].iter().map(|own| own.min(NARROWEST_LABEL)).sum();
            let room = if least <= spare {
                spare.max(0.0)
            } else {
                LABELS_WIDTH.min(WIDEST_TEXT * labels as f64)
            };
            // The widest labels give way first.
            while widths[..labels].iter().sum::<f64>() > room {
                let widest = widths[..labels].iter().fold(0.0, |a: f64, &b| a.max(b));
                widths[..labels].iter_mut().for_each(|own| *own = own.min(widest - 0.25));
            }
        }
        Self { table, widths }
    }

    /// The columns after the `labels`, in the fewest blocks that fit, as even as they can be.
    fn blocks(&self, labels: usize) -> Vec<Range<usize>> {
        let span =
            |columns: Range<usize>| self.widths[columns].iter().map(|it| it + GUTTER).sum::<f64>();
        let (room, end) = (LINE_WIDTH + GUTTER - span(0..labels), self.widths.len());
        let split = |most: usize| {
            let (mut blocks, mut start) = (Vec::new(), labels);
            for column in labels + 1..end {
                if column - start == most || span(start..column + 1) > room {
                    blocks.push(std::mem::replace(&mut start, column)..column);
                }
            }
            blocks.push(start..end);
            blocks
        };
        let fewest = split(usize::MAX);
        let even = split((end - labels).div_ceil(fewest.len()));
        if even.len() == fewest.len() { even } else { fewest }
    }

    /// The rows that go on each page with these `columns`, and the lines that they take there.
    fn pages(&self, columns: &[usize]) -> Vec<(Range<usize>, f64)> {
        // Wrapped lines are not full.
        let lines = |text: &str, column: usize| match width(text) / self.widths[column] {
            share if share > 1.0 => (1.25 * share).ceil(),
            _ => 1.0,
        };
        let tallest = |height: &dyn Fn(usize) -> f64| {
            columns.iter().map(|&it| height(it)).fold(0.0, f64::max)
        };
        let heading = 1.5 + tallest(&|column| lines(&self.table.header[column], column));
        let (mut pages, mut start, mut used) = (Vec::new(), 0, heading);
        for (index, row) in self.table.rows.iter().enumerate() {
            let height = tallest(&|column| {
                lines(&row[column].content, column) + f64::from(!row[column].note.is_empty())
            });
            if used + height > MOST_LINES && index > start {
                pages.push((start..index, used));
                (start, used) = (index, heading);
            }
            used += height;
        }
        pages.push((start..self.table.rows.len(), used));
        pages
    }

    fn tabular(&self, columns: &[usize], rows: Range<usize>) -> String {
        // The braces keep a row that opens with `[` or `*` from being read as part of the `\\`.
        let line = |cell: &dyn Fn(usize) -> String| {
            format!("{{}}{} \\\\", Vec::from_iter(columns.iter().map(|&it| cell(it))).join(" & "))
        };
        let alignment = |&column: &usize| if self.table.holds_text(column) { 'l' } else { 'r' };
        let alignment = String::from_iter(columns.iter().map(alignment));
        let heading = line(&|column| self.set(&self.table.header[column], 1.0, column, 'b'));
        let mut text = format!(
            "\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n\\toprule\n{heading}\n\\midrule\n"
        );
        for row in &self.table.rows[rows] {
            text += &line(&|column| self.cell(&row[column], column));
            text += "\n";
        }
        text + "\\bottomrule\n\\end{tabular}"
    }

    fn cell(&self, Cell { content, note, best, .. }: &Cell, column: usize) -> String {
        let content = match best {
            true => format!("\\textbf{{{}}}", self.set(content, BOLD, column, 't')),
            false => self.set(content, 1.0, column, 't'),
        };
        match note.as_str() {
            "" => content,
            note => format!("\\noted{{{content}}}{{{}}}", self.set(note, SMALL_PRINT, column, 't')),
        }
    }

    /// `text` in type of that `size`, wrapped if its `column` is narrower, with its top or its bottom
    /// `edge` on the row's line.
    fn set(&self, text: &str, size: f64, column: usize, edge: char) -> String {
        let room = self.widths[column] / size;
        if width(text) <= room + 1e-9 {
            return latex::text(text);
        }
        let side = if self.table.holds_text(column) { "raggedright" } else { "raggedleft" };
        format!("\\parbox[{edge}]{{{room:.1}em}}{{\\{side} {}\\strut}}", breakable(text, room))
    }
}

/// `text`, in which a word that is wider than `room` may break after its signs, or else where it must.
fn breakable(text: &str, room: f64) -> String {
    let word = |word: &str| {
        if width(word) <= room {
            return latex::text(word);
        }
        let mut pieces = Vec::new();
        for mut part in word.split_inclusive(['_', '=', ',', '/', '-', '(']) {
            while let Some((at, _)) = (part.char_indices().skip(1))
                .find(|&(at, next)| width(&part[..at + next.len_utf8()]) > room)
            {
                pieces.push(&part[..at]);
                part = &part[at..];
            }
            pieces.push(part);
        }
        Vec::from_iter(pieces.into_iter().map(latex::text)).join("\\allowbreak{}")
    };
    Vec::from_iter(text.split(' ').map(word)).join(" ")
}

impl Cell {
    fn width(&self) -> f64 {
        (width(&self.content) * if self.best { BOLD } else { 1.0 })
            .max(width(&self.note) * SMALL_PRINT)
    }
}
