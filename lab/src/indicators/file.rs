//! Reads files of points: our `front.csv`, and the plain lists that other tools write.

use std::path::Path;

use heurikit_framework::{Error, Objective, Result};
use heurikit_text::{Text, letters};
use serde::Deserialize;

use super::points::Points;
use super::rows::{self, PointRows, Roles, VIOLATION};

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
    /// The run of each point, if a column has that role.
    pub(crate) runs: Vec<String>,
}

/// What a `result.json` says about the `front.csv` beside it.
#[derive(Deserialize)]
struct RunFacts {
    objectives: Vec<Objective>,
    feasible: Option<bool>,
}

impl RunFacts {
    fn beside(path: &Path) -> Option<Self> {
        let beside = path.ends_with("front.csv").then(|| path.with_file_name("result.json"))?;
        Text::read(beside).ok()?.json().ok()
    }
}

impl PointFile {
    /// Reads the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut file = Self::all_columns(&Text::read(path)?, None)?;
        let run = RunFacts::beside(path);
        let Some(RunFacts { objectives, feasible }) = run else { return file.without_violation() };
        if file.names.len() > objectives.len() {
            file = file.without_violation()?;
        }
        // Release 0.1.0 wrote no column for the violation.
        file.is_infeasible |= feasible == Some(false);
        Ok(Self { objectives: Some(objectives), ..file })
    }

    /// Reads the results of any tool. The `roles` alone say what its columns are.
    pub(crate) fn read_results(path: &Path, roles: Roles) -> Result<Self> {
        let is_infeasible = RunFacts::beside(path).is_some_and(|run| run.feasible == Some(false));
        Ok(Self { is_infeasible, ..Self::all_columns(&Text::read(path)?, Some(roles))? })
    }

    /// Reads `text`, which must hold at least one point.
    pub fn parse(text: &Text) -> Result<Self> {
        Self::all_columns(text, None)?.without_violation()
    }

    fn all_columns(text: &Text, roles: Option<Roles>) -> Result<Self> {
        let PointRows { names, points, starts, runs, is_infeasible, notes } =
            rows::read(text, roles)?;
        Ok(Self { names, points, is_infeasible, objectives: None, notes, starts, runs })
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

    /// Takes out the first column whose name `is_meant`, unless it is the only one.
    pub(crate) fn take_column(&mut self, is_meant: impl Fn(&str) -> bool) -> Option<Vec<f64>> {
        let at = self.names.iter().position(|name| is_meant(name))?;
        let taken = self.points.rows().map(|row| row[at]).collect();
        let rest = self.points.rows().flat_map(|row| row[..at].iter().chain(&row[at + 1..]));
        self.points = Points::new(self.names.len() - 1, rest.copied().collect()).ok()?;
        self.names.remove(at);
        Some(taken)
    }

    /// The sets of the file, in order.
    pub fn sets(&self) -> impl Iterator<Item = Points> {
        let ends = self.starts.iter().skip(1).copied().chain([self.points.len()]);
        self.starts.iter().zip(ends).map(|(&start, end)| self.points.picked(start..end))
    }

    /// The points with their objectives in the order of `names`, if the file has those names. With
    /// no header or with other names, its own order stands, and has to agree where a name is shared.
    pub fn in_order_of(&self, names: &[impl AsRef<str>]) -> Result<Points> {
        let place = |name: &str| {
            let exact = self.names.iter().position(|own| own == name);
            exact.or_else(|| self.names.iter().position(|own| letters(own) == letters(name)))
        };
        let places = Vec::from_iter(names.iter().map(|name| place(name.as_ref())));
        // Some programs count their objectives from `f0`, and others from `f1`.
        let counts_from_zero = |first: &str| first.ends_with('0') && places.contains(&None);
        let mut firsts = self
            .names
            .first()
            .map(String::as_str)
            .into_iter()
            .chain(names.first().map(AsRef::as_ref));
        if firsts.any(counts_from_zero)
            || places.iter().zip(0..).all(|(place, at)| place.is_none_or(|place| place == at))
        {
            return Ok(self.points.clone());
        }
        let order = Vec::from_iter(places.iter().flatten().copied());
        if order.len() < names.len() || (0..self.names.len()).any(|at| !order.contains(&at)) {
            let wanted = Vec::from_iter(names.iter().map(AsRef::as_ref)).join(", ");
            let cause =
                format!("its columns are {}, and the objectives {wanted}", self.names.join(", "));
            return Err(Error::input(cause).help("give the columns the names of the objectives"));
        }
        let values = self.points.rows().flat_map(|row| order.iter().map(|&at| row[at]));
        Points::new(order.len(), values.collect())
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;
    use heurikit_framework::text::damaged_text;

    use super::*;

    const FORMS: [&str; 16] = [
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
        "f g\n1.5\t\t-2\n\t3\t40\n",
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
            ("design;f;g\nPlan #1;1,5;-2\nB;3;40\n", "`design`"),
            ("id,f,g\n1,1.5,-2\n2,3,40\n", "`id`"),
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
    fn totals_and_the_numbers_of_columns_are_no_points() {
        for content in ["design,f,g\nA,1.5,-2\nB,3,40\nMean,2.25,19\n", "0,1\n1.5,-2.0\n3.0,40.0\n"]
        {
            let file = parse(content).unwrap();
            assert_eq!(file.points.values(), [1.5, -2.0, 3.0, 40.0]);
            assert!(file.notes[0].starts_with("front:"));
        }
        assert_eq!(parse("0,1\n0.5,0.5\n0.9,0.1").unwrap().points.len(), 3);
        assert_eq!(parse("1\u{a0}200 3\n4 5").unwrap().points.values(), [1200.0, 3.0, 4.0, 5.0]);
    }

    #[test]
    fn columns_are_matched_by_name() {
        let file = parse("Time,Cost\n1,2").unwrap();
        assert_eq!(file.in_order_of(&["cost", "time"]).unwrap().values(), [2.0, 1.0]);
        assert_eq!(file.in_order_of(&["f1", "f2"]).unwrap().values(), [1.0, 2.0]);
        assert!(file.in_order_of(&["cost", "mass"]).is_err());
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
            ("nan 2\n3 4", "front:1: column 1: expected a number"),
            ("1,2\n3,,4", "front:2: this point has 3 values"),
            ("l.5 2\n3 4", "front:1: this line is neither"),
            ("f,g\n,2\n3,4", "front:2: this line is neither"),
            ("cost\n1,5\n2,5", "front:1: this header does not"),
            ("a,b\n1,2\n3,inf", "front:3: column 2: expected a number"),
            ("1,200 3\n4 5,000", "front:1: column 1: `1,200` may have"),
            ("1,5 2.5", "front:1: the comma in `1,5`"),
            ("1,2\n\"3,4", "front:2: a quote opens"),
            ("1,2\n#N/A,4", "front:2: column 1: cell A2 holds the error"),
            ("0,1\n0.5,2.5", "front:1: this may be a point"),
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
