//! `heurikit bench`, as a user calls it.

pub mod browser;
mod cluster;
mod format;
mod grid;
mod latex;
#[cfg(unix)]
mod mixing;
#[cfg(unix)]
mod models;
mod paper;
mod restart;
#[cfg(unix)]
mod sbatch;
mod tune;

use heurikit::text::{Table, Text};

use crate::sandbox::Sandbox;

/// Two algorithms on two instances, over three seeds.
const SMALL: &str = "
problem = { type = 'tsp', generate = { objectives = 2 } }
stop.evaluations = 300

[bench]
seeds = 3
algorithms = [{ algorithm = 'spea2' }, 'nsga2']
sweep.problem.generate.cities = [8, 12]
sweep.algorithm.population = [10]
";

fn small() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", SMALL);
    sandbox
}

/// A TSPLIB file of cities on a line, whose shortest tour is twice `length`.
fn line_of_cities(length: u32) -> String {
    let header = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION";
    format!("{header}\n1 0 0\n2 2 0\n3 1 0\n4 {length} 0\nEOF\n")
}

/// The columns of `runs.csv` in `folder`, each with its name first.
fn columns(sandbox: &Sandbox, folder: &str) -> Vec<Vec<String>> {
    let text = Text::read(sandbox.path(folder).join("runs.csv")).unwrap();
    let table = Table::read(&text, &[]).unwrap();
    let cells = |(column, name)| {
        let cells = table.rows().map(|row| row.optional_text(column).unwrap_or_default());
        [name].into_iter().chain(cells).map(str::to_owned).collect()
    };
    table.columns().map(cells).collect()
}

fn column(sandbox: &Sandbox, folder: &str, name: &str) -> Vec<String> {
    columns(sandbox, folder).into_iter().find(|column| column[0] == name).expect(name).split_off(1)
}

#[track_caller]
fn assert_same_but_for_times(sandbox: &Sandbox, first: &str, second: &str) {
    let timeless = |folder| {
        Vec::from_iter(columns(sandbox, folder).into_iter().filter(|column| column[0] != "seconds"))
    };
    assert_eq!(timeless(first), timeless(second));
    assert!(column(sandbox, first, "status").iter().all(|status| status == "ok"));
}
