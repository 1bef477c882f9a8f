//! Choosing from the front of a report in a browser: by mouse, by keyboard, and by touch at 390 pixels.

mod chromium;

use std::process::Command;

use serde_json::{Value, json};

use self::chromium::Tab;
use crate::sandbox::{Sandbox, config};

/// Its name needs quotes in a shell, and escapes in an address.
const OUT: &str = "a run's folder";
const PAGE: &str = "a run's folder/report.html";

fn chosen_row(tab: &mut Tab) -> usize {
    tab.text("#front-detail h3").trim_start_matches("Row ").parse().unwrap()
}

/// The picture of `row`, from the report of a result that holds nothing else.
fn own_picture(tab: &mut Tab, sandbox: &Sandbox, row: usize) -> Value {
    let mut result: Value =
        serde_json::from_str(&sandbox.read(&format!("{OUT}/result.json"))).unwrap();
    result["front"] = json!([result["front"][row - 1]]);
    sandbox.write("alone/result.json", result.to_string());
    for file in ["recipe.toml", "history.csv"] {
        sandbox.write(&format!("alone/{file}"), sandbox.read(&format!("{OUT}/{file}")));
    }
    sandbox.ok(&["report", "alone"]);
    tab.open(sandbox, "alone/report.html", 1200);
    tab.value("$('.featured .picture').textContent + $('.featured .picture svg')?.innerHTML")
}

/// Runs a bundled recipe, and uses its report as a reader would.
fn choose_from(recipe: &str, settings: &[&str]) {
    let (sandbox, recipe) = (Sandbox::new(), config(recipe));
    let settings = Vec::from_iter(settings.iter().flat_map(|setting| ["--set", setting]));
    let result = sandbox.json(&[&["run", &recipe, "--out", OUT], &settings[..]].concat());
    let front = result["front"].as_array().unwrap();
    let first = |row: usize| front[row - 1]["objectives"][0].as_f64().unwrap();
    assert!(front.len() > 2, "{}", front.len());
    let (tab, mut pictures) = (&mut Tab::new(&sandbox), Vec::new());

    for width in [1200, 390] {
        tab.open(&sandbox, PAGE, width);
        let mut look = |tab: &mut Tab| {
            tab.wait_until(|tab| tab.shows("#front-detail h3") && tab.shows("#front-picture"));
            let picture =
                tab.value("$('#front-picture').textContent + $('#front-picture svg')?.innerHTML");
            pictures.push((chosen_row(tab), picture));
            chosen_row(tab)
        };
        tab.click("#front-table tbody tr:nth-child(3)");
        assert_eq!(look(tab), 3);

        tab.reload();
        tab.value("$('#front-y').focus()");
        tab.tab_to("#front-scatter");
        ["Home", "ArrowRight"].into_iter().for_each(|key| tab.press(key));
        let mut rising = Vec::from_iter(1..=front.len());
        rising.sort_by(|&a, &b| first(a).total_cmp(&first(b)));
        assert_eq!(look(tab), rising[1]);

        // A limit that the chosen solution breaks gives another, and one at its value holds it.
        tab.press("End");
        let limit = first(rising[front.len() / 2 - 1]);
        tab.tab_to("[aria-label$='at most']");
        tab.press(&limit.to_string());
        let (within, row) = (rising.iter().filter(|&&row| first(row) <= limit).count(), look(tab));
        let status = tab.text("#front-status");
        assert!(status.starts_with(&format!("{within} of ")) && first(row) <= limit, "{status}");
        tab.click("nav a:last-child");
        tab.wait_until(|tab| tab.value("location.hash.includes('row=')") == true);
        tab.reload();
        assert_eq!((tab.text("#front-status"), chosen_row(tab)), (status.clone(), row));
        assert_eq!(tab.value("$(\"[aria-label$='at most']\").valueAsNumber"), limit);

        assert_eq!(tab.value("document.documentElement.scrollWidth <= innerWidth"), true);
        if width < 500 {
            assert!(tab.swipe("#front-parallel") > 30.0 && tab.text("#front-status") == status);
            continue;
        }
        let command = format!("cd / && {} --json", tab.text("#front-command"));
        let picked = Command::new("sh").args(["-c", &command]).output().unwrap().stdout;
        let picked: Value = serde_json::from_slice(&picked).expect(&command);
        assert_eq!(picked["row"], row);
        tab.value("$('#front-solution').focus()");
        tab.tab_to("#front-solution button");
        tab.press("Enter");
        let saved = format!(
            "saved/{row}{}",
            tab.text("#front-solution button").trim_start_matches("Save ")
        );
        tab.wait_until(|_| sandbox.path(&saved).metadata().is_ok_and(|file| file.len() > 0));
        assert_eq!(sandbox.read(&saved), sandbox.read(picked["files"][0].as_str().unwrap()));
    }
    pictures.sort_by_key(|(row, _)| *row);
    pictures.dedup();
    assert!(pictures.windows(2).all(|pair| pair[0].1 != pair[1].1));
    for (row, picture) in pictures {
        assert!(picture == own_picture(tab, &sandbox, row), "row {row}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_tour_is_chosen() {
    choose_from("tsp-best", &["stop={evaluations=100000}", "problem.generate.cities=30"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_routing_is_chosen() {
    choose_from("multicast-best", &["stop.evaluations=2000"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_timetable_is_chosen() {
    choose_from("timetabling-replan", &["stop.evaluations=300000"]);
}

#[test]
#[ignore = "needs Chromium"]
fn an_encoding_is_chosen() {
    let settings =
        ["problem.objectives=['weight', 'logic']", "algorithm='nsga2'", "stop={evaluations=600}"];
    choose_from("state-encoding-logic", &settings);
}

#[test]
#[ignore = "needs Chromium"]
fn an_option_is_ticked_by_keyboard() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["run", &config("zdt1-nsga2"), "--out", OUT, "--set", "stop.evaluations=100"]);
    let mut result: Value =
        serde_json::from_str(&sandbox.read(&format!("{OUT}/result.json"))).unwrap();
    let entry = |x: usize| {
        let metal = ["aluminium", "steel", "tin"][x % 3];
        json!({ "objectives": [x, 9 - x], "violation": 0, "constraints": [], "solution": { "metal": metal } })
    };
    result["front"] = (0..9).map(entry).collect();
    sandbox.write(&format!("{OUT}/result.json"), result.to_string());
    sandbox.write(&format!("{OUT}/recipe.toml"), "problem = 'gone'");
    sandbox.ok(&["report", OUT]);

    let tab = &mut Tab::new(&sandbox);
    tab.open(&sandbox, PAGE, 390);
    assert_eq!(chosen_row(tab), 5);
    tab.tab_to(".limit [type=checkbox]");
    ["Tab", " ", "Tab", " "].into_iter().for_each(|key| tab.press(key));
    tab.reload();
    assert_eq!(tab.text("#front-status"), "3 of 9 solutions · metal aluminium");
    assert_eq!(sandbox.json(&["pick", OUT, "--limit", "metal=aluminium"])["row"], chosen_row(tab));
    tab.click(".limit [type=checkbox]");
    assert_eq!(tab.text("#front-detail h3"), "No solution");
    assert!(!tab.text(".notice").contains('`'));
}

#[test]
#[ignore = "needs Chromium"]
fn a_school_leads_straight_to_any_week() {
    let sandbox = Sandbox::new();
    sandbox.ok(&[
        "run",
        &config("timetabling-school"),
        "--out",
        OUT,
        "--set",
        "stop={evaluations=20000}",
    ]);
    let tab = &mut Tab::new(&sandbox);
    tab.open(&sandbox, PAGE, 390);
    assert_eq!(tab.value("$('.index').getBoundingClientRect().top < innerHeight"), true);
    tab.click("details:has(> .index > a[href='#student-1']) > summary");
    for anchor in ["#teacher-2", "#student-321", "#room-3"] {
        tab.click(&format!("a[href='{anchor}']"));
        tab.wait_until(|tab| tab.shows(anchor));
    }
    let teacher = tab.text("#room-3 td .note");
    assert!(tab.text(".index").contains(teacher.split(", ").next().unwrap()), "{teacher}");
    let days = "[...document.querySelectorAll('#room-3 th')].every((day) => day.scrollWidth <= day.clientWidth)";
    assert_eq!(tab.value(days), true);
}
