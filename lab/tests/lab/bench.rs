//! Benchmarks of scripted runs, whose tables can be worked out on paper.

use std::fs;

use heurikit_framework::random::Rng;
use heurikit_framework::text::{Table, Text, damaged_text};
use heurikit_lab::bench::{Benchmark, Source, Summary, report};
use tempfile::TempDir;

const START: &str = "problem.type = 'echo'\nstop.iterations = 1\n";

pub struct Done {
    pub folder: TempDir,
    pub summary: Summary,
}

pub fn read(folder: &TempDir, recipe: &str) -> heurikit_framework::Result<Benchmark> {
    let path = folder.path().join("bench.toml");
    fs::write(&path, format!("{START}{recipe}")).unwrap();
    Benchmark::read(Source::new(path))
}

pub fn bench(recipe: &str, files: &[(&str, &str)]) -> Done {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let (benchmark, out) = (read(&folder, recipe).unwrap(), folder.path().join("out"));
    benchmark.prepare(&out, None).unwrap().run(Some(2), &Default::default(), drop).unwrap();
    Done { summary: report(out).unwrap(), folder }
}

impl Done {
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let text = Text::read(self.folder.path().join("out").join(file)).unwrap();
        let table = Table::read(&text, &[]).unwrap();
        let (column, _) = table.columns().find(|(_, found)| *found == name).expect(name);
        table.rows().map(|row| row.optional_text(column).unwrap_or_default().to_owned()).collect()
    }

    #[track_caller]
    pub fn assert_numbers(&self, file: &str, name: &str, expected: &[f64]) {
        let found: Vec<f64> =
            self.column(file, name).iter().map(|cell| cell.parse().unwrap()).collect();
        let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(close && found.len() == expected.len(), "{name}: {found:?} is not {expected:?}");
    }
}

pub fn scripted(name: &str, finds: &str) -> String {
    format!(
        "[[bench.algorithms]]\nname = '{name}'\nalgorithm = {{ type = 'scripted', finds = {finds} }}\n"
    )
}

#[test]
fn infeasible_and_failed_runs_rank_last_and_are_never_dropped() {
    let recipe = [
        "bench.seeds = 4\n".to_owned(),
        scripted("steady", "[[[10]], [[11]], [[12]], [[13]]]"),
        // Its objective values are the best of all, but only one run is feasible.
        scripted("reckless", "[[[1]], [[0, 1]], [[0, 2]], [[0, 3]]]"),
        // It fails twice, and panics at the fourth seed.
        scripted("broken", "[[[0, 9]], [], []]"),
    ];
    let done = bench(&recipe.concat(), &[]);
    let statuses =
        "ok ok ok ok ok infeasible infeasible infeasible infeasible failed failed failed";
    assert_eq!(done.column("runs.csv", "status").join(" "), statuses);
    assert_eq!(done.column("summary.csv", "median"), ["11.5", "", ""]);
    assert_eq!(done.column("summary.csv", "valid"), ["4", "1", "0"]);
    done.assert_numbers("tables/best-tests.csv", "A12", &[0.25, 0.0, 0.0]);
    done.assert_numbers("tables/best-ranks.csv", "mean rank", &[1.25, 1.75, 3.0]);

    let errors = done.column("runs.csv", "error");
    assert!(errors[9].contains("the script is empty") && errors[11].contains("panicked"));
    assert_eq!(done.summary.failed, 3);
    assert!(done.summary.warnings[0].contains("`broken` on `echo`, seeds 2, 3, 4"));
}

#[test]
fn a_maximised_objective_keeps_its_sign_and_its_direction() {
    let recipe = [
        "problem.senses = ['maximise']\n[bench]\nseeds = 5\ninstances = ['*.in']\nbest_known = 'best.csv'\n",
        &scripted("low", "[[[10]], [[20]], [[30]], [[40]], [[50]]]"),
        &scripted("high", "[[[60]], [[70]], [[80]], [[100]], [[110]]]"),
    ];
    let done = bench(
        &recipe.concat(),
        &[("a.in", ""), ("best.csv", "Instance;Optimum\r\na;100,0\r\nb;5\r\n")],
    );
    done.assert_numbers("summary.csv", "median", &[30.0, 80.0, 70.0, 20.0]);
    done.assert_numbers("tables/effort.csv", "reached best known", &[0.0, 2.0]);
    for (column, value) in [("low", 50.0), ("high", 110.0), ("best known", 100.0)] {
        done.assert_numbers("tables/best-top.csv", column, &[value]);
    }
    for indicator in ["best", "gap_percent"] {
        let tests = format!("tables/{indicator}-tests.csv");
        assert_eq!(done.column(&tests, "verdict"), ["better"]);
        // Two of the 252 ways to deal ten runs out are this extreme.
        done.assert_numbers(&tests, "p, Holm", &[2.0 / 252.0]);
    }
}

#[test]
fn without_a_reference_front_one_is_built_from_all_runs() {
    let recipe = [
        "problem.senses = ['minimise', 'maximise']\nbench.seeds = 1\n",
        &scripted("ends", "[[[0, 0], [10, 100]]]"),
        &scripted("middle", "[[[5, 50], [10, 80]]]"),
    ];
    let done = bench(&recipe.concat(), &[]);
    assert_eq!(done.column("fronts/reference-echo.csv", "f2"), ["0", "50", "100"]);
    assert_eq!(done.column("tables/references.csv", "reference front")[0], "built from all runs");
    // Scaled, the fronts are (0, 1), (1, 0) and (0.5, 0.5), (1, 0.2).
    done.assert_numbers("runs.csv", "hypervolume", &[0.21, 0.39]);
    done.assert_numbers("runs.csv", "igd_plus", &[0.5 / 3.0, 0.7 / 3.0]);
    done.assert_numbers("runs.csv", "epsilon_additive", &[0.5, 0.5]);
    done.assert_numbers("runs.csv", "share_found", &[2.0 / 3.0, 1.0 / 3.0]);
}

#[test]
fn a_bad_run_does_not_stretch_the_scale_and_a_blind_measure_is_named() {
    let algorithms = [
        scripted("near", "[[[0, 1], [1, 0]]]"),
        scripted("behind", "[[[0.5, 1], [1, 0.5]]]"),
        scripted("far", "[[[900, 900]]]"),
        scripted("lost", "[[[9000, 9000]]]"),
    ];
    let start = "problem.senses = ['minimise', 'minimise']\nbench.seeds = 1\n";
    let done = bench(&format!("{start}{}", algorithms.concat()), &[]);
    done.assert_numbers("runs.csv", "hypervolume", &[0.21, 0.11, 0.0, 0.0]);
    assert!(done.summary.warnings[0].ends_with("every run of `far`, `lost` has 0"));

    let known = "problem.front = [[-1, 1], [1, -1]]\nbench.indicators = ['hypervolume', 'hypervolume_estimate']";
    let done = bench(&format!("{start}{known}\n{}", algorithms[..2].concat()), &[]);
    done.assert_numbers("runs.csv", "hypervolume", &[0.11, 0.06]);
    let estimate: f64 = done.column("runs.csv", "hypervolume_estimate")[0].parse().unwrap();
    assert!((estimate / 0.11 - 1.0).abs() < 0.01 && done.summary.warnings.is_empty());
    assert_eq!(done.column("tables/references.csv", "reference front")[0], "the true front");
}

#[test]
fn a_sweep_is_sorted_and_an_algorithm_keeps_its_colour() {
    let finds = Vec::from_iter([7, 3, 9, 1, 8, 2].map(|value| format!("[[[{value}]]]"))).join(",");
    let recipe = format!(
        "bench.seeds = 1\n[[bench.algorithms]]\nalgorithm = 'scripted'\nsweep.algorithm.finds = [{finds}]\nsweep.problem.offset = [10, 0]"
    );
    let done = bench(&recipe, &[]);
    let sorted = [1.0, 2.0, 3.0, 7.0, 8.0, 9.0, 11.0, 12.0, 13.0, 17.0, 18.0, 19.0];
    done.assert_numbers("tables/sweep-scripted.csv", "Best value", &sorted);
    done.assert_numbers("tables/best.csv", "echo", &sorted);
    let plot = |name: &str| fs::read_to_string(done.folder.path().join("out/plots").join(name));
    let heat = plot("sweep-scripted-finds-and-problem-offset.svg").unwrap();
    assert_eq!(heat.matches("<rect").count(), 12);
    // The best is the eighth algorithm, and is drawn first.
    let colour = heurikit_lab::plot::colour(7);
    let legend = plot("convergence-echo.svg").unwrap();
    assert!(legend.split("<rect").nth(1).unwrap().contains(colour));
}

#[test]
fn given_references_are_in_the_units_of_the_objectives() {
    let recipe = [
        "problem.senses = ['minimise', 'maximise']\n[bench]\nseeds = 1\nnormalise = false\n",
        "indicators = ['hypervolume', 'igd', 'epsilon_mult', 'coverage']\n",
        "instances = [{ files = 'a.in', reference_front = '{name}.txt', reference_point = [20, 10] }]\n",
        &scripted("one", "[[[4, 50]]]"),
    ];
    let done = bench(&recipe.concat(), &[("a.in", ""), ("a.txt", "1 46\n7 54\n")]);
    for (indicator, value) in
        [("hypervolume", 640.0), ("igd", 5.0), ("epsilon_mult", 4.0), ("coverage", 0.0)]
    {
        done.assert_numbers("runs.csv", indicator, &[value]);
    }
}

#[test]
fn the_figures_of_a_study_are_averaged_over_the_seeds_that_define_them() {
    let scenarios =
        "[{ name = 'once', study.factor = 1 }, { name = 'tenfold', study.factor = 10 }]";
    let done = bench(
        &format!("study.type = 'multiples'\n[bench]\nseeds = 4\nscenarios = {scenarios}"),
        &[],
    );
    assert_eq!(
        done.column("runs.csv", "study.kinds.odd.multiple"),
        ["1", "", "3", "", "10", "", "30", ""]
    );
    assert_eq!(done.column("tables/multiple.csv", "instance"), ["echo once", "echo tenfold"]);
    done.assert_numbers("tables/multiple.csv", "all", &[2.5, 25.0]);
    done.assert_numbers("tables/multiple.csv", "odd", &[2.0, 20.0]);
}

#[test]
fn algorithms_are_compared_across_instances() {
    let recipe = [
        "[bench]\nseeds = 1\nbaseline = 'second'\nsweep.problem.offset = [1, 2, 3, 4, 5, 6]\n",
        "best_known = { 'echo offset=1' = 2 }\n",
        &scripted("first", "[[[1]]]"),
        &scripted("second", "[[[2]]]"),
        &scripted("twin", "[[[2]]]"),
    ];
    let done = bench(&recipe.concat(), &[]);
    assert_eq!(done.column("runs.csv", "problem.offset")[..4], ["1", "1", "1", "2"]);
    done.assert_numbers("tables/best-ranks.csv", "mean rank", &[1.0, 2.5, 2.5]);
    assert!(done.summary.warnings[0].contains("no best-known value for `echo offset=2`"));
    // Six wins of six have a chance of 2 in 64, and Holm doubles that.
    done.assert_numbers("tables/best-pairs.csv", "signed-rank p, Holm", &[0.0625, 1.0]);
}

#[test]
fn a_file_that_changes_after_the_check_fails_its_runs() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.in"), "before").unwrap();
    let recipe =
        format!("[bench]\nseeds = 1\ninstances = ['a.in']\n{}", scripted("one", "[[[1]]]"));
    let benchmark = read(&folder, &recipe).unwrap();
    fs::write(folder.path().join("a.in"), "afterwards").unwrap();
    let work = benchmark.prepare(folder.path().join("out"), None).unwrap();
    let is_noticed = |ended: heurikit_lab::bench::Ended| {
        assert!(ended.error.unwrap().message().contains("changed"))
    };
    assert_eq!(work.run(None, &Default::default(), is_noticed).unwrap(), 1);
}

/// Values that are well formed, but seldom right.
const VALUES: [&str; 5] = ["[]", "{}", "1e308", "null", "1"];

const RICH: &str = "problem.senses = [ 'minimise', 'maximise', ]
[bench]
seeds = [ 1, 2, ]
instances = [ '*.in', { name = 'b', reference_front = 'a.in', reference_point = [ 9, 0, ], }, ]
scenarios = [ { name = 's', sweep.problem.offset = [ 0, 1, ], }, ]
algorithms = [ { name = 'x', algorithm = { type = 'scripted', finds = [ [ [ 1, 2, ], [ 2, 3, ], ], [ [ 1, 1, ], ], ], }, }, ]
sweep.stop.iterations = [ 1, ]
";

#[test]
fn damaged_recipes_are_refused_without_a_panic() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::new(1));
    fs::write(folder.path().join("a.in"), "1 2\n").unwrap();
    let errors: Vec<_> = (0..2000)
        .filter_map(|_| read(&folder, &damaged_text(RICH, &VALUES, &mut rng)).err())
        .collect();
    assert!(errors.iter().all(|error| error.is_input()));
    assert!((500..1980).contains(&errors.len()), "{} refused", errors.len());
}

#[test]
fn damaged_folders_are_reported_on_or_refused_without_a_panic() {
    let (done, mut rng) = (bench(RICH, &[("a.in", "1 2\n")]), Rng::new(2));
    let out = done.folder.path().join("out");
    let record = out.join(&done.column("runs.csv", "cell")[0]).join("seed-1.json");
    for (path, rounds) in [(out.join("bench.json"), 60), (record, 12)] {
        let whole = fs::read_to_string(&path).unwrap();
        for _ in 0..rounds {
            fs::write(&path, damaged_text(&whole, &VALUES, &mut rng)).unwrap();
            assert!(report(&out).err().is_none_or(|error| error.is_input()));
        }
        fs::write(&path, whole).unwrap();
    }
}
