//! `--slurm` against scripts that stand in for a site with several clusters, which the one-node
//! Slurm of the other tests cannot be.

use std::process::Command;

use super::small;

#[test]
fn the_report_and_later_calls_follow_the_array_to_its_cluster() {
    let sandbox = small();
    let calls = sandbox.path("calls").display().to_string();
    for (name, answer) in [
        ("sbatch", "echo 'sbatch: warning: the west is busy' >&2; echo '41;west'"),
        ("squeue", "echo 'CLUSTER: west'; echo '1 RUNNING'; echo '3 PENDING'"),
        ("scontrol", "echo 'MaxArraySize = 5'"),
    ] {
        let script = format!("#!/bin/sh\necho {name} \"$@\" $SBATCH_GRES >> '{calls}'\n{answer}\n");
        sandbox.write(&format!("scripts/{name}"), script);
    }
    let options =
        "bench.slurm.options=['-M', 'east,west', '--gres=gpu:1', '-Q', '-d', 'afterok:7']";
    // Copied by a shell, since a file that this process has had open for writing may not run.
    let script = r#"cp -r scripts bin; chmod +x bin/*; PATH=$PWD/bin; "$0" "$@" && "$0" "$@""#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_heurikit")]).env("SBATCH_GRES", "gpu:2");
    shell.args(["bench", "small.toml", "--slurm", "--set", options]);
    let output = shell.current_dir(sandbox.path("")).output().unwrap();
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{warnings}");
    assert!(warnings.contains("the west is busy") && warnings.contains("at most 4 tasks"));

    let calls = sandbox.read("calls");
    let submitted: Vec<&str> = calls.lines().filter(|call| call.starts_with("sbatch")).collect();
    let ends = [
        "--array=1-4 --cpus-per-task=1 --output=%A_%a.log -M east,west --gres=gpu:1 -d afterok:7 runs.sh gpu:2",
        "_report.log -M east,west --dependency=afterany:41 --clusters=west report.sh",
        "--array=2,4 --cpus-per-task=1 --output=%A_%a.log -M east,west --gres=gpu:1 -d afterok:7 --clusters=west runs.sh gpu:2",
        "--dependency=afterany:41:41 --clusters=west report.sh",
    ];
    assert!(
        submitted.len() == 4 && submitted.iter().zip(ends).all(|(call, end)| call.ends_with(end)),
        "{calls}"
    );
    assert!(calls.contains("--jobs=41 --clusters=west"), "{calls}");
}
