//! Scores agree with the rules, and with the competitions' own checkers.

use std::path::PathBuf;

use heurikit_framework::Rng;
use heurikit_text::{Table, Text};

use crate::reference::{Reference, sln};
use crate::{bundled, details};

#[test]
fn random_timetables_score_as_the_rules_say() {
    let rng = &mut Rng::new(1);
    for week in [[5, 9], [2, 16], [14, 1], [1, 3], [3, 4]] {
        let reference = Reference::random(30, 3, week, rng);
        let problem = reference.problem();
        for _ in 0..20 {
            let plan = reference.random_plan(rng);
            let solution = problem.read_solution(&Text::new("plan.sln", sln(&plan))).unwrap();
            let score = problem.evaluate(&solution).unwrap();
            assert_eq!(
                (score.violation() as usize, score.costs()[0] as usize),
                reference.score(&plan)
            );
        }
    }
}

#[test]
#[ignore = "needs the public instances in HEURIKIT_DATA"]
fn counts_equal_those_of_the_official_checkers() {
    let data = PathBuf::from(std::env::var_os("HEURIKIT_DATA").unwrap()).join("timetabling");
    let text = Text::read(data.join("checked/scores.tsv")).unwrap();
    let table = Table::read(&text, &[&["instance"], &["solution"]]).unwrap();
    assert!(table.rows().len() >= 45);
    for row in table.rows() {
        let cell = |name: &str| row.text(table.column(&[name]).unwrap()).unwrap();
        let instance = data.join(cell("instance"));
        let setting = format!("problem={{type='timetabling', instance='{}'}}", instance.display());
        let problem = bundled("timetabling-best").with(&setting).unwrap().problem().unwrap();
        let solution = Text::read(data.join("checked").join(cell("solution"))).unwrap();
        for (name, count) in details(&problem, solution.content()).unwrap() {
            let expected = cell(&name);
            assert!(
                expected == "NA" || count == expected.parse::<u64>().unwrap(),
                "line {}: {name} is {count}",
                row.line()
            );
        }
    }
}
