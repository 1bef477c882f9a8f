//! A name is one name, however its accents were typed and its file was saved.

use serde_json::json;

use crate::sandbox::Sandbox;

const COMPOSED: &str = "Ren\u{e9}e";
const DECOMPOSED: &str = "Rene\u{301}e";

/// A sandbox with `r.toml` on this `problem`, where `<c>` and `<d>` stand for the two spellings, as
/// they do in the `files`.
fn with(problem: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    let recipe = format!("algorithm = 'genetic'\nstop.evaluations = 20\n[problem]\n{problem}");
    for (name, text) in files.iter().chain(&[("r.toml", recipe.as_str())]) {
        sandbox.write(name, text.replace("<c>", COMPOSED).replace("<d>", DECOMPOSED));
    }
    sandbox
}

#[test]
fn a_student_is_one_student_in_any_spelling_and_encoding() {
    let sandbox = with(
        "type = 'timetabling'\ncourses = 'c.csv'\nrooms = 'r.csv'\nenrolments = 'e.csv'",
        &[
            ("c.csv", "course,sessions\nArt,1\nLaw,1\n"),
            ("r.csv", "room,capacity\nA,5\nB,5\n"),
            ("e.csv", "student,course\n<c>,Art\n<d>,Law\n"),
            ("clash.sln", "0 0\n0 1\n"),
        ],
    );
    let evaluate = ["evaluate", "r.toml", "clash.sln"];
    assert_eq!(sandbox.json(&evaluate)["violation"], 1);

    sandbox.write("e.csv", b"student,course\nRen\xe9e,Art\nRen\xe9e,Law\n");
    assert_eq!(sandbox.json(&evaluate)["violation"], 1);
}

#[test]
fn a_node_is_one_node_in_files_recipes_and_routings() {
    let links = r#"{"nodes": [{"id": "a"}, {"id": "Rene\u0301e"}, {"id": "b"}],
        "links": [{"source": "a", "target": "<c>"}, {"source": "<d>", "target": "b"}]}"#;
    for network in [("n.csv", "from,to\na,<c>\n<d>,b\n"), ("n.json", links)] {
        let routing =
            ("s.json", r#"[{"flow": 100, "links": [["<d>", "a"], ["<c>", "Zo\u00eb"]]}]"#);
        let keys = "source = '<d>'\naliases = { b = \"Zoe\\u0308\" }";
        let problem = format!("type = 'multicast'\ninstance = '{}'\n{keys}", network.0);
        let sandbox = with(&problem, &[network, routing]);
        let facts = sandbox.json(&["run", "r.toml"])["problem"].take();
        assert_eq!(json!([facts["nodes"], facts["source"]]), json!([3, COMPOSED]));
        assert_eq!(sandbox.json(&["evaluate", "r.toml", "s.json"])["violation"], 0);
    }
}

#[test]
fn a_state_is_one_state_in_files_recipes_and_codes() {
    let files =
        [("m.kiss2", ".i 1\n.o 1\n- a <c> 0\n- <d> a 1\n"), ("s.code", ".code a 0\n.code <d> 1\n")];
    for source in ["instance = 'm.kiss2'", "successors = { a = ['<c>'], '<d>' = ['a'] }"] {
        let sandbox = with(&format!("type = 'state-encoding'\n{source}"), &files);
        assert_eq!(sandbox.json(&["run", "r.toml"])["problem"]["states"], 2);
        sandbox.ok(&["evaluate", "r.toml", "s.code"]);
    }
}

#[test]
fn a_path_is_taken_as_written_and_still_finds_its_best_known_value() {
    let cities = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\nEOF\n";
    let bench =
        "type = 'tsp'\n[bench]\nseeds = 1\ninstances = ['<d>.tsp']\nbest_known = 'best.csv'";
    let best = ("best.csv", "instance,best\n<c>,12\n");
    let sandbox = with(bench, &[(&format!("{DECOMPOSED}.tsp"), cities), best]);
    sandbox.ok(&["bench", "r.toml", "--out", "out"]);
    assert!(sandbox.read("out/runs.csv").contains("gap_percent"));
}
