//! Reads numbers written with a decimal point or a decimal comma, and with grouped thousands.

use std::borrow::Cow;
use std::str::FromStr;

use crate::{Error, Result};

const NO_BREAK_SPACES: [char; 4] = ['\u{a0}', '\u{202f}', '\u{2009}', '\u{2007}'];

/// Whether `mark` groups digits wherever it is used, unlike the point and the comma.
fn only_groups(mark: char) -> bool {
    NO_BREAK_SPACES.contains(&mark) || [' ', '\'', '’'].contains(&mark)
}

/// Whether a no-break space at byte `at` stands between a digit and a group of three.
pub(crate) fn joins_digits(line: &str, at: usize) -> bool {
    let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    line[at..].strip_prefix(NO_BREAK_SPACES).is_some_and(|rest| digits(rest) == 3)
        && line[..at].ends_with(|before: char| before.is_ascii_digit())
}

/// Whether `whole` is digits in groups, as in `1,200,000` or India's `12,00,000`.
fn is_grouped(whole: &str, mark: impl Fn(char) -> bool) -> bool {
    let groups: Vec<&str> = whole.trim_start_matches(['+', '-']).split(mark).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let all_of = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && first.starts_with(|digit| digit != '0')
        && last.len() == 3
        && (all_of(3) || all_of(2))
}

/// `cell` with `-` for a typeset minus, and without the spaces or apostrophes that group its digits.
fn ungrouped(cell: &str) -> Cow<'_, str> {
    if !cell.contains(|mark| only_groups(mark) || mark == '−') {
        return cell.into();
    }
    let cell = cell.replace('−', "-");
    let (whole, rest) = cell.split_at(cell.find(['.', ',']).unwrap_or(cell.len()));
    if is_grouped(whole, only_groups) { whole.replace(only_groups, "") + rest } else { cell }.into()
}

/// Parses a number whose digits may be grouped by spaces or apostrophes, as in `1 200`.
pub fn parse_grouped<T: FromStr>(word: &str) -> Option<T> {
    word.parse().ok().or_else(|| ungrouped(word).parse().ok())
}

/// Whether `cell` is meant as a number, whatever its marks stand for.
pub fn is_numeric(cell: &str) -> bool {
    ungrouped(cell).replace(['.', ','], "").parse::<f64>().is_ok()
}

/// Which decimal marks a table is known to use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecimalMarks {
    point: bool,
    comma: bool,
}

/// Why a cell gives no number.
enum Unreadable {
    NotANumber,
    /// Its one mark may be a decimal mark or may group thousands.
    Ambiguous,
}

impl DecimalMarks {
    /// Learns from the `cells` that can be read only one way; failing those, from the separator,
    /// since spreadsheets write semicolons where the comma is the decimal mark.
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>, separator: char) -> Self {
        let mut marks = Self::default();
        for cell in cells {
            let plain = |mark| read_with(cell, mark).is_some() && cell.contains(mark);
            marks.point = marks.point || plain('.') && read_with(cell, ',').is_none();
            marks.comma = marks.comma || plain(',') && read_with(cell, '.').is_none();
        }
        if !marks.point && !marks.comma {
            marks = Self { point: separator != ';', comma: separator == ';' };
        }
        marks
    }

    /// With the point as a decimal mark too, as in the numbers of a workbook.
    pub(crate) fn with_point(self) -> Self {
        Self { point: true, ..self }
    }

    /// The finite number in `cell`. `error` gives a message its place in the file.
    pub(crate) fn number(self, cell: &str, error: impl FnOnce(String) -> Error) -> Result<f64> {
        self.read(cell).map_err(|cause| match cause {
            Unreadable::NotANumber => error(format!("expected a number, found `{cell:.40}`")),
            Unreadable::Ambiguous => {
                error(format!("`{cell}` may have a decimal mark or a thousands mark"))
                    .help("leave out a thousands mark, or add a 0 after the decimals")
            }
        })
    }

    /// The finite number in `cell`, if it is one beyond doubt.
    pub(crate) fn lenient(self, cell: &str) -> Option<f64> {
        self.read(cell).ok()
    }

    fn read(self, cell: &str) -> Result<f64, Unreadable> {
        if !cell.contains(['.', ',']) {
            return read_with(cell, '.').ok_or(Unreadable::NotANumber);
        }
        match (read_with(cell, '.'), read_with(cell, ',')) {
            (None, None) => Err(Unreadable::NotANumber),
            (Some(number), None) | (None, Some(number)) => Ok(number),
            (Some(number), _) if cell.contains('.') && self.point => Ok(number),
            (_, Some(number)) if cell.contains(',') && self.comma && !self.point => Ok(number),
            _ => Err(Unreadable::Ambiguous),
        }
    }
}

/// The number in `cell` if `mark` is the decimal mark and the other one groups thousands.
fn read_with(cell: &str, mark: char) -> Option<f64> {
    let grouping = if mark == '.' { ',' } else { '.' };
    if cell.contains(grouping) && cell.contains(only_groups) {
        return None;
    }
    let cell = &*ungrouped(cell);
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    let is_sound = !whole.contains(grouping) || is_grouped(whole, |mark| mark == grouping);
    if fraction.contains(grouping) || !is_sound {
        return None;
    }
    let number: f64 = if cell.contains([grouping, ',']) {
        cell.replace(grouping, "").replace(',', ".").parse().ok()?
    } else {
        cell.parse().ok()?
    };
    number.is_finite().then_some(number)
}
