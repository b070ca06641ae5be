//! What a run meets on a cluster: hangups, readers in its folder, and Slurm.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::common::{Scratch, checkout};

const ENDLESS: &str =
    "search --policy om --policy fcfs --queues 2 --max-batches 4 --time 1h --threads 2 --out out";

fn status(scratch: &Scratch) -> Option<serde_json::Value> {
    Some(scratch.read_json(scratch.cell_files("out", "status.json").pop_first()?.1))
}

#[test]
fn a_hangup_saves_unless_it_is_ignored() {
    let scratch = Scratch::new();
    scratch.start(ENDLESS, || status(&scratch).is_some()).signal("HUP").exits(130);
    assert!(scratch.state("out")["evaluations"].as_u64() > Some(0));
    let under_nohup =
        "nohup pollhunt search --policy om --queues 2 --time 2s --out calm >log 2>&1 &
        until [[ -e calm/run.json ]]; do sleep 0.01; done; kill -HUP $!; wait $!";
    scratch.shell(under_nohup).exits(0);
    assert!(scratch.read("calm/summary.csv").contains(",true,"));
}

#[test]
fn the_status_and_the_report_say_whether_the_run_is_alive() {
    let scratch = Scratch::new();
    let page = || std::fs::read_to_string(scratch.path("out/report.html")).unwrap_or_default();
    let report = || {
        scratch.run("report out").exits(0);
        page()
    };
    let running =
        scratch.start(&format!("{ENDLESS} --checkpoint-every 0.1s"), || !page().is_empty());
    let first = page();
    while page() == first {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    for page in [page(), report()] {
        assert!(page.contains("still running") && page.contains("Cells unfinished: 2"), "{page}");
        assert!(page.contains(">unfinished<") && page.contains("<li>fcfs (queues 2"));
    }
    let alive = status(&scratch).unwrap();
    assert!(alive["running"] == true && alive["updated"].as_str().unwrap().ends_with('Z'));
    running.signal("KILL");
    assert!(report().contains("It was killed"));

    scratch.start(ENDLESS, || page().contains("still running")).signal("TERM").exits(130);
    assert!(page().contains("has stopped") && report().contains("has stopped"));
    assert_eq!(status(&scratch).unwrap()["running"], false);
}

/// Puts a script called `name` in the folder `bin`.
fn stand_in(scratch: &Scratch, name: &str, script: &str) {
    let path = format!("bin/{name}");
    scratch.write(&path, format!("#!/usr/bin/env bash\n{script}\n"));
    std::fs::set_permissions(scratch.path(path), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn only_the_shards_get_the_array_option() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("scripts/slurm"), "slurm");
    stand_in(&scratch, "sbatch", r#"echo "$SBATCH_ARRAY_INX $*" >>calls; echo 7"#);
    for option in ["--array=0-15%4", "--array 0-15%4", "-a 0-15%4", "-a0-15%4"] {
        scratch.write("calls", "").write("a.toml", "");
        let submit = format!(
            "SBATCH_ARRAY_INX=0-15%2 PATH=$PWD/bin:$PATH slurm/submit.sh a.toml out 16 -A lab {option} --time=5"
        );
        scratch.shell(&submit).exits(0);
        let calls = scratch.read("calls");
        let (shards, merge) = calls.split_once('\n').unwrap();
        assert!(
            shards.contains(option) && merge.contains("-A lab --time=5") && !merge.contains("0-15"),
            "{calls}"
        );
    }
}

#[test]
fn a_shard_uses_its_cpus_and_is_requeued_in_any_shell_mode() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("scripts/slurm"), "slurm");
    stand_in(&scratch, "scontrol", r#"echo "$*" >requeued"#);
    stand_in(
        &scratch,
        "search",
        r#"trap 'sleep 0.1; exit 130' TERM; echo "$*" >arguments; while sleep 0.02; do :; done"#,
    );
    for (variables, threads) in [
        ("SLURM_CPUS_PER_TASK=3 SLURM_CPUS_ON_NODE=8", "2/4 --threads 3 --out"),
        ("POSIXLY_CORRECT=1 SLURM_CPUS_ON_NODE=8", "2/4 --threads 8 --out"),
        ("POSIXLY_CORRECT=1", "2/4 --out"),
    ] {
        let script = format!(
            "rm -f arguments requeued
            {variables} SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=2 PATH=$PWD/bin:$PATH bash slurm/shard.sbatch search a.toml 4 &
            until [[ -s arguments ]]; do sleep 0.01; done; sleep 0.1; kill -USR1 $!; wait $!"
        );
        scratch.shell(&script).exits(130);
        assert!(scratch.read("arguments").contains(threads));
        assert_eq!(scratch.read("requeued"), "requeue 7_2\n");
    }
}
