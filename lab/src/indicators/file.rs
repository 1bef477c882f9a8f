//! Reads files of points: our `front.csv`, and the plain lists that other tools write.

use std::path::Path;

use heurikit_framework::Result;
use heurikit_framework::text::{Line, Table, Text};

use super::Points;

/// The points of a file, a line each.
///
/// Values are separated by white space, commas or semicolons, and a header may name them. In a
/// file without a header, blank lines and lines that start with `#` divide the points into sets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointFile {
    /// The objectives' names; none if the file has no header.
    pub names: Vec<String>,
    /// All the points, in the file's order.
    pub points: Points,
    /// The index of each set's first point.
    starts: Vec<usize>,
}

impl PointFile {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(&Text::read(path)?)
    }

    /// Reads `text`, which must hold at least one point.
    pub fn parse(text: &Text) -> Result<Self> {
        let blank = |line: &Line| line.text.chars().all(|c| ",;\t ".contains(c));
        let lines = text.lines().filter(|line| !line.text.starts_with('#') && !blank(line));
        let lines: Vec<Line> = lines.collect();
        let empty =
            || text.error("the file holds no points").help("write a line of numbers a point");
        let separator = Separator::of(lines.last().ok_or_else(empty)?.text);
        let is_point = |line: &Line| separator.cells(line.text).next().is_some_and(is_numeric);
        let first = lines.iter().position(is_point).ok_or_else(empty)?;
        let Some(header) = lines[..first].last().filter(|line| !line.text.starts_with("sep="))
        else {
            return Self::from_lines(text, Vec::new(), &lines[first..], separator);
        };
        let cells: Vec<&str> = separator.cells(header.text).collect();
        if !cells[0].is_empty() && cells.iter().any(|cell| is_numeric(cell)) {
            let message = "this line is neither a point nor a header: it mixes names and numbers";
            return Err(header.error(message).help("start a comment with `#`"));
        }
        if separator == Separator::Space && !header.text.contains('\t') {
            let names = cells.into_iter().map(str::to_owned).collect();
            return Self::from_lines(text, names, &lines[first..], separator);
        }
        Self::from_table(text, header)
    }

    /// The sets of the file, in order.
    pub fn sets(&self) -> impl Iterator<Item = Points> {
        let ends = self.starts.iter().skip(1).copied().chain([self.points.len()]);
        self.starts.iter().zip(ends).map(|(&start, end)| self.points.picked(start..end))
    }

    fn from_table(text: &Text, header: &Line) -> Result<Self> {
        let table = Table::read(text, &[])?;
        if table.header().line() != header.number {
            let error = header.error("this header does not have a name for each value of a point");
            return Err(
                error.help("start a comment with `#`, and put quotes around a decimal comma")
            );
        }
        // pandas and R write row numbers in a first column that has no name.
        let columns: Vec<_> = table.columns().skip_while(|(_, name)| name.is_empty()).collect();
        let cells = table.rows().flat_map(|row| columns.iter().map(move |&(at, _)| row.number(at)));
        let points = Points::new(columns.len(), cells.collect::<Result<_>>()?);
        Ok(Self {
            names: columns.iter().map(|&(_, name)| name.to_owned()).collect(),
            points: points.map_err(|error| error.in_file(text.path()))?,
            starts: vec![0],
        })
    }

    fn from_lines(
        text: &Text,
        names: Vec<String>,
        lines: &[Line],
        separator: Separator,
    ) -> Result<Self> {
        let (width, model) = match names.len() {
            0 => (separator.cells(lines[0].text).count(), "the first point"),
            width => (width, "the header"),
        };
        let decimal_comma = has_decimal_commas(lines, separator)?;
        let (mut values, mut starts) = (Vec::new(), Vec::new());
        for (index, line) in lines.iter().enumerate() {
            if index == 0 || line.number > lines[index - 1].number + 1 {
                starts.push(index);
            }
            for cell in separator.cells(line.text) {
                values.push(if decimal_comma {
                    line.finite(&cell.replace(',', "."), "a finite number")?
                } else {
                    line.finite(cell, "a finite number")?
                });
            }
            let found = values.len() - index * width;
            if found != width {
                return Err(
                    line.error(format!("this point has {found} values and {model} {width}"))
                );
            }
        }
        let points = Points::new(width, values).map_err(|error| error.in_file(text.path()))?;
        Ok(Self { names, points, starts })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Space,
    Mark(char),
}

impl Separator {
    /// The separator of a line of numbers. In `1,5 2,5` the commas are decimal marks.
    fn of(line: &str) -> Self {
        let words = || line.split_whitespace();
        let spaced = words().nth(1).is_some()
            && words().all(|word| !word.starts_with(',') && !word.ends_with(','));
        match (line.contains(';'), line.contains(',') && !spaced) {
            (true, _) => Self::Mark(';'),
            (false, true) => Self::Mark(','),
            (false, false) => Self::Space,
        }
    }

    /// The cells of a line, up to a comment.
    fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        let separates = move |c: char| match self {
            Self::Space => c.is_whitespace(),
            Self::Mark(mark) => c == mark,
        };
        let line = line.split_once(" #").map_or(line, |(cells, _)| cells);
        let cells = line.trim_end_matches(|c| separates(c) || c == ' ').split(separates);
        let cells = cells.filter(move |cell| self != Self::Space || !cell.is_empty());
        cells.map(|cell| cell.trim().trim_matches('"'))
    }
}

fn is_numeric(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() || cell.replace('.', "").replace(',', ".").parse::<f64>().is_ok()
}

/// Whether the cells have decimal commas; an error where a comma may as well group thousands.
fn has_decimal_commas(lines: &[Line], separator: Separator) -> Result<bool> {
    let with = |mark: char| {
        let marked = lines.iter().filter(move |line| line.text.contains(mark));
        let cells = marked.flat_map(move |line| separator.cells(line.text).map(move |c| (line, c)));
        cells.filter(move |(_, cell)| cell.contains(mark))
    };
    let Some((line, cell)) = with(',').next() else {
        return Ok(false);
    };
    let may_group = |cell: &str| {
        let (whole, rest) = cell.trim_start_matches('-').split_once(',').unwrap_or_default();
        whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3
    };
    let doubtful = separator == Separator::Space && with(',').all(|(_, cell)| may_group(cell));
    if doubtful || with('.').next().is_some() {
        let message = format!("the comma in `{cell:.40}` may be a decimal mark or a separator");
        return Err(line.error(message).help("use one decimal mark, and no thousands marks"));
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;

    use super::*;

    const FORMS: [&str; 11] = [
        "1.5 -2\n3 4e1\n",
        "# run 1\n  1.5\t-2 \r\n\r\n# run 2\r\n3   40 # last\r\n",
        "1.5,-2\n3,40",
        "1.5, -2,\n3, 40,\n,,\n",
        "sep=;\n1,5;-2\n3;40\n",
        "1,5 -2\n3 40,0\n",
        "cost time\n1.5 -2\n3 40\n",
        "cost,\"time, total\"\n1.5,-2\n3,40\n",
        "Front of 2025\n\ncost;time\n1,5;-2\n3;40\n",
        "total cost\ttime\n1.5\t-2\n3\t40\n",
        ",0,1\n0,1.5,-2\n1,3,40\n",
    ];

    fn parse(content: &str) -> Result<PointFile> {
        PointFile::parse(&Text::new("front", content))
    }

    #[test]
    fn every_form_gives_the_same_points() {
        let expected = Points::from_rows([[1.5, -2.0], [3.0, 40.0]]).unwrap();
        for content in FORMS {
            assert_eq!(parse(content).unwrap().points, expected, "{content}");
        }
        assert_eq!(parse(FORMS[7]).unwrap().names, ["cost", "time, total"]);
        let sizes: Vec<_> =
            parse("#\n1\n2\n\n\n3\n#\n4").unwrap().sets().map(|s| s.len()).collect();
        assert_eq!(sizes, [2, 1, 1]);
    }

    #[test]
    fn faults_name_their_line() {
        for (content, expected) in [
            ("# nothing", "front: the file holds no points"),
            ("cost,time\n", "front: the file holds no points"),
            ("1 2\n3\n4 5", "front:2: this point has 1 values"),
            ("1\n2 3\n4 5", "front:2: this point has 2 values"),
            ("nan 2\n3 4", "front:1: expected a finite number"),
            ("1,2\n3,,4", "front:2: expected a finite number"),
            ("l.5 2\n3 4", "front:1: this line is neither"),
            ("cost\n1,5\n2,5", "front:1: this header does not"),
            ("a,b\n1,2\n3,inf", "front:3: column `b`"),
            ("1,200 3\n4 5,000", "front:1: the comma in `1,200`"),
        ] {
            let message = parse(content).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{content}: {message}");
        }
    }

    #[test]
    fn damaged_files_never_panic() {
        let rng = &mut Rng::new(1);
        let alphabet: Vec<char> = "01.,;\t \n\"#-eé\u{a0}".chars().collect();
        for _ in 0..20_000 {
            let mut content: Vec<char> = FORMS[rng.below(FORMS.len())].chars().collect();
            for _ in 0..=rng.below(4) {
                let start = rng.below(content.len());
                let end = content.len().min(start + rng.below(5));
                content.splice(start..end, rng.pick(&alphabet).copied());
            }
            match parse(&String::from_iter(content)) {
                Ok(file) => {
                    assert_eq!(file.sets().map(|s| s.len()).sum::<usize>(), file.points.len())
                }
                Err(error) => assert!(error.to_string().starts_with("front")),
            }
        }
    }
}
