//! The log of evaluations: a CSV file with a row for each, numbered as the budget counts them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::base::text::CsvWriter;
use crate::base::{Error, Result};
use crate::model::columns::{Cell, Columns, Header};
use crate::model::{AnySolution, BoundProblem, Score};

/// The bytes of rows that a task holds in memory. More wait on disk for their turn.
const MOST_HELD: usize = 1 << 16;

pub(crate) struct Log {
    path: PathBuf,
    out: BufWriter<File>,
    columns: Columns,
    /// Where the rows of long tasks wait; it exists only while some do.
    overflow: Mutex<Option<File>>,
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
        let (columns, mut header) = (Columns::of(problem), Header::default());
        header.add("", ["evaluation"]);
        header.add_score(problem);
        header.add_variables(Some(&columns), problem);
        header.add("model.", ["outputs"]);
        let mut csv = CsvWriter::new();
        csv.row(&header.names);
        let header = csv.finish();
        let open = || {
            let mut file = File::options().read(true).append(true).create(true).open(path)?;
            let kept = length_up_to(evaluations, &header, &mut BufReader::new(&file))?;
            File::options().write(true).open(path)?.set_len(kept)?;
            file.write_all(if kept == 0 { header.as_bytes() } else { &[] }).map(|()| file)
        };
        let out =
            BufWriter::with_capacity(MOST_HELD, open().map_err(|cause| failure(path, cause))?);
        let log = Self { path: path.to_owned(), out, columns, overflow: Mutex::default() };
        let _ = std::fs::remove_file(log.overflow_path());
        Ok(log)
    }

    fn overflow_path(&self) -> PathBuf {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        self.path.with_file_name(format!(".{name}.0.partial"))
    }

    pub(super) fn add(
        &self,
        rows: &mut Rows,
        number: u64,
        solution: &AnySolution,
        score: &Score,
        problem: &BoundProblem,
    ) -> Result<()> {
        let (mut csv, blanks) = (CsvWriter::new(), |count| std::iter::repeat_n("", count));
        match score.is_failed() {
            true => csv.cells(blanks(score.costs().len() + 1)),
            false => csv.cells(problem.natural(score)).cell(score.violation()),
        };
        csv.cells(self.columns.cells(&problem.encode(solution))).cells(score.constraints());
        csv.cells(blanks(problem.constraints().len().saturating_sub(score.constraints().len())));
        csv.row([Cell(score.outputs().cloned().map(Into::into).as_ref())]);
        let row = csv.finish();
        rows.held.extend([number, row.len() as u64].map(u64::to_le_bytes).as_flattened());
        rows.held.extend(row.as_bytes());
        if rows.held.len() >= MOST_HELD {
            self.set_aside(rows).map_err(|cause| failure(&self.path, cause))?;
        }
        Ok(())
    }

    fn set_aside(&self, rows: &mut Rows) -> io::Result<()> {
        let mut overflow = self.overflow.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *overflow {
            Some(file) => file,
            none => {
                let file = File::options()
                    .read(true)
                    .append(true)
                    .create(true)
                    .open(self.overflow_path())?;
                // The lock tells it from a file that a killed run has left.
                let _ = file.try_lock();
                none.insert(file)
            }
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(&rows.held)?;
        rows.on_disk.push((start, rows.held.len()));
        rows.held.clear();
        Ok(())
    }

    /// Writes the `rows` of a task that began after `before` evaluations.
    pub(super) fn take_in(&mut self, rows: Rows, before: u64) -> Result<()> {
        let (out, overflow) =
            (&mut self.out, self.overflow.get_mut().unwrap_or_else(PoisonError::into_inner));
        let mut write = || {
            if let Some(file) = overflow {
                for &(start, length) in &rows.on_disk {
                    let mut bytes = vec![0; length];
                    file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes))?;
                    write_rows(&bytes, before, out)?;
                }
            }
            write_rows(&rows.held, before, out)
        };
        write().map_err(|cause| failure(&self.path, cause))
    }

    /// Ends a batch, all of whose tasks have been taken in.
    pub(super) fn flush(&mut self) -> Result<()> {
        if self.overflow.get_mut().unwrap_or_else(PoisonError::into_inner).take().is_some() {
            let _ = std::fs::remove_file(self.overflow_path());
        }
        self.out.flush().map_err(|cause| failure(&self.path, cause))
    }

    /// Makes the rows so far as safe as the checkpoint that counts them.
    pub(crate) fn sync(&self) {
        let _ = self.out.get_ref().sync_data();
    }
}

fn write_rows(mut bytes: &[u8], before: u64, out: &mut impl Write) -> io::Result<()> {
    while let ([number, length, ..], _) = bytes.as_chunks() {
        let (row, rest) = bytes[16..].split_at(u64::from_le_bytes(*length) as usize);
        write!(out, "{},", before + u64::from_le_bytes(*number))?;
        out.write_all(row)?;
        bytes = rest;
    }
    Ok(())
}

/// The length of `header` and the whole rows of the first `evaluations`; 0 under another header.
fn length_up_to(evaluations: u64, header: &str, log: &mut impl BufRead) -> io::Result<u64> {
    let (mut length, mut row) = (0, Vec::new());
    while log.read_until(b'\n', &mut row)? > 0 {
        // A line may end within quotes.
        if row.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
            continue;
        }
        let first =
            row.split(|&byte| byte == b',').next().and_then(|cell| str::from_utf8(cell).ok());
        let is_counted =
            first.and_then(|cell| cell.parse().ok()).is_some_and(|it: u64| it <= evaluations);
        if !(if length == 0 {
            row == header.as_bytes()
        } else {
            is_counted && row.ends_with(b"\n")
        }) {
            break;
        }
        length += row.len() as u64;
        row.clear();
    }
    Ok(length)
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
            let kept = length_up_to(10, rows[0], &mut &rows.concat().as_bytes()[..cut]).unwrap();
            assert_eq!(Some(kept as usize), ends.iter().copied().rfind(|&end| end <= cut));
        }
    }
}
