//! Reports in headless Chromium: `inspect.html` lays each out, wide and narrow, and lists its faults.

use std::process::Command;

use serde_json::{Value, json};

use super::small;
use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config};

const HOSTILE: &str =
    r#"=1+1 </svg></td><img src=x onerror="document.title=1"><script>1</script> & ../$\"#;

/// What `inspect.html` finds in each of `files`, which are paths in the sandbox.
fn inspect(sandbox: &Sandbox, files: &[String]) -> Vec<Value> {
    drive(sandbox, include_str!("inspect.html"), files)
}

/// Headless Chromium, with its profile in the sandbox.
pub fn chromium(sandbox: &Sandbox) -> Command {
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&sandbox.path("").metadata().unwrap()) == 0 {
        // Chromium refuses to start as root without this.
        chromium.arg("--no-sandbox");
    }
    chromium
}

/// What the script of the page `driver` finds in each of `files`.
fn drive(sandbox: &Sandbox, driver: &str, files: &[String]) -> Vec<Value> {
    sandbox.write("inspect.html", driver.replace("FILES", &serde_json::to_string(files).unwrap()));
    let output = chromium(sandbox)
        .args(["--allow-file-access-from-files", "--virtual-time-budget=600000", "--dump-dom"])
        .arg(sandbox.path("inspect.html"))
        .output()
        .expect("chromium is on PATH, or in CHROMIUM");
    let page = String::from_utf8(output.stdout).unwrap();
    let found = page.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let found: Vec<Value> = serde_json::from_str(found.expect(&page).0).expect(&page);
    assert_eq!(found.len(), files.len());
    for (file, found) in files.iter().zip(&found) {
        assert_eq!(found["faults"], Value::Array(Vec::new()), "{file}");
    }
    found
}

#[test]
#[ignore = "needs Chromium"]
fn a_benchmark_report_shows_every_plot_and_names_stay_text() {
    let sandbox = small();
    let names = format!("bench.algorithms=[{{name='{HOSTILE}', algorithm='spea2'}}, 'nsga2']");
    let (title, instances) =
        (format!("bench.title='{HOSTILE}'"), format!("bench.instances=[{{name='{HOSTILE}'}}]"));
    sandbox.ok(&[
        "bench",
        "small.toml",
        "--out",
        "out",
        "--set",
        &names,
        "--set",
        &title,
        "--set",
        &instances,
    ]);
    assert!(
        !sandbox
            .read("out/runs.csv")
            .lines()
            .any(|line| line.trim_start_matches('"').starts_with('='))
    );

    let plots = std::fs::read_dir(sandbox.path("out/plots")).unwrap().flatten();
    let mut files = vec!["out/report.html".to_owned()];
    files.extend(plots.map(|plot| format!("out/plots/{}", plot.file_name().display())));
    files.retain(|file| !file.ends_with(".csv"));
    let page = &inspect(&sandbox, &files)[0];
    // For each of four indicators, two box plots and a diagram; for each instance, three plots more; and one of both.
    assert_eq!((page["pictures"].as_u64(), files.len() - 1), (Some(19), 19));
    assert_eq!(page["heading"], HOSTILE);
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_each_kind_of_run_lays_out_cleanly() {
    let sandbox = Sandbox::new();
    let is_a_sample = |name: &String| {
        ["-best", "-traffic", "-exhaustive", "-nsga3"].iter().any(|end| name.ends_with(end))
    };
    let mut files = Vec::new();
    for name in bundled("").into_iter().filter(is_a_sample) {
        sandbox.ok(&["run", &config(&name), "--out", &name, "--set", "stop.seconds=1"]);
        files.push(format!("{name}/report.html"));
    }
    sandbox.ok(&[
        "bench",
        &config("bench-operators"),
        "--out",
        "operators",
        "--set",
        "bench.seeds=2",
    ]);
    files.push("operators/report.html".to_owned());
    for (file, page) in files.iter().zip(inspect(&sandbox, &files)) {
        assert!(page["pictures"].as_u64() > Some(0), "{file}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_large_front_can_be_explored_and_names_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["run", &config("zdt1-nsga2"), "--out", "out", "--set", "stop.evaluations=100"]);
    let mut result: Value = serde_json::from_str(&sandbox.read("out/result.json")).unwrap();
    let entry = |x: i32| {
        json!({
            "objectives": [x, 20_001 - x], "violation": 0, "constraints": [-x], "outputs": { "twice": 2 * x },
            "solution": { HOSTILE: x % 7, "alloy": if x % 2 == 0 { HOSTILE } else { "steel" } },
        })
    };
    result["front"] = (1..=20_000).map(entry).collect();
    result["constraints"] = json!([{ "name": "stress", "equal": false, "tolerance": 0 }]);
    sandbox.write("out/result.json", result.to_string());
    sandbox.write("out/recipe.toml", "problem = 'gone'");
    sandbox.ok(&["report", "out"]);

    let found = &drive(&sandbox, include_str!("explore.html"), &["out/report.html".to_owned()])[0];
    assert_eq!(found["columns"], json!(["f1", "f2", "stress", HOSTILE, "alloy", "twice"]));
    let knee = sandbox.json(&["pick", "out"])["row"].as_i64().unwrap();
    assert_eq!(found["first"][0], format!("Row {knee}"));
    assert_eq!(found["first"][6], format!("-{knee} (holds)"));
    let hovered = found["hovered"].as_str().unwrap();
    assert!(hovered[4..].parse::<u32>().unwrap() < 1000, "{hovered}");
    assert_eq!([&found["left"], &found["clicked"]], [&found["first"][0], &found["hovered"]]);
    assert!(found["brushed"][0].as_str().unwrap().starts_with("10001 of 20000"), "{found}");
    assert_eq!([&found["brushed"][1][0], &found["sorted"][0]], ["10000", "20000"]);
    assert_eq!(found["sorted"][5], HOSTILE);
    assert_eq!(found["cleared"], "20000 of 20000 solutions");
    assert!(
        found["redrawn"] == true && found["without_scripts"] == true && found["intruders"] == 0
    );
}
