//! A benchmark folder of format 1, which every later release has to open. Never make it anew.

use std::path::Path;

use super::{column, columns};
use crate::sandbox::Sandbox;

fn copy(from: &Path, sandbox: &Sandbox, to: &str) {
    for entry in from.read_dir().unwrap().flatten() {
        let to = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy(&entry.path(), sandbox, &to);
        } else {
            sandbox.write(&to, std::fs::read(entry.path()).unwrap());
        }
    }
}

#[test]
fn a_folder_of_format_1_gives_the_table_that_it_gave_then() {
    let sandbox = Sandbox::new();
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/bench-format-1"),
        &sandbox,
        "old",
    );
    let then = columns(&sandbox, "old");
    std::fs::remove_file(sandbox.path("old/runs.csv")).unwrap();
    assert!(sandbox.run(&["report", "old"]).stderr.contains("1 run missing"));

    let number = |cell: &str| cell.parse::<f64>().ok();
    for (name, cells) in then.iter().filter_map(|column| column.split_first()) {
        let now = column(&sandbox, "old", name);
        let agree = |(a, b): (&String, &String)| {
            a == b || number(a).zip(number(b)).is_some_and(|(a, b)| (a - b).abs() < 1e-12)
        };
        assert!(now.len() == cells.len() && now.iter().zip(cells).all(agree), "{name}: {now:?}");
    }
}
