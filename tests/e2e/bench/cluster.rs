//! Shards, and Slurm.

use std::process::{Command, Stdio};

use super::{assert_same_but_for_times, column, small};
use crate::sandbox::Sandbox;

#[test]
fn shards_merge_into_what_a_local_run_gives() {
    let sandbox = small();
    sandbox.ok(&["bench", "small.toml", "--out", "local"]);
    let shard =
        |part| sandbox.command(&["bench", "small.toml", "--out", "shared", "--shard", part]);
    for mut child in ["1/3", "3/3"].map(|part| shard(part).stdout(Stdio::null()).spawn().unwrap()) {
        assert!(child.wait().unwrap().success());
    }
    let warning = sandbox.run(&["report", "shared"]).stderr;
    assert!(warning.contains("4 runs missing"), "{warning}");
    assert!(warning.contains("`nsga2 population=10` on `tsp cities=12`, seed 2"), "{warning}");
    assert_eq!(column(&sandbox, "shared", "status")[..3], ["ok", "missing", "ok"]);

    assert!(shard("2/3").output().unwrap().status.success());
    assert_same_but_for_times(&sandbox, "local", "shared");
    for part in ["0/3", "4/3", "1/0", "2"] {
        sandbox.refuses(&["bench", "small.toml", "--shard", part], &["I from 1 to N"]);
    }
}

#[test]
fn a_shard_holds_its_share_of_every_algorithm_and_instance() {
    let sandbox = small();
    sandbox.ok(&[
        "bench",
        "small.toml",
        "--out",
        "out",
        "--set",
        "bench.seeds=10",
        "--shard",
        "1/20",
    ]);
    sandbox.ok(&["report", "out"]);
    let statuses = column(&sandbox, "out", "status");
    for name in ["algorithm", "instance"] {
        let rows = column(&sandbox, "out", name).into_iter().zip(&statuses);
        let made: Vec<_> = rows.filter(|(_, status)| *status == "ok").collect();
        assert!(made.len() == 2 && made[0] != made[1], "{made:?}");
    }
}

#[test]
fn without_slurm_the_message_offers_shards() {
    let sandbox = small();
    let output = sandbox
        .command(&["bench", "small.toml", "--slurm"])
        .env("PATH", sandbox.path("none"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--shard I/N"));
}

/// Runs a shell `script` in the sandbox beside a Slurm of its own, with the binary as `$HEURIKIT`.
pub(super) fn with_slurm(sandbox: &Sandbox, script: &str) -> String {
    let output = Command::new("bash")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/e2e/bench/slurm.sh"))
        .arg(sandbox.path("cluster"))
        .args(["sh", "-ec", script])
        .env("HEURIKIT", env!("CARGO_BIN_EXE_heurikit"))
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{said}");
    said
}

#[test]
#[ignore = "needs Slurm, and the right to make namespaces"]
fn slurm_gives_what_a_local_run_gives() {
    let sandbox = small();
    let slurm =
        "[bench.slurm]\npartition = 'batch'\ntime = '7'\nmemory = '300M'\ntasks = 3\nat_once = 2";
    sandbox.write("small.toml", sandbox.read("small.toml") + slurm);
    let out = "it's 100% shared";
    sandbox.ok(&["bench", "small.toml", "--out", "local"]);
    sandbox.ok(&["bench", "small.toml", "--out", out, "--shard", "2/3"]);
    let said = with_slurm(
        &sandbox,
        &format!(
            r#""$HEURIKIT" bench small.toml --out "{out}" --slurm --wait; scontrol show jobs"#
        ),
    );
    for expected in [
        "with 2 tasks",
        "ArrayTaskId=3",
        "ArrayTaskThrottle=2",
        "TimeLimit=00:07:00",
        "MinMemoryNode=300M",
    ] {
        assert!(said.contains(expected), "no `{expected}` in: {said}");
    }
    assert_same_but_for_times(&sandbox, "local", out);
}

#[test]
#[ignore = "needs Slurm, and the right to make namespaces"]
fn slurm_refusals_and_edits_in_the_queue_are_reported() {
    let sandbox = small();
    let script = r#"
        "$HEURIKIT" bench small.toml --out out --slurm --set bench.slurm.partition=absent || echo "exit $?"
        "$HEURIKIT" bench small.toml --out out --slurm --set 'bench.slurm={partition="batch", tasks=1, options=["--hold"]}'
        sed -i s/300/400/ small.toml
        scontrol release "$(squeue --noheader --format %F | paste -sd,)"
        while [ -n "$(squeue --noheader)" ]; do sleep 0.2; done
        cat out/slurm/*.log"#;
    let said = with_slurm(&sandbox, script);
    for expected in
        ["invalid partition", "exit 1", "changed since the job was submitted", "12 runs missing"]
    {
        assert!(said.contains(expected), "no `{expected}` in: {said}");
    }
}

#[test]
#[ignore = "needs Slurm, and the right to make namespaces"]
fn slurm_gets_the_users_options_and_no_run_twice() {
    let sandbox = small();
    let slurm = "[bench.slurm]\npartition = 'batch'\noptions = ['--quiet', '--dependency=afterok:1', '--exclusive']";
    sandbox.write("small.toml", sandbox.read("small.toml") + slurm);
    let script = r#"
        sbatch --partition=batch --hold --wrap true
        "$HEURIKIT" bench small.toml --out out --slurm
        "$HEURIKIT" bench small.toml --out out --slurm
        echo "in the queue: $(squeue --noheader --array | wc -l)"
        squeue --noheader --name heurikit-report --format 'report: %E %h'
        "$HEURIKIT" bench small.toml --out out --slurm --set stop.evaluations=9 || echo "exit $?"
        scancel 2_3
        "$HEURIKIT" bench small.toml --out out --slurm
        scontrol release 1
        "$HEURIKIT" bench small.toml --out out --slurm --wait"#;
    let said = with_slurm(&sandbox, script);
    for expected in [
        "submitted Slurm job 2 with 4 tasks",
        "already has 4 tasks queued",
        "in the queue: 6",
        "report: afterany:2_*(unfulfilled) OK",
        "job 2 is still queued here, with other settings",
        "exit 2",
        "with 1 task;",
    ] {
        assert!(said.contains(expected), "no `{expected}` in: {said}");
    }
    assert_eq!(column(&sandbox, "out", "status"), ["ok"; 12]);
}
