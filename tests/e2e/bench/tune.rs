//! `heurikit tune`, as a user calls it.

use std::process::Stdio;

use super::cluster::with_slurm;
use crate::sandbox::{Sandbox, config};

const SMALL: &str = "
problem = { type = 'tsp', generate = { cities = 15, objectives = 1 } }
algorithm = { type = 'genetic', population = 200 }
stop.evaluations = 200

[tune]
runs = 100
slurm.partition = 'batch'

[tune.space]
algorithm.population = { from = 4, to = 200, log = true }
algorithm.crossover = ['order', 'pmx', 'edge_recombination']
algorithm.mutation.probability = { from = 0.0, to = 1.0 }
";

fn tuned() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", SMALL);
    let said = sandbox.ok(&["tune", "small.toml", "--out", "local", "--threads", "2"]);
    assert!(said.contains("On fresh seeds"), "{said}");
    sandbox
}

#[test]
fn a_tuning_that_is_killed_goes_on_to_the_same_recipe_which_runs() {
    let sandbox = tuned();
    sandbox.ok(&["run", "local/best.toml"]);
    assert!(sandbox.run(&["run", "small.toml"]).stderr.contains("[tune] is left out"));

    let tune = ["tune", "small.toml", "--out", "killed", "--threads", "1"];
    let mut child = sandbox.command(&tune).stdout(Stdio::null()).spawn().unwrap();
    let journals = || sandbox.path("killed/runs").read_dir().into_iter().flatten().flatten();
    while !journals().any(|file| file.metadata().unwrap().len() > 1000) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.ok(&tune);
    assert_eq!(sandbox.read("killed/best.toml"), sandbox.read("local/best.toml"));
    sandbox.refuses(&["tune", "small.toml", "--out", "."], &["neither a tuning's folder"]);
}

#[test]
fn the_registry_gives_a_space_of_operators_that_fit() {
    let sandbox = Sandbox::new();
    let space = |name| sandbox.ok(&["check", &config(name), "--set", "tune.runs=1000"]);
    let (reals, tours) = (space("zdt1-nsga2"), space("tsp-nsga2"));
    assert!(reals.contains("crossover.eta (sbx)") && !reals.contains("pmx"), "{reals}");
    assert!(tours.contains("pmx") && !tours.contains("sbx"), "{tours}");
    assert!(space("tsp-mmas").contains("update.evaporation"));
}

#[test]
fn a_recipe_with_no_algorithm_has_the_choice_of_auto_tuned() {
    let sandbox = Sandbox::new();
    let problem = "problem = { type = 'continuous', function = 'zdt1', variables = 3 }";
    sandbox.write("auto.toml", format!("{problem}\nstop.evaluations = 501\ntune.runs = 200"));
    let ran = sandbox.run(&["tune", "auto.toml", "--out", "out"]);
    assert!(ran.status == Some(0) && ran.stderr.contains("what `auto` chooses"), "{}", ran.stderr);
    let keeps_auto = sandbox.read("out/best.toml").contains("type = \"auto\"");
    assert_eq!(keeps_auto, !ran.stdout.contains("holds the winner"), "{}", ran.stdout);
    sandbox.ok(&["run", "out/best.toml"]);
}

#[test]
fn every_declared_range_is_valid() {
    for plugin in heurikit_framework::plugin::plugins() {
        for field in plugin.fields() {
            let Some(tuning) = field.tuning() else { continue };
            let is_valid = |(from, to)| {
                from < to && field.allows(from) && field.allows(to) && (from > 0.0 || !tuning.log)
            };
            assert!(tuning.range.is_none_or(is_valid), "{}.{}", plugin.name(), field.name());
        }
    }
}

#[test]
#[ignore = "needs Slurm"]
fn tuning_through_slurm_gives_the_same_recipe() {
    let sandbox = tuned();
    let said = with_slurm(&sandbox, "$HEURIKIT tune small.toml --out cluster-out --slurm");
    assert!(said.contains("with 2 tasks"), "{said}");
    assert_eq!(sandbox.read("cluster-out/best.toml"), sandbox.read("local/best.toml"));
}
