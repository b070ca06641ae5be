//! Stopping, killing, resuming, sharding and merging lose nothing and change nothing.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;

use crate::common::{Outcome, Scratch, exact};

const CELL: &str = "search --policy mom --queues 3 --theta 6 --max-count 16";
const GRID: &str =
    "search --policy om --policy gated --queues 2 --gamma 3 --theta 1,2,inf --evaluations 30001";

fn has(scratch: &Scratch, folder: &str, name: &str) -> bool {
    !scratch.cell_files(folder, name).is_empty()
}

#[test]
fn threads_and_shards_change_no_certificate() {
    let scratch = Scratch::new();
    for threads in [1, 2, 7] {
        scratch.json(&format!("{GRID} --threads {threads} --out t{threads}"));
        assert_eq!(scratch.certificates(&format!("t{threads}")), scratch.certificates("t1"));
    }
    for shard in 0..3 {
        assert_eq!(
            scratch.json(&format!("{GRID} --shard {shard}/3 --out s{shard}"))["cells"]
                .as_array()
                .unwrap()
                .len(),
            2
        );
    }
    scratch
        .run("merge s0 s2 --out part")
        .exits(0)
        .says(&["missing cell: om (queues 2, gamma 3, theta 2"]);
    scratch.json("merge s0 s1 s2 --out merged");
    assert_eq!(scratch.certificates("merged"), scratch.certificates("t1"));
    assert_eq!(scratch.read("merged/summary.csv"), scratch.read("t1/summary.csv"));
}

#[test]
fn a_long_worst_case_is_the_same_on_any_threads_and_in_any_steps() {
    let scratch = Scratch::new();
    let search = |evaluations: u64, threads: usize, out: &str| {
        scratch.json(&format!(
            "search --policy fcfs --queues 2 --gamma 2 --theta 4 --islands 8 \
             --evaluations {evaluations} --threads {threads} --out {out}"
        ))
    };
    search(150_000, 1, "whole");
    let worst = scratch.read_json(scratch.cell_file("whole", "worst.json"));
    assert!(worst["instance"]["jobs"].as_array().unwrap().len() > 500);
    for (evaluations, threads) in [(999, 2), (61_234, 7), (150_000, 3)] {
        search(evaluations, threads, "steps");
    }
    assert_eq!(scratch.state("steps"), scratch.state("whole"));
    assert_eq!(scratch.certificates("steps"), scratch.certificates("whole"));
}

#[test]
fn no_two_islands_or_shards_share_a_seed() {
    let scratch = Scratch::new();
    let mut generators = std::collections::HashSet::new();
    for shard in 0..2 {
        scratch.json(&format!("{CELL} --evaluations 1 --shard {shard}/2 --out s{shard}"));
        generators.extend(
            scratch.state(&format!("s{shard}"))["islands"]
                .as_array()
                .unwrap()
                .iter()
                .map(|island| island["dice"].to_string()),
        );
    }
    assert_eq!(generators.len(), 128);
}

#[test]
fn merge_keeps_the_best_rechecks_it_and_refuses_other_experiments() {
    let scratch = Scratch::new();
    let ratio = |flags: &str| exact(&scratch.json(flags)["cells"][0]["ratio"]);
    let weak = ratio(&format!("{CELL} --evaluations 20 --seed 2 --out weak"));
    let strong = ratio(&format!("{CELL} --evaluations 50000 --out strong"));
    assert!(weak < strong);
    assert_eq!(ratio("merge weak strong --out merged"), strong);
    let forged = scratch.cell_file("weak", "worst.json");
    scratch.write(
        &forged,
        scratch.read(&forged).replace(&format!("\"ratio\": \"{weak}\""), "\"ratio\": \"7\""),
    );
    scratch.run("merge weak strong --out checked").exits(1).says(&["weak", "ratio"]);
    assert_eq!(scratch.certificates("checked"), scratch.certificates("strong"));
    scratch.json(&format!("{CELL} --evaluations 20 --max-batches 3 --out other"));
    scratch
        .run("merge strong other --out mixed")
        .exits(2)
        .says(&["different experiments", "max_batches"]);
}

#[test]
fn an_extended_run_equals_an_unbroken_one() {
    let scratch = Scratch::new();
    scratch.json(&format!("{CELL} --evaluations 120000 --out whole"));
    for evaluations in [777, 40_123, 120_000] {
        assert_eq!(
            scratch.json(&format!("{CELL} --evaluations {evaluations} --out steps"))["cells"][0]["evaluations"],
            evaluations
        );
    }
    assert_eq!(scratch.state("steps"), scratch.state("whole"));
    assert_eq!(scratch.certificates("steps"), scratch.certificates("whole"));

    let inode = || fs::metadata(scratch.cell_file("steps", "worst.json")).unwrap().ino();
    let before = inode();
    let wider = scratch.json(&format!("{CELL} --policy om --evaluations 120000 --out steps"));
    assert_eq!((wider["cells"].as_array().unwrap().len(), inode()), (2, before));
}

#[test]
fn any_other_change_is_refused_by_its_key() {
    let scratch = Scratch::new();
    let first = "search --policy om --queues 2 --evaluations 100 --out out";
    scratch.json(first);
    for (flag, key) in [
        ("--seed 2", "seed"),
        ("--islands 3", "islands"),
        ("--max-batches 6", "max_batches"),
        ("--gamma 2", "gamma"),
        ("--shard 1/2", "shard"),
        ("--time 1h", "time"),
    ] {
        scratch.run(&format!("{first} {flag}")).exits(2).says(&[&format!("`{key}`")]);
    }
    scratch.run(&first.replace("100", "99")).exits(2).says(&["`evaluations`"]);
    scratch.json(&format!("{first} --checkpoint-every 1s"));
}

#[test]
fn a_signal_saves_and_the_recorded_evaluations_repeat_the_run() {
    for signal in ["INT", "TERM"] {
        let scratch = Scratch::new();
        let search = format!("{CELL} --time 1h --out out");
        let running = scratch.start(&search, || has(&scratch, "out", "worst.json"));
        scratch.run(&search).exits(2).says(&["in use"]);
        running.signal(signal).exits(130);
        scratch.json("verify out");
        let made = scratch.state("out")["evaluations"].as_u64().unwrap();
        scratch.json(&format!("{CELL} --evaluations {made} --out repeat"));
        let (repeat, stopped) = (scratch.state("repeat"), scratch.state("out"));
        // The signal may have cut short the examination of records that ends a round.
        if stopped["next_island"] == 0 && stopped["examined_at"] != repeat["examined_at"] {
            for key in ["round", "evaluations", "work", "islands", "archive"] {
                assert_eq!(repeat[key], stopped[key], "{key}");
            }
        } else {
            assert_eq!(repeat, stopped);
        }
    }
}

#[test]
fn a_timed_run_is_repeated_by_its_recorded_command_and_not_timed_again() {
    let scratch = Scratch::new();
    let search = "search --policy limited --queues 2 --gamma 1 --max-count 100 --time 0.3s --shard 1/2 --out out";
    let first = scratch.json(search);
    assert_eq!(scratch.json(search), first);
    let status = scratch.read_json(scratch.cell_file("out", "status.json"));
    let words: Vec<&str> =
        status["command"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect();
    scratch.shell(&format!("cd out; {}", words.join(" "))).exits(0);
    assert_eq!(scratch.certificates("repeat"), scratch.certificates("out"));
}

#[test]
fn a_kill_leaves_no_lock_and_keeps_finished_cells() {
    let scratch = Scratch::new();
    let search = format!("{GRID} --checkpoint-every 0 --threads 1 --out out");
    let has_row = || {
        fs::read_to_string(scratch.path("out/summary.csv"))
            .is_ok_and(|text| text.contains(",true,"))
    };
    scratch.start(&search, has_row).signal("KILL");
    scratch.json("verify out");
    scratch.json(&search);
    scratch.json(&format!("{GRID} --out whole"));
    assert_eq!(scratch.certificates("out"), scratch.certificates("whole"));
}

#[test]
fn a_damaged_checkpoint_is_reported_and_the_one_before_used() {
    let scratch = Scratch::new();
    scratch.json(&format!("{CELL} --evaluations 60000 --out whole"));
    let damages: [fn(String) -> String; 3] = [
        |text| text[..text.len() / 2].into(),
        |text| text.replacen("\"age\":", "\"age\":1", 1),
        |_| String::new(),
    ];
    for (index, damage) in damages.iter().enumerate() {
        let out = format!("out{index}");
        scratch.json(&format!("{CELL} --evaluations 40000 --checkpoint-every 0 --out {out}"));
        let checkpoint = scratch.cell_file(&out, "checkpoint");
        scratch.write(&checkpoint, damage(scratch.read(&checkpoint)));
        scratch
            .run(&format!("{CELL} --evaluations 60000 --out {out}"))
            .exits(0)
            .says(&["damaged", "the one before"]);
        assert_eq!(scratch.certificates(&out), scratch.certificates("whole"));
    }
}

#[test]
fn no_certificate_is_replaced_by_a_worse_one() {
    let scratch = Scratch::new();
    scratch.json(&format!("{CELL} --evaluations 50000 --out strong"));
    scratch.json(&format!("{CELL} --evaluations 10 --out out"));
    scratch.write(
        scratch.cell_file("out", "worst.json"),
        scratch.read(scratch.cell_file("strong", "worst.json")),
    );
    scratch.write(scratch.cell_file("out", "checkpoint"), "junk");
    scratch.run(&format!("{CELL} --evaluations 20 --out out")).exits(0).says(&["starts over"]);
    assert_eq!(scratch.certificates("out"), scratch.certificates("strong"));
}

#[test]
fn candidates_with_no_ratio_never_win_or_spoil_a_checkpoint() {
    // One job of size 0 at time 0 costs srpt nothing and the policy a setup.
    let scratch = Scratch::new();
    for evaluations in [5_000, 9_000] {
        let search = format!(
            "search --policy fcfs --queues 1 --benchmark srpt --max-batches 1 --evaluations {evaluations} --out out"
        );
        assert_eq!(scratch.run(&search).exits(0).stderr, "");
    }
    assert_eq!(scratch.json("verify out")["valid"], true);
}

#[test]
fn a_full_disk_or_a_read_only_folder_keeps_the_earlier_files() {
    let scratch = Scratch::new();
    scratch.json(&format!("{CELL} --evaluations 10000 --out out"));
    let files = || (scratch.certificates("out"), scratch.state("out"));
    let before = files();
    let longer = format!("{CELL} --evaluations 11000 --out out");
    scratch
        .shell(&format!("ulimit -f 8; pollhunt {longer}"))
        .exits(2)
        .says(&["cannot write", "checkpoint"]);
    assert_eq!(files(), before);

    scratch.shell("chmod -R a+rX . && chmod -R a-w out").exits(0);
    let mut command = scratch.command(&longer);
    if fs::metadata(scratch.path("out")).unwrap().uid() == 0 {
        // Root may write anywhere, so a copy of the binary runs as nobody.
        scratch.copy(crate::common::BINARY.as_ref(), "pollhunt");
        fs::set_permissions(scratch.path("pollhunt"), fs::Permissions::from_mode(0o755)).unwrap();
        command = std::process::Command::new(scratch.path("pollhunt"));
        command.args(longer.split(' ')).current_dir(scratch.path("")).uid(65_534);
    }
    Outcome::from(command.output().unwrap()).exits(2).says(&["cannot write"]);
    assert_eq!(files(), before);
    scratch.shell("chmod -R u+w out").exits(0);
}

#[test]
fn tune_game_and_gap_keep_their_best_when_stopped() {
    for (command, sign, result) in [
        (
            "tune --policy delayed-spt --queues 1 --theta 0 --vary alpha=0..1",
            "config.toml",
            "worst.json",
        ),
        ("game --queues 2", "strategy.json", "strategy.json"),
        ("gap --theta 3", "strategies/opt-theta-3.json", "gap.csv"),
    ] {
        let scratch = Scratch::new();
        let running = scratch.start(&format!("{command} --time 1h --out out"), || {
            scratch.path("out").join(sign).exists()
        });
        running.signal("TERM").exits(130);
        assert!(scratch.path("out").join(result).exists());
        scratch.json("verify out");
    }
}
