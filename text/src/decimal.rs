//! Reads numbers written with a decimal point or a decimal comma, and with grouped thousands.

use crate::{Error, Result};

/// Which decimal marks a table is known to use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    point: bool,
    comma: bool,
}

/// Why a cell gives no number.
enum Unreadable {
    NotANumber,
    /// Its one mark may be a decimal mark or may group thousands.
    Ambiguous,
}

impl Marks {
    /// Learns from the `cells` that can be read only one way; failing those, from the separator,
    /// since spreadsheets write semicolons where the comma is the decimal mark.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, separator: char) -> Self {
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
    pub fn number(self, cell: &str, error: impl FnOnce(String) -> Error) -> Result<f64> {
        self.read(cell).map_err(|cause| match cause {
            Unreadable::NotANumber => error(format!("expected a number, found `{cell:.40}`")),
            Unreadable::Ambiguous => {
                error(format!("`{cell}` may have a decimal mark or a thousands mark"))
                    .help("leave out a thousands mark, or add a 0 after the decimals")
            }
        })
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
    let (whole, fraction) = cell.split_once(mark).unwrap_or((cell, ""));
    if fraction.contains(grouping) {
        return None;
    }
    if let Some((first, groups)) = whole.trim_start_matches(['+', '-']).split_once(grouping) {
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
        if !leads || !groups.split(grouping).all(|group| group.len() == 3 && digits(group)) {
            return None;
        }
    }
    let number: f64 = if cell.contains([grouping, ',']) {
        cell.replace(grouping, "").replace(',', ".").parse().ok()?
    } else {
        cell.parse().ok()?
    };
    number.is_finite().then_some(number)
}
