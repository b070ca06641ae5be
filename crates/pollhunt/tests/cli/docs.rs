//! The commands in the README and the tutorial work, and so does every config.

use crate::common::{Scratch, checkout};

/// The code blocks of a page in one language, as one text.
fn blocks(page: &str, language: &str) -> String {
    let text = std::fs::read_to_string(checkout().join(page)).unwrap();
    let fence = format!("```{language}\n");
    let blocks: Vec<&str> =
        text.split(&fence).skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    blocks.concat()
}

/// Stands the built binary in for cargo.
const CARGO: &str = r#"cargo() { if [[ $1 == run ]]; then shift 3; pollhunt "$@"; fi; }"#;
const SHORT_SEARCHES: &str = r#"
pollhunt() {
  case $1 in
    search) command pollhunt "$@" --evaluations 40000 ;;
    tune) command pollhunt "$@" --evaluations 300000 ;;
    *) command pollhunt "$@" ;;
  esac
}
"#;

#[test]
fn the_readme_works_and_shows_its_real_output() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("configs"), "configs");
    scratch.copy(&checkout().join("scripts"), "scripts");
    let outcome = scratch.shell(&format!("{CARGO}\n{}", blocks("README.md", "sh"))).exits(0);
    assert!(outcome.stdout.starts_with(&blocks("README.md", "text")), "{}", outcome.stdout);
    assert!(outcome.stdout.contains("11 of 11 valid"), "{}", outcome.stdout);
    assert!(scratch.read("proposition.tex").contains("is at least $5$"));
}

#[test]
fn the_tutorial_works_in_an_empty_folder() {
    let scratch = Scratch::new();
    let has_latex =
        scratch.shell("kpsewhich tikz.sty booktabs.sty && command -v pdftotext").status == Some(0);
    let stand_in = if has_latex { "" } else { "pdflatex() { :; }\n" };
    let commands = blocks("docs/tutorial.md", "sh");
    scratch.shell(&format!("{SHORT_SEARCHES}{stand_in}{commands}")).exits(0);
    assert!(scratch.read("figure.tex").contains("tikzpicture"));
    assert!(scratch.read("proposition.tex").contains("is at least $106/61$"));
    assert!(scratch.read("range/curve.json").contains(r#""to": "8""#));
    if has_latex {
        let page = scratch.shell("pdftotext page.pdf -").exits(0).stdout;
        assert!(
            ["Proposition 1", "Figure 1", "Theorem 1"].iter().all(|own| page.contains(own)),
            "{page}"
        );
    } else {
        eprintln!("skipped compiling the page: LaTeX is absent");
    }
}

#[test]
fn every_config_runs() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("configs"), "configs");
    let each = r#"for config in configs/*.toml configs/*/*.toml; do
        pollhunt search "$config" --evaluations 100 --shard 0/9 --out "out/$config"
    done"#;
    scratch.shell(each).exits(0);
    assert_eq!(scratch.json("verify out --time 0.1")["valid"], true);
}

#[test]
fn the_packages_have_their_licences_and_a_description_that_stands_alone() {
    let licences = Scratch::new().run("licenses").exits(0).stdout;
    for words in ["microlp", "encoding_rs", "pyo3", "Permission is hereby granted"] {
        assert!(licences.contains(words), "{words}");
    }
    let description =
        std::fs::read_to_string(checkout().join("crates/pollhunt/README.md")).unwrap();
    assert!(description.split("](").skip(1).all(|target| target.starts_with("https://")));
}
