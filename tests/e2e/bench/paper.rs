//! What a paper takes from a benchmark besides its indicators.

use super::small;

#[test]
fn every_table_and_plot_links_to_its_files() {
    let sandbox = small();
    sandbox.ok(&[
        "bench",
        "small.toml",
        "--out",
        "out",
        "--set",
        "bench.sweep.algorithm.population=[6, 10]",
    ]);
    let page = sandbox.read("out/report.html");
    let links = page.split("href=\"").skip(1).filter_map(|rest| rest.split('"').next());
    let links = Vec::from_iter(links.filter(|link| !link.starts_with('#')));
    assert!(links.iter().all(|link| sandbox.path("out").join(link).exists()), "{links:?}");
    for folder in ["tables", "plots", "fronts"] {
        for file in sandbox.path("out").join(folder).read_dir().unwrap().flatten() {
            let path = format!("{folder}/{}", file.file_name().display());
            assert!(links.contains(&path.as_str()), "{path}");
            let data = sandbox.read(&format!("out/{}", path.replace(".svg", ".csv")));
            assert!(data.lines().count() > 1, "{path}");
        }
    }
}

#[test]
fn operators_are_counted_across_the_runs_under_their_names() {
    let sandbox = small();
    let choice =
        "{ type = 'choice', of = [{ type = 'swap', name = 'mine' }, 'none'], weights = [3, 1] }";
    let algorithms = format!(
        "bench.algorithms=[{{ algorithm = {{ type = 'nsga2', crossover = 'none', mutation = {choice} }} }}]"
    );
    sandbox.ok(&["bench", "small.toml", "--out", "out", "--set", &algorithms]);
    let table = sandbox.read("out/tables/operators.csv");
    let rows = Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.split(','))));
    let number = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    assert_eq!([&rows[0][1..3], &rows[1][1..3]], [["mutation", "mine"], ["mutation", "none"]]);
    assert!(
        (70.0..80.0).contains(&number(0, 3)) && (number(0, 3) + number(1, 3) - 100.0).abs() < 1e-9
    );
    assert!(number(0, 5) > 0.0 && number(1, 5) == 0.0, "{table}");
    assert_eq!(sandbox.read("out/operators.csv").lines().count(), 1 + 2 * 3 * 2);

    let misplaced = "bench.algorithms=[{ algorithm = { type = 'nsga2', name = 'mine' } }]";
    sandbox.refuses(&["check", "small.toml", "--set", misplaced], &["unknown key"]);
}
