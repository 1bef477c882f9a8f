//! The multicast plugin through the command line, and on the public networks.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, config, data};

const DIAMOND: &str = "from,to,capacity,delay,traffic,cost
s,a,100,1,20,1\ns,b,50,4,0,2\na,m,100,2,0,1\nb,m,50,1,0,2\nm,x,200,3,0,5\n";

fn problem(keys: &str) -> String {
    format!("problem={{type='multicast', {keys}}}")
}

fn diamond(keys: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("net.csv", DIAMOND);
    (sandbox, problem(&format!("instance='net.csv', {keys}")))
}

#[test]
fn a_chosen_attribute_is_the_cost_and_the_source_may_be_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("roads.csv", "from,to,length\na,b,2.5\nb,c,4\na,c,9\n");
    let problem = "problem={type='multicast', instance='roads.csv', attributes={cost='length'}, \
        source='a', destinations=['a','b','c'], demand=1, trees=1, objectives=['cost']}";
    let recipe = config("multicast-best");
    let ran = sandbox.run(&[
        "run",
        &recipe,
        "--json",
        "--set",
        problem,
        "--set",
        "stop={evaluations=300}",
    ]);
    assert!(ran.stderr.contains("the source `a` is among the destinations"), "{}", ran.stderr);
    let result: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(result["front"][0]["objectives"][0], 6.5);
}

#[test]
fn evaluate_gives_the_values_worked_by_hand() {
    let (sandbox, problem) = diamond("source='s', destinations=['m','x'], demand=100");
    let call = ["evaluate", &config("multicast-mmma"), "routing.json", "--set", &problem];
    let tree = |flow: f64, via: &str| json!({ "flow": flow, "links": [["s", via], [via, "m"], ["m", "x"]] });
    let write = |trees: Value| sandbox.write("routing.json", trees.to_string());

    // The first tree is written in two parts, which count as one.
    write(json!([tree(30.0, "a"), tree(30.0, "b"), tree(40.0, "a")]));
    let scored = sandbox.json(&call);
    assert_eq!(scored["objectives"], json!([0.9, 5.5, 8, 2.5, 300]));
    assert_eq!((&scored["violation"], &scored["details"]["cost"]), (&json!(0), &json!(760)));

    write(json!([tree(100.0, "a"), tree(0.0, "b")]));
    let scored = sandbox.json(&call);
    assert_eq!(
        (&scored["objectives"], &scored["violation"]),
        (&json!([1.2, 4.5, 6, 2.5, 300]), &json!(0.2))
    );

    for (trees, cause) in [
        (json!([tree(90.0, "a")]), "the flows sum to 90"),
        (json!([tree(100.0, "x")]), "no link from `s` to `x`"),
        (
            json!([{ "flow": 100, "links": [["s", "a"], ["a", "m"]] }]),
            "does not reach the destination `x`",
        ),
    ] {
        write(trees);
        sandbox.refuses(&call, &["routing.json", cause]);
    }
}

#[test]
fn faults_in_the_request_or_the_study_name_their_cause() {
    for (keys, cause) in [
        ("source='s', destinations=['y']", "unknown node `y`"),
        ("source='s', destinations=['s']", "the source `s` has no destination"),
        ("source='s', destinations=['x','X']", "`x` is listed twice"),
        ("source='x', destinations=['s'], directed=true", "`s` is unreachable"),
        ("destinations=['s']", "need a `source`"),
        ("capacity=-5", "-5 is out of range"),
        ("aliases={q='a'}", "unknown node `q`"),
    ] {
        let (sandbox, problem) = diamond(keys);
        sandbox.refuses(&["check", &config("multicast-best"), "--set", &problem], &[cause]);
    }
    for (setting, cause) in [
        ("study.destinations=[14,20]", "none of the 14 nodes reaches that many"),
        ("study.demand=[9,1]", "the minimum is above the maximum"),
        ("study.algorithms=['best','best']", "two algorithms are named `best`"),
        ("study.algorithms=['mma']", "did you mean"),
        ("study.stop={}", "no rule to stop it"),
        ("problem={type='tsp', generate={}}", "does not fit this problem"),
    ] {
        Sandbox::new()
            .refuses(&["check", &config("multicast-traffic"), "--set", setting], &[cause]);
    }
}

#[test]
fn the_names_in_a_study_mean_the_searches_of_the_recipes() {
    for name in ["mma2", "mmma", "best", "moaco"] {
        let recipe = fs::read_to_string(config(&format!("multicast-{name}"))).unwrap();
        let search = recipe.split("[algorithm]").nth(1).unwrap().split("[stop]").next().unwrap();
        let top = "[problem]\ntype='multicast'\ninstance='nsfnet'\n[study]\ntype='traffic'\ngroups=4\nstop={iterations=3}";
        let table =
            format!("[[study.algorithms]]\nname='{name}'\n[study.algorithms.algorithm]{search}");
        let sandbox = Sandbox::new();
        sandbox.write("named.toml", format!("{top}\nalgorithms=['{name}']"));
        sandbox.write("spelt.toml", format!("{top}\n{table}"));
        let [named, spelt] = ["named", "spelt"].map(|form| {
            sandbox.ok(&["run", &format!("{form}.toml"), "--out", form]);
            sandbox.read(&format!("{form}/groups.csv"))
        });
        assert_eq!(named, spelt, "{name}");
    }
}

/// The result of a bundled recipe on a public network.
fn run_on(recipe: &str, file: &str, keys: &str, setting: &str) -> Value {
    let problem = problem(&format!("instance='{}'{keys}", data(&format!("multicast/{file}"))));
    Sandbox::new().json(&["run", &config(recipe), "--set", &problem, "--set", setting])
}

#[test]
#[ignore = "needs the public data"]
fn the_rocketfuel_maps_collapse_to_the_counts_of_the_paper() {
    let frankfurt = ", aliases={'Frankfurt,+Germany'='Frankfurt'}";
    // The paper prints 33 nodes for Abovenet, with the same 84 links.
    for (map, keys, nodes, links) in [
        (1221, "", 57, 118),
        (1239, "", 44, 166),
        (1755, "", 23, 76),
        (3257, frankfurt, 49, 172),
        (3967, "", 22, 74),
        (6461, "", 22, 84),
    ] {
        let result = run_on(
            "multicast-traffic",
            &format!("rocketfuel/{map}/latencies.intra"),
            keys,
            "study.groups=1",
        );
        assert_eq!(result["problem"], json!({ "nodes": nodes, "links": links }), "{map}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn every_public_network_is_routed() {
    let maps = [1221, 1239, 1755, 3257, 3967, 6461].map(|map| format!("rocketfuel/{map}"));
    let mut count = 0;
    for folder in ["edges", "nodelink", "sndlib", "steinlib", "topozoo"]
        .into_iter()
        .chain(maps.iter().map(String::as_str))
    {
        for file in fs::read_dir(data(&format!("multicast/{folder}"))).unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            if name != "LICENSE" && name != "optima.csv" {
                let result = run_on(
                    "multicast-best",
                    &format!("{folder}/{name}"),
                    "",
                    "stop={evaluations=200}",
                );
                assert_eq!(result["front"][0]["violation"], 0, "{folder}/{name}");
                count += 1;
            }
        }
    }
    assert!(count >= 59);
}

#[test]
#[ignore = "needs the public data"]
fn best_reaches_the_optima_of_steinlib_b() {
    let optima = fs::read_to_string(data("multicast/steinlib/optima.csv")).unwrap();
    assert_eq!(optima.lines().count(), 19);
    for cells in optima.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let (file, optimum) = (format!("steinlib/{}.stp", cells[0]), cells[4]);
        let stop = format!("stop={{evaluations=50_000, target={optimum}}}");
        let result =
            run_on("multicast-best", &file, ", trees=1, demand=1, objectives=['cost']", &stop);
        assert_eq!(result["front"][0]["objectives"][0].to_string(), optimum, "{file}");
    }
}
