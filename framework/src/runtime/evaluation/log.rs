//! The log of evaluations: a CSV file with a row for each, numbered as the budget counts them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::lock;
use crate::base::text::{CsvWriter, copy_aside};
use crate::base::{Error, Result};
use crate::model::Score;
use crate::runtime::columns::{ColumnNames, Columns, CsvCell};
use crate::runtime::{AnySolution, BoundProblem};

/// The bytes of rows that a task holds in memory. More wait on disk for their turn.
const MOST_HELD: usize = 1 << 16;

pub(crate) struct Log {
    path: PathBuf,
    columns: Columns,
    files: Mutex<Files>,
}

struct Files {
    out: BufWriter<File>,
    /// The number of the last row that is in its place.
    last: u64,
    /// Where the rows begin that were written ahead, and how many there are.
    ahead: Option<(u64, u64)>,
    /// Where the rows of long tasks wait; it exists only while some do.
    overflow: Option<File>,
}

/// One task's rows, each as its number in the task, its length and its text.
#[derive(Default)]
pub(super) struct Rows {
    /// The start and the length of each run of them in the overflow file.
    on_disk: Vec<(u64, usize)>,
    held: Vec<u8>,
}

impl Log {
    /// Opens the log of a run that has done so many `evaluations`. Rows beyond them are of work
    /// that a checkpoint did not hold, and is about to be done again.
    pub(crate) fn open(path: &Path, evaluations: u64, problem: &BoundProblem) -> Result<Self> {
        let (columns, mut header) = (Columns::of(problem), ColumnNames::default());
        header.add("", ["evaluation"]);
        header.add_score(problem);
        header.add_variables(Some(&columns), problem);
        header.add("model.", ["outputs"]);
        let mut csv = CsvWriter::new();
        csv.row(&header.names);
        let header = csv.finish();
        let open = || {
            let mut file = open(path)?;
            let (kept, is_edited) = length_up_to(evaluations, &header, &mut BufReader::new(&file))?;
            if is_edited && evaluations > 0 {
                let (folder, name) =
                    (path.with_file_name(""), path.file_name().unwrap_or_default());
                copy_aside(&folder, &name.to_string_lossy()).map_err(io::Error::other)?;
            }
            cut(path, kept)?;
            file.write_all(if kept == 0 { header.as_bytes() } else { &[] }).map(|()| file)
        };
        let out =
            BufWriter::with_capacity(MOST_HELD, open().map_err(|cause| failure(path, cause))?);
        let files = Mutex::new(Files { out, last: evaluations, ahead: None, overflow: None });
        let log = Self { path: path.to_owned(), columns, files };
        let _ = std::fs::remove_file(log.overflow_path());
        Ok(log)
    }

    fn overflow_path(&self) -> PathBuf {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.path.with_file_name(format!(".{name}.waiting"))
    }

    /// The row of an evaluation, from its second cell.
    fn row(&self, solution: &AnySolution, score: &Score, problem: &BoundProblem) -> String {
        let (mut csv, blanks) = (CsvWriter::new(), |count| std::iter::repeat_n("", count));
        match score.is_failed() {
            true => csv.cells(blanks(score.costs().len() + 1)),
            false => csv.cells(problem.natural(score)).cell(score.violation()),
        };
        csv.cells(self.columns.cells(&problem.encode(solution))).cells(score.constraints());
        csv.cells(blanks(problem.constraints().len().saturating_sub(score.constraints().len())));
        csv.row([CsvCell(score.outputs().cloned().map(Into::into).as_ref())]);
        csv.finish()
    }

    fn write(&self, write: impl FnOnce(&mut Files) -> io::Result<()>) -> Result<()> {
        write(&mut lock(&self.files)).map_err(|cause| failure(&self.path, cause))
    }

    /// Writes the row of a costly evaluation as it comes, so that a kill does not lose it. When its
    /// batch ends, the rows in their proper order take the place of these.
    pub(super) fn write_ahead(
        &self,
        solution: &AnySolution,
        score: &Score,
        problem: &BoundProblem,
    ) -> Result<()> {
        let row = self.row(solution, score, problem);
        self.write(|Files { out, last, ahead, .. }| {
            let (_, count) = match ahead {
                Some(ahead) => ahead,
                None => ahead.insert((out.get_ref().metadata()?.len(), 0)),
            };
            *count += 1;
            write!(out, "{},{row}", *last + *count).and_then(|()| out.flush())
        })
    }

    pub(super) fn add(
        &self,
        rows: &mut Rows,
        number: u64,
        solution: &AnySolution,
        score: &Score,
        problem: &BoundProblem,
    ) -> Result<()> {
        let row = self.row(solution, score, problem);
        rows.held.extend([number, row.len() as u64].map(u64::to_le_bytes).as_flattened());
        rows.held.extend(row.as_bytes());
        if rows.held.len() < MOST_HELD { Ok(()) } else { self.write(|it| self.set_aside(rows, it)) }
    }

    fn set_aside(&self, rows: &mut Rows, files: &mut Files) -> io::Result<()> {
        let file = match &mut files.overflow {
            Some(file) => file,
            none => none.insert(open(&self.overflow_path())?),
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(&rows.held)?;
        rows.on_disk.push((start, rows.held.len()));
        rows.held.clear();
        Ok(())
    }

    /// Writes the `rows` of a task that began after `before` evaluations.
    pub(super) fn take_in(&self, rows: Rows, before: u64) -> Result<()> {
        self.write(|files| {
            files.drop_ahead(&self.path)?;
            for &(start, length) in &rows.on_disk {
                let mut bytes = vec![0; length];
                if let Some(file) = &mut files.overflow {
                    file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes))?;
                }
                files.write_rows(&bytes, before)?;
            }
            files.write_rows(&rows.held, before)
        })
    }

    /// Ends a batch, all of whose tasks have been taken in.
    pub(super) fn flush(&self) -> Result<()> {
        self.write(|files| {
            if files.overflow.take().is_some() {
                let _ = std::fs::remove_file(self.overflow_path());
            }
            files.drop_ahead(&self.path).and_then(|()| files.out.flush())
        })
    }

    /// Makes the rows so far as safe as the checkpoint that counts them.
    pub(crate) fn sync(&self) {
        let _ = lock(&self.files).out.get_ref().sync_data();
    }
}

impl Files {
    fn drop_ahead(&mut self, path: &Path) -> io::Result<()> {
        self.ahead.take().map_or(Ok(()), |(start, _)| cut(path, start))
    }

    fn write_rows(&mut self, mut bytes: &[u8], before: u64) -> io::Result<()> {
        while let ([number, length, ..], _) = bytes.as_chunks() {
            let (row, rest) = bytes[16..].split_at(u64::from_le_bytes(*length) as usize);
            self.last = before + u64::from_le_bytes(*number);
            write!(self.out, "{},", self.last)?;
            self.out.write_all(row)?;
            bytes = rest;
        }
        Ok(())
    }
}

fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).append(true).create(true).open(path)
}

/// Not every system can shorten a file that is open for appending.
fn cut(path: &Path, length: u64) -> io::Result<()> {
    File::options().write(true).open(path)?.set_len(length)
}

/// The length of `header` and the whole rows of the first `evaluations`; 0 under another header.
/// And whether what follows is something that no run has written.
fn length_up_to(evaluations: u64, header: &str, log: &mut impl BufRead) -> io::Result<(u64, bool)> {
    let (mut length, mut row) = (0, Vec::new());
    while log.read_until(b'\n', &mut row)? > 0 {
        // A line may end within quotes.
        if row.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
            continue;
        }
        let first =
            row.split(|&byte| byte == b',').next().and_then(|cell| str::from_utf8(cell).ok());
        let number: Option<u64> = first.and_then(|cell| cell.parse().ok());
        let is_ours = if length == 0 { row == header.as_bytes() } else { number.is_some() };
        let is_whole = row.ends_with(b"\n");
        if !(is_ours && is_whole && number <= Some(evaluations)) {
            return Ok((length, is_whole && !is_ours));
        }
        length += row.len() as u64;
        row.clear();
    }
    Ok((length, false))
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::failure(format!("cannot write the log of evaluations: {cause}")).in_file(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_cut_anywhere_keeps_its_whole_rows() {
        let rows = ["n,x\n", "1,a\n", "2,\"b\n9,c\"\n", "10,d\n", "11,e\n"];
        let ends: Vec<usize> = (0..=4).map(|count| rows[..count].concat().len()).collect();
        for cut in 0..=rows.concat().len() {
            let (kept, is_edited) =
                length_up_to(10, rows[0], &mut &rows.concat().as_bytes()[..cut]).unwrap();
            assert!(!is_edited);
            assert_eq!(Some(kept as usize), ends.iter().copied().rfind(|&end| end <= cut));
        }
    }
}
