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
mod records;
mod sheet;
mod table;
#[cfg(feature = "xlsx")]
mod workbook;

pub use count::{compact, counted, grouped};
pub use decimal::Marks;
pub use error::{Error, Result};
pub use file::{Line, Text};
pub use json::{check_format, plainly};
pub use name::normalised;
pub use records::CsvWriter;
pub use sheet::file_and_sheet;
pub use table::{Column, Row, Table};
