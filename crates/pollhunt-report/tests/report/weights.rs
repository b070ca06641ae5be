//! Weights, flow time and setups by queue in figures, propositions and the page.

use pollhunt_report::{Exhibit, Finding, Page};
use pollhunt_sim::Objective::{Completion, Flow};
use pollhunt_sim::{Baseline, Certificate, Checked, Effort, PolicySpec, Scope};

use crate::cases::{draws, instance, under, weighted, widened};
use crate::shapes::words;

#[test]
fn a_figure_gives_the_weights_the_setups_and_the_objective() {
    let figure = words(&Exhibit::of(&weighted(Flow)).svg());
    for expected in [
        "ω = 20",
        "σ = ∞",
        "flow time",
        "τ = (2, 0.5, 0)",
        "of size 1 and weight 10",
        "Weight in the system",
    ] {
        assert!(figure.contains(expected), "{expected} is not in {figure}");
    }
}

#[test]
fn built_in_policies_are_replayed_with_any_setups() {
    let (times, mut below) = (["0", "1e-6", "1", "7/3", "1000"], draws());
    for policy in ["gated:skip_empty=false", "exhaustive", "mom", "delayed-wspt"].repeat(25) {
        let job = |_| (1 + below(3), times[below(5)], times[1 + below(4)], [1, 50][below(2)]);
        let jobs: Vec<_> = (0..4).map(job).collect();
        let setups = [(); 3].map(|()| times[below(5)]);
        let checked = under(Flow, policy, widened(instance(3, "0", &jobs), &["1", "3"], &setups));
        let figure = Exhibit::of(&checked).svg();
        assert!(!figure.contains("inferred") && !figure.contains("NaN"), "{checked:?}");
    }
}

#[test]
fn a_proposition_names_its_objective_and_class_and_takes_off_the_releases() {
    let text = Exhibit::of(&weighted(Flow)).proposition();
    for expected in [
        "With $k = 3$ queues",
        "weights from ${w_{\\min}}$ to $20{w_{\\min}}$",
        "for the total weighted flow time",
        "$\\tau_{1} = 2$, $\\tau_{2} = 1/2$, $\\tau_{3} = 0$",
        "Size & Weight & Jobs",
        // 3·10·2.1 + 4/2 + 2·9
        "all weighted releases to $83$",
    ] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
    let plain = under(Completion, "fcfs", instance(2, "1", &[(1, "1", "1", 1)]));
    let plain = Exhibit::of(&plain).proposition();
    assert!(!plain.contains("eight") && !plain.contains("flow") && !plain.contains("tau_"));
}

#[test]
fn cells_that_differ_only_in_the_new_keys_stay_apart() {
    let jobs = instance(2, "1", &[(1, "1", "1", 1), (2, "1", "1", 2)]);
    let mut page = Page::new("", "");
    for (omega, objective) in [("1", Completion), ("2", Completion), ("1", Flow), ("2", Flow)] {
        let mut class = Scope::around(&jobs, objective);
        class.omega = omega.parse().unwrap();
        for [policy, rival] in [["om", "fcfs"], ["fcfs", "om"]] {
            let [policy, rival] = [policy, rival].map(|name| name.parse::<PolicySpec>().unwrap());
            let (rival, effort) = (Baseline::from(rival), Effort::default());
            let certificate =
                Certificate::against(&policy, &rival, class.clone(), jobs.clone(), &effort);
            let checked = Checked::fresh(certificate.unwrap(), &policy).unwrap();
            page.findings.push(Finding::of(&checked, "a.json".into()));
        }
    }
    let page = page.html();
    assert_eq!(page.matches("<h2>Each policy against each rival").count(), 4);
    assert!(page.contains("θ = 1, ω = 2, flow time</h2>") && page.contains(">Objective</th>"));
    assert!(page.contains("The ratio over ω") && !page.contains("The ratio over θ"));
    assert_eq!(page.matches("<svg").count(), 4);
    assert!(!page.contains(">σ</th>"));
}
