//! Reports in headless Chromium: `inspect.html` lays each out, wide and narrow, and lists its faults.

use std::process::Command;

use serde_json::Value;

use super::small;
use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config};

const HOSTILE: &str =
    r#"=1+1 </svg></td><img src=x onerror="document.title=1"><script>1</script> & ../$\"#;

/// What `inspect.html` finds in each of `files`, which are paths in the sandbox.
fn inspect(sandbox: &Sandbox, files: &[String]) -> Vec<Value> {
    sandbox.write(
        "inspect.html",
        include_str!("inspect.html").replace("FILES", &serde_json::to_string(files).unwrap()),
    );
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    chromium.args(["--allow-file-access-from-files", "--virtual-time-budget=600000", "--dump-dom"]);
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&sandbox.path("inspect.html").metadata().unwrap()) == 0 {
        // Chromium refuses to start as root without this.
        chromium.arg("--no-sandbox");
    }
    let output = chromium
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
    let page = &inspect(&sandbox, &files)[0];
    // For each of four indicators, two box plots and a diagram; for each instance, two plots more.
    assert_eq!((page["pictures"].as_u64(), files.len() - 1), (Some(16), 16));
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
