//! A file as decoded text, and errors that point into it.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::json::{check_format, plainly};
use crate::sheet::{self, Sheet, file_and_sheet};
#[cfg(feature = "xlsx")]
use crate::workbook::read as read_workbook;
use crate::{Error, Result, decimal, decode, normalised, parse_grouped};

/// The largest input file, in bytes.
pub(crate) const LARGEST_FILE: u64 = 1 << 30;

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// A decoded text file that knows its name, so that errors can point into it.
///
/// Its encoding is detected, and byte-order marks and all three kinds of line end are undone.
/// With the cargo feature `xlsx`, a sheet of a workbook is read as comma-separated text.
#[derive(Clone, Debug)]
pub struct Text {
    path: PathBuf,
    content: String,
    pub(crate) sheet: Option<Sheet>,
}

/// A line of a [`Text`], without the space around it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    /// The line's number in the file, from 1.
    pub number: usize,
    /// What the line holds.
    pub text: &'a str,
    file: &'a Path,
}

impl Text {
    /// Reads and decodes the file at `path`.
    ///
    /// `book.xlsx#Rooms` is a sheet of a workbook. With no sheet named, it is the first visible one
    /// that has content, and a warning on stderr names any others.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_sheet(path, &[])
    }

    /// As [`read`](Self::read), but if `path` is a workbook and names no sheet, this prefers one
    /// that goes by any of the `usual` names.
    pub fn read_sheet(path: impl AsRef<Path>, usual: &[&str]) -> Result<Self> {
        let path = path.as_ref();
        let (file, named) = file_and_sheet(path);
        let bytes = read_bytes(&file).map_err(|error| error.in_file(&file))?;
        if sheet::is_workbook(&bytes) {
            return read_workbook(&file, &bytes, named, usual);
        }
        if named.is_some() {
            return Err(Error::input("this is not a workbook, so it has no sheets").in_file(file));
        }
        Self::decode(path, bytes)
    }

    /// Decodes `bytes` as the content of a file called `name`.
    pub fn decode(name: impl Into<PathBuf>, bytes: Vec<u8>) -> Result<Self> {
        let path = name.into();
        let content = decode::decode(bytes).map_err(|error| error.in_file(&path))?;
        Ok(Self::new(path, content))
    }

    /// Text that is already in memory, with the name that errors give it.
    pub fn new(name: impl Into<PathBuf>, content: impl Into<String>) -> Self {
        let mut content = decode::unify_line_ends(content.into());
        if content.starts_with(BYTE_ORDER_MARK) {
            content.remove(0);
        }
        Self { path: name.into(), content, sheet: None }
    }

    /// This text with every name in it [`normalised`].
    pub fn normalised(&self) -> Cow<'_, Self> {
        match normalised(&self.content) {
            Cow::Borrowed(_) => Cow::Borrowed(self),
            Cow::Owned(content) => {
                Cow::Owned(Self { path: self.path.clone(), content, sheet: self.sheet.clone() })
            }
        }
    }

    /// This text with one tab between its words, so that a [`Table`](crate::Table) takes them for
    /// cells. Quotes hold a cell together, and so does the no-break space in a number.
    pub fn tab_separated(&self) -> Self {
        let mut content = String::with_capacity(self.content.len());
        for line in self.content.lines().map(str::trim) {
            let mut is_quoted = false;
            for (at, letter) in line.char_indices() {
                is_quoted ^= letter == '"';
                if is_quoted || !letter.is_whitespace() || decimal::joins_digits(line, at) {
                    content.push(letter);
                } else if !content.ends_with('\t') {
                    content.push('\t');
                }
            }
            content.push('\n');
        }
        Self::new(&self.path, content)
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The name of the sheet that this is, if the file is a workbook.
    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_ref().map(|sheet| sheet.name.as_str())
    }

    /// The names of the visible sheets, if the file is a workbook.
    pub fn sheets(&self) -> &[String] {
        self.sheet.as_ref().map_or(&[], |sheet| &sheet.visible)
    }

    /// The whole text, with `\n` line ends.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// The lines that are not blank.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        let line = |(index, text): (usize, _)| Line {
            number: index + 1,
            text: str::trim(text),
            file: &self.path,
        };
        self.content.lines().enumerate().map(line).filter(|line| !line.text.is_empty())
    }

    /// The words between white space, each with its line.
    pub fn words(&self) -> impl Iterator<Item = (&str, Line<'_>)> + Clone {
        self.lines().flat_map(|line| line.text.split_whitespace().map(move |word| (word, line)))
    }

    /// An input error about the file as a whole.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).in_file(&self.path)
    }

    /// An input error that points at line `number`, from 1.
    pub fn error_on_line(&self, number: usize, message: impl Into<String>) -> Error {
        let text = self.content.lines().nth(number.saturating_sub(1)).unwrap_or_default();
        self.error(message).on_line(number, text)
    }

    /// An input error that points at the line which holds byte `offset` of the content.
    pub fn error_at(&self, offset: usize, message: impl Into<String>) -> Error {
        self.place(offset, Error::input(message))
    }

    /// Makes `error` point at the line which holds byte `offset` of the content.
    pub fn place(&self, offset: usize, error: Error) -> Error {
        let index = self.content.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let text = self.content.lines().nth(index).unwrap_or_default();
        error.in_file(&self.path).on_line(index + 1, text)
    }

    /// An input error that points at the last line, for a file that ends too soon.
    pub fn error_at_end(&self, message: impl Into<String>) -> Error {
        self.error_at(self.content.trim_end().len(), message)
    }

    /// Parses the text as JSON.
    pub fn json<T: serde::de::DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(&self.content).map_err(|cause| self.json_error(&cause))
    }

    /// An input error that points at the place where the text failed to parse as JSON.
    pub fn json_error(&self, cause: &serde_json::Error) -> Error {
        let message = match cause.column() {
            0 => plainly(cause),
            column => format!("{}, at column {column}", plainly(cause)),
        };
        self.error_on_line(cause.line().max(1), message)
    }

    /// Parses a JSON file that heurikit stored, in a `format` up to `newest`. `what` names the kind
    /// of file, as in "the result".
    pub fn stored<T: serde::de::DeserializeOwned>(&self, what: &str, newest: u32) -> Result<T> {
        check_format(self.content.as_bytes(), what, newest).map_err(|error| {
            self.json::<serde::de::IgnoredAny>().err().unwrap_or(error.in_file(&self.path))
        })?;
        self.json()
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::input(format!("cannot read the file: {cause}"));
    let too_large = || Error::input("the file is larger than the limit of 1 GiB");
    let file = std::fs::File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > LARGEST_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let read = file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if read as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

#[cfg(not(feature = "xlsx"))]
fn read_workbook(file: &Path, _: &[u8], _: Option<String>, _: &[&str]) -> Result<Text> {
    let help = "save the sheet as CSV, or add \"xlsx\" to the features of heurikit in Cargo.toml";
    Err(Error::input("this build reads no workbooks").in_file(file).help(help))
}

impl Line<'_> {
    /// An input error that points at this line.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).in_file(self.file).on_line(self.number, self.text)
    }

    /// Parses a `word` of this line; `what` completes "expected ...".
    pub fn parse<T: FromStr>(&self, word: &str, what: &str) -> Result<T> {
        parse_grouped(word).ok_or_else(|| self.unexpected(word, what))
    }

    /// Parses a `word` of this line as a finite number; `what` completes "expected ...".
    pub fn finite(&self, word: &str, what: &str) -> Result<f64> {
        let number: f64 = self.parse(word, what)?;
        if number.is_finite() { Ok(number) } else { Err(self.unexpected(word, what)) }
    }

    fn unexpected(&self, word: &str, what: &str) -> Error {
        self.error(format!("expected {what}, found `{word:.40}`"))
    }
}
