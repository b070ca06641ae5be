//! The commands in the README and the tutorial work, and so does every config.

use crate::common::{Scratch, checkout};

/// The `sh` blocks of a page as one script.
fn script(page: &str) -> String {
    let text = std::fs::read_to_string(checkout().join(page)).unwrap();
    let blocks: Vec<&str> =
        text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    blocks.concat()
}

/// Stands the built binary in for cargo, and cuts the searches short.
const PRELUDE: &str = r#"
cargo() { if [[ $1 == run ]]; then shift 3; pollhunt "$@"; fi; }
pollhunt() {
  case $1 in
    search) command pollhunt "$@" --evaluations 40000 ;;
    tune) command pollhunt "$@" --evaluations 300000 ;;
    *) command pollhunt "$@" ;;
  esac
}
"#;

#[test]
fn the_readme_works() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("configs"), "configs");
    scratch.copy(&checkout().join("scripts"), "scripts");
    let outcome = scratch.shell(&format!("{PRELUDE}{}", script("README.md"))).exits(0);
    assert!(outcome.stdout.contains("14 of 14 valid"), "{}", outcome.stdout);
}

#[test]
fn the_tutorial_works_in_an_empty_folder() {
    let scratch = Scratch::new();
    let has_latex =
        scratch.shell("kpsewhich tikz.sty booktabs.sty && command -v pdftotext").status == Some(0);
    let stand_in = if has_latex { "" } else { "pdflatex() { :; }\n" };
    scratch.shell(&format!("{PRELUDE}{stand_in}{}", script("docs/tutorial.md"))).exits(0);
    assert!(scratch.read("figure.tex").contains("tikzpicture"));
    assert!(scratch.read("proposition.tex").contains("is at least $106/61$"));
    if has_latex {
        let page = scratch.shell("pdftotext page.pdf -").exits(0).stdout;
        assert!(page.contains("Proposition 1") && page.contains("Figure 1"), "{page}");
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
