//! Small things that would cost a user time.

use crate::common::{INSTANCE, Scratch, with_inputs};

const QUICK: &str = "search --policy om --queues 2 --evaluations 500";

#[test]
fn export_takes_the_format_from_the_name() {
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE);
    for (name, words) in [
        ("f.svg", "<svg"),
        ("f.SVG", "<svg"),
        ("f.tikz", "tikzpicture"),
        ("f.csv", "queue,release"),
    ] {
        scratch.run(&format!("export a.json --out {name}")).exits(0);
        assert!(scratch.read(name).contains(words));
    }
    scratch.run("export a.json --out f.svg --format csv").exits(0);
    assert!(scratch.read("f.svg").starts_with("queue"));
    scratch.run("export a.json --out f.tex").exits(2).says(&["--format tikz", "--format latex"]);
    scratch.run("export a.json").exits(2).says(&["--format"]);
}

#[test]
#[cfg(unix)]
fn a_rewritten_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE).write("f.svg", "");
    for mode in [0o600, 0o664] {
        std::fs::set_permissions(scratch.path("f.svg"), PermissionsExt::from_mode(mode)).unwrap();
        scratch.run("export a.json --out f.svg").exits(0);
        assert_eq!(scratch.path("f.svg").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn a_folder_with_only_litter_counts_as_empty() {
    let scratch = Scratch::new();
    scratch.write("out/.DS_Store", "").write("out/Thumbs.db", "").write("out/._out", "");
    scratch.run(&format!("{QUICK} --out out")).exits(0);
    scratch
        .write("other/.notes", "")
        .run(&format!("{QUICK} --out other"))
        .exits(2)
        .says(&[".notes"]);
}

#[test]
fn merge_refuses_runs_that_began_differently() {
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE).write("b.json", INSTANCE.replace("7/3", "3"));
    for (out, flags) in [
        ("blind", ""),
        ("a", "--start a.json"),
        ("a2", "--start a.json --seed 2"),
        ("b", "--start b.json"),
    ] {
        scratch.run(&format!("{QUICK} {flags} --out {out}")).exits(0);
    }
    scratch.run("merge a a2 --out merged").exits(0);
    for arguments in [
        "blind a --out m",
        "a blind --out m",
        "a b --out m",
        "merged blind --out m",
        "blind --out merged",
    ] {
        scratch.run(&format!("merge {arguments}")).exits(2).says(&["--start"]);
    }
}

#[test]
fn a_refused_grid_suggests_the_lists_that_extend_it() {
    let scratch = Scratch::new();
    scratch.run(&format!("{QUICK} --theta 1,2 --out out")).exits(0);
    let refusal = scratch
        .run("search --policy fcfs --queues 2 --theta 4 --evaluations 500 --out out")
        .exits(2);
    let flags = refusal.stderr.trim_end().split_once("pass ").unwrap().1;
    assert_eq!(flags, "--policy om --policy fcfs --theta 1,2,4");
    scratch
        .shell(&format!("pollhunt search {flags} --queues 2 --evaluations 500 --out out"))
        .exits(0);
}

#[test]
fn the_summary_has_its_bounds_as_decimals() {
    let scratch = Scratch::new();
    scratch.run(&format!("{QUICK} --theta 1/2 --benchmark srpt --out out")).exits(0);
    let summary = scratch.read("out/summary.csv");
    assert!(
        summary.contains(",gamma_decimal,theta_decimal,known_lower_decimal,known_upper_decimal,")
    );
    assert!(summary.contains(",inf,0.5,2.5,2.5,"), "{summary}");
}

#[test]
fn pasted_spaces_are_plain_spaces() {
    let scratch = with_inputs();
    scratch.run("search in/nbsp.toml --evaluations 100 --out out").exits(0);
    scratch.write("a.json", INSTANCE.replace(' ', "\u{a0}")).run("simulate a.json").exits(0);
}

#[test]
fn tables_fit_80_columns() {
    let scratch = with_inputs();
    for command in [
        "search --policy exhaustive:routing=longest-queue,order=spt,linger=true --policy fcfs --queues 3 \
         --gamma 1.0001 --theta 4,inf --max-batches 5 --evaluations 20000 --out out",
        "verify out",
        "merge out --out merged",
        "simulate in/pandas-timedelta.csv --setup 1/7",
        "simulate in/false-optimal.json",
        "solve in/false-optimal.json --time 0",
        "tune --policy delayed-spt --queues 1 --vary alpha=0..1 --evaluations 4000 --out tuned",
        "game --queues 2 --time 0.1 --out game",
        "gap --theta 1/2,100 --max-batches 3 --time 0.3 --out gap",
        "policies",
    ] {
        let shown = scratch.run(command).exits(0).stdout;
        // A long path stays whole, on a line of its own.
        let fits = |line: &str| line.chars().count() <= 80 || !line.contains(' ');
        assert!(shown.lines().all(fits), "{shown}");
    }
}

#[test]
fn a_long_solve_shows_its_progress() {
    let scratch = Scratch::new();
    let rows: String = (0..400)
        .map(|job| format!("{},{},{}\n", 1 + job % 7, job * 13 % 997, 1 + job * 37 % 100))
        .collect();
    scratch.write("hard.csv", format!("queue,release,processing\n{rows}"));
    scratch
        .run("solve hard.csv --setup 25 --time 2s")
        .exits(0)
        .says(&["progress: best", "lower bound"]);
}

#[test]
fn too_many_runs_are_refused_long_before_they_are_made() {
    let scratch = with_inputs();
    for file in ["runs-limit-slow", "runs-limit-300-digits"] {
        for keys in [
            "",
            ":limit=7,skip_empty=false",
            ":table=1-2-1",
            ":routing=longest-queue",
            ":routing=random",
        ] {
            let command = format!("simulate in/{file}.json --policy limited{keys} --json");
            scratch.run(&command).exits(2).says(&["limit of 10000000 runs"]);
        }
    }
}
