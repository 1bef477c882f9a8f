//! Reads files of points: our `front.csv`, and the plain lists that other tools write.

use std::path::Path;

use heurikit_framework::{Objective, Result};
use heurikit_text::{Column, Line, Table, Text, counted};
use serde::Deserialize;

use super::cells::{Separator, are_remarks, decimal_marks, is_numeric, remark_columns};
use super::points::Points;

/// What a `front.csv` calls the column after the objectives, if it has one.
const VIOLATION: [&str; 2] = ["violation", "constraint_violation"];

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
    /// Whether these are the points of a run that found nothing feasible.
    pub is_infeasible: bool,
    /// The objectives with their senses, for a `front.csv` that has its `result.json` beside it.
    pub objectives: Option<Vec<Objective>>,
    /// What was left out, such as row names and remarks.
    pub notes: Vec<String>,
    /// The index of each set's first point.
    starts: Vec<usize>,
}

/// What a `result.json` says about the `front.csv` beside it.
#[derive(Deserialize)]
struct RunFacts {
    objectives: Vec<Objective>,
    feasible: Option<bool>,
}

impl PointFile {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = Text::read(path)?;
        let mut file = Self::with_details(&text).unwrap_or_else(|| Self::all_columns(&text))?;
        let beside = path.ends_with("front.csv").then(|| path.with_file_name("result.json"));
        let run = beside.and_then(|path| Text::read(path).ok()?.json::<RunFacts>().ok());
        let Some(RunFacts { objectives, feasible }) = run else { return file.without_violation() };
        if file.names.len() > objectives.len() {
            file = file.without_violation()?;
        }
        // Release 0.1.0 wrote no column for the violation.
        file.is_infeasible |= feasible == Some(false);
        Ok(Self { objectives: Some(objectives), ..file })
    }

    /// Reads `text`, which must hold at least one point.
    pub fn parse(text: &Text) -> Result<Self> {
        Self::with_details(text).unwrap_or_else(|| Self::all_columns(text)?.without_violation())
    }

    /// A `front.csv` that goes on, after its one violation, with variables, constraints or outputs.
    fn with_details(text: &Text) -> Option<Result<Self>> {
        text.lines().take(5).find(|line| line.text.contains(VIOLATION[0]))?;
        let table = Table::read(text, &[&VIOLATION]).ok()?;
        let columns: Vec<_> = table.columns().skip_while(|(_, name)| name.is_empty()).collect();
        // The longer name is the violation only beside an objective that has the shorter.
        let first = columns.iter().position(|(_, name)| *name == VIOLATION[0])?;
        let end = columns.iter().position(|(_, name)| *name == VIOLATION[1]);
        let end = end.filter(|&end| end > first).unwrap_or(first);
        let mut amounts = table.rows().map(|row| row.number(columns[end].0).ok());
        let amount = amounts.next()??;
        let is_ours = (1..columns.len() - 1).contains(&end) && amounts.all(|it| it == Some(amount));
        let file = || Self::from_columns(text, &table, &columns[..end]);
        is_ours.then(|| file().map(|file| Self { is_infeasible: amount > 0.0, ..file }))
    }

    fn new(names: Vec<String>, points: Points, starts: Vec<usize>) -> Self {
        Self { names, points, is_infeasible: false, objectives: None, notes: Vec::new(), starts }
    }

    /// The points of an infeasible front all have one violation. A column of that name whose values
    /// differ is an objective.
    fn without_violation(mut self) -> Result<Self> {
        let last = self.points.dimensions() - 1;
        let amount = self.points.values().get(last).copied().unwrap_or(0.0);
        let is_constant = amount > 0.0 && self.points.rows().all(|row| row[last] == amount);
        let is_violation = |name: &mut String| VIOLATION.contains(&name.as_str());
        if last > 0 && is_constant && self.names.pop_if(is_violation).is_some() {
            self.points = Points::from_rows(self.points.rows().map(|row| &row[..last]))?;
            self.is_infeasible = true;
        }
        Ok(self)
    }

    fn all_columns(text: &Text) -> Result<Self> {
        let blank = |line: &Line| line.text.chars().all(|c| ",;\t ".contains(c));
        let lines = text.lines().filter(|line| !line.text.starts_with('#') && !blank(line));
        let lines: Vec<Line> = lines.collect();
        let empty =
            || text.error("the file holds no points").help("write a line of numbers a point");
        let last = lines.last().ok_or_else(empty)?.text;
        let separator = Separator::declared(lines[0].text).unwrap_or_else(|| Separator::of(last));
        // Labels may stand before the numbers.
        let lead = separator.cells(last).position(is_numeric).unwrap_or(0);
        let is_point = |line: &Line| separator.cells(line.text).nth(lead).is_some_and(is_numeric);
        let first = lines.iter().position(is_point).ok_or_else(empty)?;
        // pandas numbers columns that have no names, after an empty cell above its row numbers.
        let is_indented = |line: &Line| {
            let raw = text.content().lines().nth(line.number - 1).unwrap_or_default();
            raw.starts_with(['\t', ',', ';'])
                && separator
                    .cells(line.text)
                    .filter(|cell| !cell.is_empty())
                    .map(str::parse::<usize>)
                    .enumerate()
                    .all(|(at, name)| name == Ok(at))
        };
        if first == 0 && lines.len() > 1 && is_indented(&lines[0]) && !is_indented(&lines[1]) {
            let [above, below] = [0, 1]
                .map(|at| separator.cells(lines[at].text).filter(|cell| !cell.is_empty()).count());
            if below == above + 1 {
                return Self::from_table(text, &lines[0]);
            }
        }
        let Some(header) =
            lines[..first].last().filter(|line| Separator::declared(line.text).is_none())
        else {
            return Self::from_lines(text, Vec::new(), &lines[first..], separator);
        };
        let cells: Vec<&str> = separator.cells(header.text).collect();
        if !cells[0].is_empty() && cells.iter().any(|cell| is_numeric(cell)) {
            let message = "this line is neither a point nor a header: it mixes names and numbers";
            return Err(header.error(message).help("start a comment with `#`"));
        }
        let lines = &lines[first..];
        let is_spaced = separator == Separator::Space && !header.text.contains('\t');
        // R's header has no cell above the row names, which it quotes or counts from 1.
        let has_row_name = |(index, line): (usize, &Line)| {
            let name = separator.cells(line.text).next().unwrap_or_default();
            separator.cells(line.text).count() == cells.len() + 1
                && (line.text.starts_with('"') && header.text.starts_with('"')
                    || separator == Separator::Space && name.parse() == Ok(index + 1))
        };
        let has_row_names = !cells[0].is_empty() && lines.iter().enumerate().all(has_row_name);
        if is_spaced || has_row_names {
            let names = has_row_names.then_some("").into_iter().chain(cells);
            return Self::from_lines(text, names.map(str::to_owned).collect(), lines, separator);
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
        let holds_remarks =
            |column: Column| are_remarks(table.rows().filter_map(|row| row.optional_text(column)));
        let named = table.columns().skip_while(|(_, name)| name.is_empty());
        let columns: Vec<_> = named.filter(|&(column, _)| !holds_remarks(column)).collect();
        let unused = table.unused_columns(columns.iter().map(|&(column, _)| column));
        Ok(Self { notes: Vec::from_iter(unused), ..Self::from_columns(text, &table, &columns)? })
    }

    fn from_columns(text: &Text, table: &Table, columns: &[(Column, &str)]) -> Result<Self> {
        let cells = table.rows().flat_map(|row| columns.iter().map(move |&(at, _)| row.number(at)));
        let points = Points::new(columns.len(), cells.collect::<Result<_>>()?);
        let names = columns.iter().map(|&(_, name)| name.to_owned()).collect();
        Ok(Self::new(names, points.map_err(|error| error.in_file(text.path()))?, vec![0]))
    }

    /// An empty first name is that of a column of row names.
    fn from_lines(
        text: &Text,
        names: Vec<String>,
        lines: &[Line],
        separator: Separator,
    ) -> Result<Self> {
        let mut unused = remark_columns(lines, separator);
        unused[0] |= names.first().is_some_and(String::is_empty);
        let is_used = |at: usize| unused.get(at) != Some(&true);
        let listed = |at: usize| match names.get(at).filter(|name| !name.is_empty()) {
            Some(name) => format!("`{name:.40}`"),
            None => format!("number {}", at + 1),
        };
        let listed: Vec<String> =
            (0..unused.len()).filter(|&at| !is_used(at)).map(listed).collect();
        let names: Vec<_> = names
            .into_iter()
            .enumerate()
            .filter(|&(at, _)| is_used(at))
            .map(|(_, name)| name)
            .collect();
        let used = |line| {
            separator.cells(line).enumerate().filter(|&(at, _)| is_used(at)).map(|(_, cell)| cell)
        };

        let (width, model) = match names.len() {
            0 => (used(lines[0].text).count(), "the first point"),
            width => (width, "the header"),
        };
        let marks = decimal_marks(lines, separator)?;
        let (mut values, mut starts) = (Vec::new(), Vec::new());
        for (index, line) in lines.iter().enumerate() {
            if index == 0 || line.number > lines[index - 1].number + 1 {
                starts.push(index);
            }
            for cell in used(line.text) {
                values.push(marks.number(cell, |message| line.error(message))?);
            }
            let found = values.len() - index * width;
            if found != width {
                return Err(line.error(format!(
                    "this point has {} and {model} {width}",
                    counted(found, "value")
                )));
            }
        }
        let points = Points::new(width, values).map_err(|error| error.in_file(text.path()))?;
        let file = text.path().file_name().unwrap_or_default().display();
        let note = (!listed.is_empty())
            .then(|| format!("{file}: columns not used: {}", listed.join(", ")));
        Ok(Self { notes: Vec::from_iter(note), ..Self::new(names, points, starts) })
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;
    use heurikit_framework::text::damaged_text;

    use super::*;

    const FORMS: [&str; 15] = [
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
        "\"1,5\",\"-2,0\"\n\"3,0\",\"40,0\"\n",
        "\"1,5\", -2\n3, 40\n",
        "SEP=|\n1,5|-2\n3|40\n",
        "1.5 -2\n3 40 # last; best, too\n",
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
    fn row_names_and_remarks_are_left_out_with_a_note() {
        let expected = Points::from_rows([[1.5, -2.0], [3.0, 40.0]]).unwrap();
        for (content, unused) in [
            ("\t0\t1\n0\t1.5\t-2\n1\t3\t40\n", "number 1"),
            ("\tcost\ttime\n7\t1.5\t-2\n9\t3\t40\n", "number 1"),
            (",0,1\nfirst,1.5,-2\nsecond,3,40\n", "number 1"),
            ("\"f\" \"g\"\n\"4\" 1.5 -2\n\"9\" 3 40\n", "number 1"),
            ("\"f\",\"g\"\n\"1\",1.5,-2\n\"2\",3,40\n", "number 1"),
            ("f\tg\n1\t1.5\t-2\n2\t3\t40\n", "number 1"),
            ("f,g,remark\n1.5,-2,\n3,40,\"the knee, nearly\"\n", "`remark`"),
            ("design;f;g\nA;1,5;-2\nB;3;40\n", "`design`"),
            ("1.5 -2 cheap\n3 40\n", "number 3"),
        ] {
            let file = parse(content).unwrap();
            assert_eq!(file.points, expected, "{content}");
            assert_eq!(file.notes, [format!("front: columns not used: {unused}")]);
        }
        assert_eq!(parse("\t0\t1\n\t2\t3\n").unwrap().points.len(), 2);
        assert!(parse("f,g\n1,NA\n2,NA\n").is_err());
    }

    #[test]
    fn a_header_changes_no_reading() {
        let cells =
            ["7", "1.5", "1,5", "1.200", "1,200", "1.200,5", "1,200.5", "1,200,300", "-0,25"];
        let rng = &mut Rng::new(1);
        for _ in 0..2_000 {
            let separator = [",", ";", "\t"][rng.below(3)];
            let [a, b, c, d] = [(); 4].map(|()| match cells[rng.below(cells.len())] {
                cell if cell.contains(separator) || rng.below(4) == 0 => format!("\"{cell}\""),
                cell => cell.to_owned(),
            });
            let rows = format!("{a}{separator}{b}\n{c}{separator}{d}\n");
            let points = |content: &str| parse(content).ok().map(|file| file.points);
            assert_eq!(points(&rows), points(&format!("x{separator}y\n{rows}")), "{rows}");
        }
    }

    #[test]
    fn only_a_constant_violation_is_no_objective() {
        let infeasible = parse("a,b,violation\n1,2,0.5\n2,1,0.5").unwrap();
        assert!(infeasible.is_infeasible && infeasible.points.values() == [1.0, 2.0, 2.0, 1.0]);
        let objective = parse("a,violation\n1,2\n2,1").unwrap();
        assert!(!objective.is_infeasible && objective.points == infeasible.points);
        for (amount, is_infeasible) in [(0, false), (3, true)] {
            let rows = format!("1,2,{amount},4,mild steel\n2,1,{amount},5,cast iron");
            for header in
                ["a,b,violation,ribs,alloy", "a,violation,constraint_violation,ribs,alloy"]
            {
                let named = parse(&format!("{header}\n{rows}")).unwrap();
                assert!(named.is_infeasible == is_infeasible && named.points == infeasible.points);
            }
        }
    }

    #[test]
    fn faults_name_their_line() {
        for (content, expected) in [
            ("# nothing", "front: the file holds no points"),
            ("cost,time\n", "front: the file holds no points"),
            ("1 2\n3\n4 5", "front:2: this point has 1 value and"),
            ("1\n2 3\n4 5", "front:2: this point has 2 values"),
            ("nan 2\n3 4", "front:1: expected a number"),
            ("1,2\n3,,4", "front:2: expected a number"),
            ("l.5 2\n3 4", "front:1: this line is neither"),
            ("cost\n1,5\n2,5", "front:1: this header does not"),
            ("a,b\n1,2\n3,inf", "front:3: column `b`"),
            ("1,200 3\n4 5,000", "front:1: `1,200` may have"),
            ("1,5 2.5", "front:1: the comma in `1,5`"),
            ("1,2\n\"3,4", "front:2: expected a number"),
        ] {
            let message = parse(content).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{content}: {message}");
        }
    }

    #[test]
    fn damaged_files_never_panic() {
        let rng = &mut Rng::new(1);
        for _ in 0..20_000 {
            let content =
                damaged_text(FORMS[rng.below(FORMS.len())], &["1", "e", "\t", "\u{a0}"], rng);
            match parse(&content) {
                Ok(file) => {
                    assert_eq!(file.sets().map(|s| s.len()).sum::<usize>(), file.points.len())
                }
                Err(error) => assert!(error.to_string().starts_with("front")),
            }
        }
    }
}
