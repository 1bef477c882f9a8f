//! Reads text, CSV and workbooks as people save them.
//!
//! A fault in a file is an [`Error`] that names its line. This is heurikit's lowest crate, so the
//! others use that type for all their errors.

mod count;
mod decimal;
mod decode;
mod error;
mod file;
mod json;
mod name;
mod naming;
#[cfg(feature = "xlsx")]
mod package;
mod records;
mod roster;
mod sheet;
mod table;
mod totals;
#[cfg(feature = "xlsx")]
mod workbook;

pub use count::{compact, counted, grouped};
pub use decimal::{is_numeric, parse_grouped};
pub use error::{Error, Result};
pub use file::{Line, Text};
pub use json::{check_format, plainly};
pub use name::{folded, letters, normalised, title_words};
pub use naming::{LINK_ENDS, Label, LabelColumns, is_identifier};
pub use records::CsvWriter;
pub use roster::Roster;
pub use sheet::{file_and_sheet, is_error_value};
pub use table::{Column, Row, Table};
pub use totals::is_total;
