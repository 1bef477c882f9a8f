//! The objective `logic`: its estimate, its exports, and an outside synthesiser.

use heurikit_framework::{Recipe, Rng, conformance};
use serde_json::json;

const COUNTER: &str = "0 a a 0\n1 a b 0\n0 b b 0\n1 b c 0\n0 c c 0\n1 c d 0\n0 d d 0\n1 d a 1\n";

/// `state-encoding-logic` on `table`, and the folder that holds it.
fn recipe(table: &str, settings: &[&str]) -> (Recipe, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.kiss2"), table).unwrap();
    let bundled = Recipe::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../configs/state-encoding-logic.toml"
    ))
    .unwrap();
    let instance = format!("problem.instance='{}'", folder.path().join("m.kiss2").display());
    let settings =
        [&*instance, "stop={evaluations=200}"].into_iter().chain(settings.iter().copied());
    (settings.fold(bundled, |recipe, setting| recipe.with(setting).unwrap()), folder)
}

/// Six states, two inputs and three outputs, with rows and bits left open.
fn random_table(rng: &mut Rng) -> String {
    let mut table = String::new();
    for (state, input) in (0..6).flat_map(|state| ["0-", "10", "11"].map(|input| (state, input))) {
        let output: String = (0..3).map(|_| ['0', '1', '-'][rng.below(3)]).collect();
        if input == "0-" || rng.chance(0.8) {
            table += &format!("{input} s{state} s{} {output}\n", rng.below(6));
        }
    }
    table
}

#[test]
fn a_shift_register_under_other_names_needs_no_gate() {
    let name = |bits: usize| ["e", "b", "h", "a", "f", "c", "g", "d"][bits % 8];
    let row = |at: usize| format!("{} {} {} {}\n", at % 2, name(at / 2), name(at), at / 8);
    let table: String = (0..16).map(|at| row(at * 7 % 16)).collect();
    let outcome = recipe(&table, &["stop={evaluations=3000}"]).0.solver().unwrap().run().unwrap();
    assert_eq!(outcome.front[0].score().costs(), [0.0]);
}

#[test]
fn exports_with_dont_cares_follow_their_tables_and_are_smaller() {
    let (rng, mut smaller) = (&mut Rng::new(1), 0);
    let fits =
        |cube: &str, bits: &str| cube.chars().zip(bits.chars()).all(|(a, b)| a == '-' || a == b);
    for _ in 0..30 {
        let table = random_table(rng);
        let [plain, free] = [false, true].map(|free| {
            recipe(&table, &[&format!("problem.dont_cares={free}")]).0.problem().unwrap()
        });
        let encoding = free.random(rng);
        let (codes, pla) =
            (free.encode(&encoding), free.write_solution(&encoding).remove(1).content);
        let sizes = [&plain, &free].map(|problem| problem.evaluate(&encoding).unwrap().costs()[0]);
        assert!(sizes[1] <= sizes[0] && pla.contains(".type f\n") == (sizes[1] < sizes[0]));
        smaller += usize::from(sizes[1] < sizes[0]);
        for row in table.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
            let code = |state: &str| codes[state][0].as_str().unwrap();
            for input in ["00", "01", "10", "11"].into_iter().filter(|input| fits(row[0], input)) {
                let cubes = pla
                    .lines()
                    .filter(|line| !line.starts_with('.'))
                    .filter_map(|line| line.split_once(' '));
                let applying: Vec<_> = cubes
                    .filter(|(cube, _)| fits(cube, &format!("{input}{}", code(row[1]))))
                    .collect();
                let bit = |at: usize| {
                    if applying.iter().any(|(_, ones)| ones.as_bytes()[at] == b'1') {
                        '1'
                    } else {
                        '0'
                    }
                };
                assert!(
                    fits(
                        &format!("{}{}", code(row[2]), row[3]),
                        &(0..6).map(bit).collect::<String>()
                    ),
                    "{table}"
                );
            }
        }
    }
    assert!(smaller > 20);
}

#[test]
fn the_estimate_does_not_depend_on_the_order_of_the_rows() {
    let rng = &mut Rng::new(2);
    let table = random_table(rng);
    let backwards: String = table.lines().rev().map(|line| format!("{line}\n")).collect();
    let [one, other] = [&table, &backwards].map(|table| recipe(table, &[]).0.problem().unwrap());
    for encoding in (0..50).map(|_| one.random(rng)) {
        let same = other.decode(one.encode(&encoding)).unwrap();
        assert_eq!(one.evaluate(&encoding).unwrap(), other.evaluate(&same).unwrap());
    }
}

#[test]
fn logic_and_weight_make_a_front() {
    let table = random_table(&mut Rng::new(3));
    for algorithm in [
        "seed=2",
        "algorithm='pareto_local_search'",
        "algorithm={type='nsga2', population=8, mutation='estimated_swaps'}",
    ] {
        let (recipe, _folder) =
            recipe(&table, &["problem.objectives=['weight', 'logic']", algorithm]);
        conformance::check_with_budget(&recipe, 60).unwrap();
    }
}

#[test]
#[cfg(unix)]
fn a_synthesiser_is_asked_and_its_faults_are_told() {
    let size = |keys: &str| {
        let problem = recipe(COUNTER, &[&format!("problem.synthesiser={{{keys}}}")]).0.problem()?;
        let encoding = problem.decode(json!({"a": "00", "b": "01", "c": "10", "d": "11"}))?;
        problem.evaluate(&encoding).map(|score| score.costs()[0])
    };
    assert_eq!(size("command=['grep', '-c', '^1', '{pla}']").unwrap(), 4.0);
    assert_eq!(size("command=['cat', '{pla}'], after='.p'").unwrap(), 8.0);
    for (keys, expected) in [
        ("command=['cat', '{verilog}']", "printed no number as its last word"),
        ("command=['cat', '{pla}.gone']", "`cat` failed"),
        ("command=['./missing', '{pla}']", "cannot run the synthesiser `./missing`"),
        ("command=['tail', '-f', '{pla}'], timeout=0.05", "more than the `timeout`"),
        ("command=['cat']", "names neither `{pla}` nor `{verilog}`"),
    ] {
        let message = size(keys).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_machine_from_yosys_may_have_no_reset_state() {
    let problem = recipe(&format!(".r s-1\n{COUNTER}"), &[]).0.problem().unwrap();
    assert!(problem.notes()[0].contains("has no reset state"));
    assert!(!problem.write_solution(&problem.random(&mut Rng::new(1)))[2].content.contains("rst"));
}
