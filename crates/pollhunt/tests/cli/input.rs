//! Files as people save them, and files that are wrong.

use crate::common::{INSTANCE, Scratch};

const CONFIG: &str =
    "# café\n[problem]\npolicy = \"spt\"\nqueues = 2\n[search]\nevaluations = 500\n";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let windows_1252 = text.chars().map(|c| c as u8).collect();
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        windows_1252,
    ]
}

#[test]
fn saved_forms_read_like_the_clean_file() {
    let csv = "queue,release,processing,note\nweb,0,2,café\nbar,1,0.5,\n";
    for (name, text, command) in [
        ("a.json", INSTANCE, "simulate a.json"),
        ("a.toml", CONFIG, "search a.toml --out out"),
        ("a.csv", csv, "simulate a.csv --setup 1"),
    ] {
        let clean = Scratch::new().write(name, text).json(command);
        for form in saved_forms(text) {
            assert_eq!(Scratch::new().write(name, form).json(command), clean, "{name}");
        }
    }
}

#[test]
fn a_bad_byte_in_a_name_or_value_is_refused_with_its_cause() {
    let policies = "simulate good.json --policies";
    for (name, bytes, command) in [
        ("a.csv", &b"queue,r,p\ncaf\xE9,0,1\ncaf\xE8,0,1\n"[..], "simulate --setup 1"),
        ("a.json", b"{\n\"caf\xE9\": 1}", "simulate"),
        ("a.toml", b"[problem]\npolicy = ['spt', '# caf\xE9']\n", "search --out out"),
        ("a.toml", b"[problem]\nqueues =\xA02\n", "search --out out"),
        ("a.txt", b"# caf\xE9\n[policies.'caf\xE9']\npriority = 'p'\n", policies),
    ] {
        let scratch = Scratch::new();
        scratch.write("good.json", INSTANCE).write(name, bytes);
        scratch.run(&format!("{command} {name}")).exits(2).says(&[name, "line 2", "not UTF-8"]);
    }
}

#[test]
fn a_code_fence_is_named() {
    for (name, text, command) in
        [("a.json", INSTANCE, "solve"), ("a.toml", CONFIG, "search --out out")]
    {
        let scratch = Scratch::new();
        scratch.write(name, format!("```\n{text}\n```\n"));
        scratch.run(&format!("{command} {name}")).exits(2).says(&[name, "```"]);
    }
}

#[test]
fn a_bad_instance_names_the_file_the_place_and_the_cause() {
    for (from, to, words) in [
        ("\"release\": 4", "\"release\": -4", ["jobs[0]", "negative"]),
        ("\"queue\": 2", "\"queue\": 3", ["jobs[0]", "outside 1..2"]),
        ("\"count\"", "\"cuont\"", ["line 2", "cuont"]),
        ("\"count\": 2", "\"count\": 1e13", ["jobs[0]", "limit"]),
        ("\"count\": 2", "\"count\": 2.5", ["jobs[0]", "whole number"]),
        ("\"queues\": 2", "\"queues\": 10001", ["queues", "limit of 10000"]),
        ("\"7/3\"", "1e999999999", ["line 1", "limit"]),
        ("\"7/3\"", "\"7/0\"", ["line 1", "zero"]),
        ("\"7/3\"", "1, \"p_max\": 0.5", ["jobs[0]", "p_max"]),
        ("}]}", "", ["line 2", "cut short"]),
    ] {
        Scratch::new()
            .write("bad.json", INSTANCE.replace(from, to))
            .run("simulate bad.json")
            .exits(2)
            .says(&["bad.json"])
            .says(&words);
    }
    let scratch = Scratch::new();
    scratch
        .write("none.json", r#"{"queues": 1, "setup": 0, "jobs": []}"#)
        .run("solve none.json")
        .exits(2)
        .says(&["none.json", "empty"]);
    scratch.run("solve absent.json").exits(2).says(&["absent.json"]);
}

#[test]
fn a_bad_policy_is_named() {
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE);
    for (policy, word) in [
        ("exhaustve", "did you mean `exhaustive`"),
        ("limited:linger=true", "linger"),
        ("gated:routing=most-work,skip_empty=true", "no effect"),
        ("gated:seed=1", "no effect"),
        ("gated:table=1-1", "never names queue 2"),
        ("gated:order=spt,order=lpt", "twice"),
        ("limited:limit=0", "limit"),
    ] {
        scratch.run(&format!("simulate a.json --policy {policy}")).exits(2).says(&[word]);
    }
}

#[test]
fn no_config_key_is_silently_ignored() {
    let thousand = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    for (from, to, words) in [
        ("evaluations", "evaluatons", ["line 6", "did you mean `evaluations`"]),
        ("[search]\n", "", ["line 5", "belongs under [search]"]),
        ("[problem]\n", "", ["line 2", "belongs under [problem]"]),
        ("[search]", "[serach]", ["line 5", "did you mean `search`"]),
        ("queues = 2", "queues = 2\ngamma = 0.5", ["line 5", "at least 1"]),
        ("queues = 2", "queues = 2\nbenchmark = 'best'", ["line 5", "unknown benchmark"]),
        ("queues = 2", "queues = []", ["line 4", "empty"]),
        (
            "queues = 2",
            &format!("queues = {thousand}\ntheta = {thousand}"),
            ["cells", "limit of 100000"],
        ),
        ("500", "[500]", ["line 6", "one value"]),
        ("500", "500\ntime = '3 fortnights'", ["line 7", "length of time"]),
        ("500", "", ["line 6", "TOML"]),
        ("500", "500\n[policies.mine]\npriority = 'p + q'", ["mine", "`q`"]),
    ] {
        let scratch = Scratch::new();
        scratch
            .write("bad.toml", CONFIG.replace(from, to))
            .run("search bad.toml --out out")
            .exits(2)
            .says(&["bad.toml"])
            .says(&words);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn a_folder_that_holds_something_else_is_left_alone() {
    let scratch = Scratch::new();
    scratch.write("a.toml", CONFIG).write("mine/summary.csv", "precious");
    for command in ["search a.toml", "paper", "gap", "game --queues 2"] {
        scratch.run(&format!("{command} --out mine")).exits(2).says(&["mine", "other files"]);
    }
    assert_eq!(std::fs::read_dir(scratch.path("mine")).unwrap().count(), 1);
    assert_eq!(scratch.read("mine/summary.csv"), "precious");
    scratch.json("search a.toml --out out");
    scratch.run("paper --out out").exits(2).says(&["pollhunt search"]);
}

#[test]
fn large_numbers_survive_json_and_never_overflow() {
    let scratch = Scratch::new();
    let instance = r#"{"queues": 1, "setup": 0, "jobs": [{"queue": 1, "release": 9007199254740993, "processing": 9223372036854775807, "count": 2}]}"#;
    scratch.write("a.json", instance);
    let cost = (2 * 9_007_199_254_740_993 + 3 * i128::from(i64::MAX)).to_string();
    assert_eq!(scratch.json("solve a.json")["cost"], cost);
    assert_eq!(scratch.json("simulate a.json --policy fcfs")["results"][0]["cost"], cost);
}

#[test]
#[ignore = "needs outside data; see CONTRIBUTING.md"]
fn real_logs_read() {
    let folder = std::env::var("POLLHUNT_DATA").expect("POLLHUNT_DATA names the outside data");
    let data = std::path::Path::new(&folder);
    let scratch = Scratch::new();
    let run = |name: &str, flags: &str| {
        crate::common::Outcome::from(
            scratch.command(&format!("simulate {flags}")).arg(data.join(name)).output().unwrap(),
        )
        .exits(0)
    };
    assert!(
        run("hpc2n.swf", "--queue-by user --setup 60")
            .says(&["25"])
            .stdout
            .starts_with("3145 jobs in 17 queues")
    );
    run("batsim_out_jobs.csv", "--setup 1").says(&["one queue"]);
}
