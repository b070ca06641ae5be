//! Runs pdflatex on the figures and tables, and measures the result with pdftotext.

use std::fs;
use std::path::Path;
use std::process::Command;

use pollhunt_report::{Plot, Series, Style};

use crate::cases::{AWKWARD, for_each_subject};

/// Left, top, right, bottom, and the word.
type Word = ([f64; 4], String);

fn words(page: &str) -> Vec<Word> {
    let word = |line: &str| {
        let parts: Vec<&str> = line.trim().strip_prefix("<word ")?.split('"').collect();
        Some(([1, 3, 5, 7].map(|index| parts[index].parse().unwrap()), parts[8].to_owned()))
    };
    page.lines().filter_map(word).collect()
}

fn awkward_plot() -> Plot {
    let series = |style| {
        let points = (1..100_000).map(|x| (f64::from(x), f64::from(x % 1000) * 1e6)).collect();
        Series { name: AWKWARD.repeat(3), points, style }
    };
    let [title, x_label, y_label] = [AWKWARD; 3].map(String::from);
    let series = [Style::Line, Style::Dashed, Style::Steps].map(series).into();
    Plot { title, x_label, y_label, log_x: true, log_y: false, series }
}

#[test]
fn figures_and_tables_fit_an_article_and_no_words_collide() {
    if ["pdflatex", "pdftotext"].iter().any(|tool| Command::new(tool).arg("-v").output().is_err()) {
        return eprintln!("skipped: pdflatex or pdftotext is not installed");
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("figures");
    fs::create_dir_all(&folder).unwrap();
    let mut document = String::from(
        "\\documentclass{article}\\usepackage{tikz,booktabs}\\pagestyle{empty}\\begin{document}\n",
    );
    let mut pages = Vec::new();
    for_each_subject(|name, subject| {
        fs::write(folder.join(format!("{name}.svg")), subject.svg()).unwrap();
        for (file, text) in [("figure", subject.tikz()), ("table", subject.latex())] {
            let file = format!("{name}-{file}.tex");
            fs::write(folder.join(&file), text).unwrap();
            document += &format!("\\noindent\\input{{{file}}}\\clearpage\n");
            pages.push(file);
        }
    });
    fs::write(folder.join("plot.tex"), awkward_plot().tikz()).unwrap();
    document += "\\noindent\\input{plot.tex}\\clearpage\n";
    pages.push("plot.tex".to_owned());
    fs::write(folder.join("all.tex"), document + "\\end{document}\n").unwrap();
    let run = |tool: &str, arguments: &[&str]| {
        let output = Command::new(tool).args(arguments).current_dir(&folder).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{text}");
        text
    };
    let log = run("pdflatex", &["-interaction=nonstopmode", "-no-shell-escape", "all.tex"]);
    assert!(!log.contains("Overfull") && !log.contains("Warning"), "{log}");

    let boxes = run("pdftotext", &["-bbox", "all.pdf", "-"]);
    assert_eq!(boxes.matches("<page ").count(), pages.len());
    for (page, name) in boxes.split("<page ").skip(1).zip(pages) {
        let words = words(page);
        let left = words.iter().map(|word| word.0[0]).fold(f64::MAX, f64::min);
        for (index, (a, first)) in words.iter().enumerate() {
            assert!(a[2] - left < 345.0, "{name}: {first} is past the margin");
            for (b, second) in &words[..index] {
                let shared = |axis: usize| a[axis + 2].min(b[axis + 2]) - a[axis].max(b[axis]);
                // A word's box is taller than its ink.
                assert!(shared(0) < 0.5 || shared(1) < 3.0, "{name}: {first} hits {second}");
            }
        }
    }
}
