use pollhunt_report::{Finding, KnownBound, Page, shell_quote};
use pollhunt_sim::{
    Benchmark, Bound, Certificate, Checked, Class, Definition, Effort, PolicySpec, Rational,
};

use crate::cases::{AWKWARD, checked, instance, theorem_5, theorem_5_by};

/// One job, whose setup gives it the `ratio`.
fn cell(theta: &str, ratio: &str, upper: &str) -> Finding {
    let known = |value: &str| KnownBound { value: value.parse().unwrap(), source: "Lemma".into() };
    let class = Class { queues: 3, gamma: Bound::Infinite, theta: theta.parse().unwrap() };
    let setup = ratio.parse::<Rational>().unwrap() - Rational::ONE;
    let alone = instance(3, &setup.to_string(), &[(1, "0", "1", 1)]);
    let worst = checked(&"exhaustive".parse().unwrap(), Benchmark::Srpt, class, alone);
    let mut finding = Finding::of(&worst, "cells/1/worst.json".to_owned());
    (finding.known_lower, finding.known_upper) = (Some(known("7/6")), Some(known(upper)));
    finding
}

fn page(findings: Vec<Finding>) -> String {
    let mut page = Page::new(AWKWARD, "1.2.3");
    page.findings = findings;
    page.html()
}

#[test]
fn rounds_outwards_and_flags_only_a_strict_excess() {
    let within = page(vec![cell("1", "5/3", "7/3"), cell("3", "4", "4"), cell("8", "9", "inf")]);
    assert!(within.contains("1.6666") && within.contains("2.3334") && within.contains("1.1666"));
    assert!(!within.contains("ABOVE"));
    assert!(page(vec![cell("4", "4.00000000000000000001", "4")]).contains("ABOVE"));
}

#[test]
fn advice_stands_by_its_cell_as_text() {
    let checked = theorem_5();
    let mut page = Page::new("", "");
    page.findings = vec![Finding::of(&checked, "a.json".into()); 2];
    assert!(!page.html().contains("of the cells"));
    page.findings[1].advice = Some("raise <key>".into());
    page.waiting = vec!["<i>om".into()];
    let page = page.html();
    assert!(page.contains("</strong><br><small class=\"advice\">raise &lt;key&gt;"), "{page}");
    assert!(page.contains("In 1 of the cells") && page.contains("<li>&lt;i&gt;om</li>"), "{page}");
}

#[test]
fn a_formula_policy_is_defined_once_and_as_text() {
    let parameters = [("alpha".to_owned(), "2/3".parse().unwrap())].into();
    let definition = {
        let mut definition = Definition::new("if(p < 2, p, r)");
        definition.hold = Some("alpha * p".into());
        definition.parameters = parameters;
        definition
    };
    let (Certificate { class, instance, .. }, effort) = (theorem_5().into(), Effort::default());
    let mut page = Page::new("", "");
    for name in ["mine", "mine:alpha=1"] {
        let policy = PolicySpec::defined_as(name, Some(definition.clone().into())).unwrap();
        let certificate =
            Certificate::new(&policy, Benchmark::Opt, class.clone(), instance.clone(), &effort)
                .unwrap();
        page.findings
            .push(Finding::of(&Checked::fresh(certificate, &policy).unwrap(), "a.json".into()));
    }
    let defined = "<h3>mine</h3>\n<pre><code>priority = if(p &lt; 2, p, r)\nhold = alpha * p\nparameter alpha = 2/3\n";
    assert_eq!(page.html().matches(defined).count(), 1, "{}", page.html());
}

#[test]
fn plots_only_what_the_grid_varies() {
    let varied = page(vec![cell("1", "2", "4"), cell("inf", "3", "4")]);
    assert!(varied.contains("The ratio over θ") && varied.contains(">∞</text>"));
    assert!(!varied.contains("The ratio over k") && !varied.contains("Not shown"));
    assert!(!page(vec![cell("1", "2", "4")]).contains("<svg"));
    assert!(page(Vec::new()).contains("0 cells"));
}

#[test]
fn a_huge_grid_is_cut_but_keeps_its_flagged_cells() {
    let mut cells: Vec<_> = (1..=6000).map(|theta| cell(&theta.to_string(), "2", "4")).collect();
    cells[5999] = cell("6000", "4.5678", "4");
    let page = page(cells);
    assert!(page.contains("5001 of 6000 cells") && page.contains("4.5678"));
    assert!(page.contains("details for 0 of 6000"));
}

#[test]
fn a_cell_shows_its_evidence_and_names_stay_text() {
    let command = ["pollhunt", "search", "--out", "my <dir>"].map(String::from).to_vec();
    let progress = vec![(0, 1.0), (40, 3.9)];
    let (worst, path) = (theorem_5_by("<script>{{ 1 }}"), "javascript:\"x#.json".to_owned());
    let page = page(vec![Finding::in_detail(&worst, path, &progress, &command)]);
    assert_eq!(page.matches("<svg").count(), 2);
    for expected in [
        &format!("exactly {}", theorem_5().ratio),
        "its setup for queue 2 at 9000002",
        "pollhunt search --out &#39;my &lt;dir&gt;&#39;",
        "&lt;script&gt;{{ 1 }}",
        "href=\"./javascript%3A%22x%23.json\"",
    ] {
        assert!(page.contains(expected), "{expected}");
    }
    assert!(!page.contains("<script") && !page.contains("<b>") && !page.contains('\u{7}'));
}

#[test]
#[cfg(unix)]
fn a_shell_reads_quoted_words_back() {
    for word in [AWKWARD, "", "a b", "~", "*", "=x", "$(echo no)", "gated:order=spt,linger=true"] {
        let script = format!("printf '[%s]' {}", shell_quote(word));
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), format!("[{word}]"));
    }
}
