//! The report of one run.

use std::fs;

use crate::sandbox::{Sandbox, config};

#[test]
fn a_report_is_made_again_from_its_folder() {
    let sandbox = Sandbox::new();
    let settings = ["--set", "stop.evaluations=2000", "--set", "output.trials=40"];
    sandbox.ok(&[&["run", &config("tsp-spea2"), "--out", "out"], &settings[..]].concat());
    let page = sandbox.read("out/report.html");
    for section in
        ["Front", "Convergence", "Trials", "Importance", "Solutions", "Instance", "Recipe"]
    {
        assert!(page.contains(&format!("<h2>{section}</h2>")), "no {section}");
    }
    fs::remove_file(sandbox.path("out/report.html")).unwrap();
    sandbox.ok(&["report", "out"]);
    assert_eq!(sandbox.read("out/report.html"), page);
    sandbox.refuses(&["report", "."], &["not the folder of a run"]);
}

#[test]
fn a_vast_front_without_its_instance_still_gives_a_small_report() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["run", &config("tsp-spea2"), "--out", "out", "--set", "stop.evaluations=200"]);
    let mut result: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/result.json")).unwrap();
    let entry = |x: u32| serde_json::json!({ "objectives": [x, 1e9 / f64::from(x)], "violation": 0, "solution": [] });
    result["front"] = (5_000..105_000).map(entry).collect();
    sandbox.write("out/result.json", result.to_string());
    sandbox.write("out/recipe.toml", "problem = { type = 'tsp', instances = ['gone.tsp'] }");

    assert!(sandbox.run(&["report", "out"]).stderr.contains("gone.tsp"));
    let page = sandbox.read("out/report.html");
    assert!(page.contains("100,000") && page.len() < 2_000_000, "{} bytes", page.len());
}

#[test]
fn every_one_of_20_000_tours_has_its_picture_and_its_file_in_a_small_page() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["run", &config("tsp-spea2"), "--out", "out", "--set", "stop.evaluations=200"]);
    let mut result: serde_json::Value =
        serde_json::from_str(&sandbox.read("out/result.json")).unwrap();
    let (rng, mut tour) = (&mut heurikit::Rng::new(1), Vec::from_iter(1..=50));
    let entry = |x: i32| {
        let (a, b) = rng.two_below(50);
        tour[a.min(b)..a.max(b)].reverse();
        serde_json::json!({ "objectives": [x, -x], "violation": 0, "solution": tour })
    };
    result["front"] = (0..20_000).map(entry).collect();
    sandbox.write("out/result.json", result.to_string());
    sandbox.ok(&["report", "out"]);
    let page = sandbox.read("out/report.html");
    // Only a pack that leaves rows out, or reorders them, lists those that it holds.
    assert_eq!(page.matches(r#""held":null"#).count(), 2);
    assert!(page.len() < 4_000_000, "{} bytes", page.len());
}

#[test]
fn any_member_of_a_front_can_be_picked() {
    let sandbox = Sandbox::new();
    let recipe = config("tsp-spea2");
    let run = [
        "run",
        &recipe,
        "--out",
        "out",
        "--set",
        "stop.evaluations=2000",
        "--set",
        "output.solutions=0",
    ];
    let front = sandbox.json(&run)["front"].take();
    let pick = |options: &[&str]| sandbox.json(&[&["pick", "out"], options].concat());
    let (third, knee) = (pick(&["--row", "3"]), pick(&[]));
    assert_eq!(
        [&third["objectives"], &third["solution"]],
        [&front[2]["objectives"], &front[2]["solution"]]
    );
    let file = third["files"][0].as_str().unwrap();
    assert_eq!(sandbox.json(&["evaluate", &recipe, file])["objectives"], third["objectives"]);
    assert!(sandbox.read("out/report.html").contains(&format!("The knee (row {})", knee["row"])));
    assert_eq!(pick(&["--weights", "1,0"])["row"], 1);
    let limit = format!("1<={}", third["objectives"][0]);
    assert_eq!(pick(&["--weights", "0,1", "--limit", &limit])["row"], 3);
    assert!(sandbox.ok(&["pick", "out"]).contains("the knee"));

    sandbox.refuses(&["pick", "out", "--row", "0"], &["numbered from 1"]);
    sandbox.refuses(&["pick", "out", "--weights", "1"], &["2 objectives"]);
    sandbox.refuses(&["pick", "out", "--limit", "1<0"], &["no solution has 1<0"]);
    sandbox.refuses(&["pick", "."], &["not the folder of a run"]);
    sandbox.ok(&[&run[..], &["--force"]].concat());
    assert!(!sandbox.path(file).exists());
}
