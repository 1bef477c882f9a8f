//! Timetabling from the command line: a school's files in, a named timetable out.

use serde_json::json;

use crate::sandbox::{Sandbox, config, data};

const SHORT: &str = "stop={evaluations=100000}";

fn instance(path: &str) -> String {
    format!("problem={{type='timetabling', instance='{path}'}}")
}

#[test]
fn a_school_gets_a_feasible_named_timetable() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["init", "timetabling-school"]);
    let result = sandbox.json(&["run", "timetabling-school.toml", "--out", "out", "--set", SHORT]);
    let best = &result["front"][0];
    assert_eq!(best["violation"], 0);
    assert_eq!(best["solution"].as_array().unwrap().len(), 196);

    let named = sandbox.read("out/solutions/1.csv");
    assert_eq!(named.lines().count(), 1 + 196 + 24);
    assert!(named.contains(",Network Lab,Networking I,2,"));
    for file in ["out/solutions/1.csv", "out/solutions/1.sln"] {
        let scored = sandbox.json(&["evaluate", "timetabling-school.toml", file]);
        assert_eq!((&scored["objectives"], &scored["violation"]), (&best["objectives"], &json!(0)));
    }
    let report = sandbox.read("out/report.html");
    for part in [
        "Where the penalties fall",
        "The week by teacher",
        "The week by room",
        "Auditorium",
        "The week by student",
        "S600",
    ] {
        assert!(report.contains(part), "{part}");
    }
}

#[test]
fn an_event_that_fits_no_room_is_named_without_a_search() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["init", "timetabling-school"]);
    let courses = "instances/timetabling-school-courses.csv";
    sandbox.write(
        courses,
        sandbox.read(courses).replace("Economics,2,projector", "Economics,2,piano"),
    );
    let checked = sandbox.run(&["check", "timetabling-school.toml"]);
    assert!(
        checked.stderr.contains("`Economics` fits no room: no room has piano"),
        "{}",
        checked.stderr
    );

    let result = sandbox.json(&["run", "timetabling-school.toml", "--out", "out", "--set", SHORT]);
    assert_eq!(result["front"][0]["violation"], 2);
    assert!(sandbox.read("out/solutions/1.csv").contains("\n,,,Economics,1,"));
}

#[test]
fn faulty_files_are_refused_with_their_place() {
    let (sandbox, recipe) = (Sandbox::new(), config("timetabling-best"));
    sandbox.write("short.tim", "2 1 0 1\n5\n1\n");
    sandbox.refuses(
        &["check", &recipe, "--set", &instance("short.tim")],
        &["short.tim:3", "student 0 at event 1"],
    );
    sandbox.write("whole.tim", "2 1 0 1\n5\n1\n1\n");
    sandbox.write("half.sln", "0 0\n1 -1\n");
    let arguments = ["evaluate", &recipe, "half.sln", "--set", &instance("whole.tim")];
    sandbox.refuses(&arguments, &["half.sln:2", "event 1 is half placed"]);
    sandbox.refuses(
        &["check", &recipe, "--set", "problem.instance=whole.tim"],
        &["both `instance` and `generate`"],
    );
}

/// The median penalty of three feasible runs of `recipe` on a public instance. With large classes, a
/// single short run now and then freezes in a poor timetable.
fn penalty(recipe: &str, file: &str, evaluations: u64) -> f64 {
    let (problem, stop) = (
        instance(&data(&format!("timetabling/{file}"))),
        format!("stop={{evaluations={evaluations}}}"),
    );
    let mut penalties = ["1", "2", "3"].map(|seed| {
        let result = Sandbox::new().json(&[
            "run",
            &config(recipe),
            "--seed",
            seed,
            "--set",
            &problem,
            "--set",
            &stop,
        ]);
        assert_eq!(result["front"][0]["violation"], 0, "{file}");
        result["front"][0]["objectives"][0].as_f64().unwrap()
    });
    penalties.sort_by(f64::total_cmp);
    penalties[1]
}

#[test]
#[ignore = "needs the public instances in HEURIKIT_DATA"]
fn short_runs_keep_their_quality_on_public_instances() {
    assert!(penalty("timetabling-best", "socha/easy01.tim", 1_000_000) <= 2.0);
    assert!(penalty("timetabling-best", "itc2002/competition01.tim", 5_000_000) <= 80.0);
    assert!(penalty("timetabling-best", "itc2007/comp-2007-2-8.tim", 2_000_000) <= 20.0);
    // The result that Johnson, Crawford and Palma give.
    assert!(penalty("timetabling-mmas", "itc2002/competition01.tim", 10_000_000) <= 270.0);
}

#[test]
#[ignore = "needs the public instances in HEURIKIT_DATA"]
fn tight_instances_are_completed() {
    for name in ["small_9", "med_19", "big_5", "big_11"] {
        let problem = instance(&data(&format!("timetabling/lewis/{name}.tim")));
        let (recipe, stop) =
            (config("timetabling-best"), "stop={evaluations=3000000, feasible=true}");
        let result = Sandbox::new().json(&["run", &recipe, "--set", &problem, "--set", stop]);
        assert_eq!(result["front"][0]["violation"], 0, "{name}");
    }
}

/// The rows of a file of tab-separated values, without its header.
fn rows(path: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

#[test]
#[ignore = "needs the public instances in HEURIKIT_DATA"]
fn records_are_feasible_and_better_than_the_survey() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/records");
    let (records, survey) =
        (rows(&format!("{folder}/records.tsv")), rows(&data("timetabling/best-known.tsv")));
    let files = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
    assert_eq!(files.filter(|path| path.extension().unwrap() == "sln").count(), records.len());
    assert!(!records.is_empty());
    let number = |text: &str| text.parse::<u64>().unwrap();
    for record in &records {
        let [path, penalty, claimed, command] = &record[..] else { panic!("{record:?}") };
        let (set, name) = path.split_once('/').unwrap();
        let index = number(name.rsplit(|c: char| !c.is_ascii_digit()).next().unwrap());
        let known = survey.iter().find(|row| row[0] == set && number(&row[1]) == index).unwrap();
        assert!(*claimed == known[2] && number(penalty) < number(claimed), "{path}");
        assert!(command.contains(&format!("{path}.tim")), "{path}");

        let (recipe, solution) = (config("timetabling-best"), format!("{folder}/{name}.sln"));
        let problem = instance(&data(&format!("timetabling/{path}.tim")));
        let scored = Sandbox::new().json(&["evaluate", &recipe, &solution, "--set", &problem]);
        assert_eq!(scored["violation"], 0, "{path}");
        assert_eq!(scored["objectives"][0], number(penalty), "{path}");
    }
}
