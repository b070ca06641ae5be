//! Figures of families, from symbols written out here. `POLLHUNT_FIGURES` names a folder to keep
//! them in.

use pollhunt_sim::{
    Batch, Benchmark, Bound, Certificate, Checked, Class, Effort, Instance, PolicySpec, Rational,
};

use crate::Exhibit;
use crate::symbols::{BatchSymbols, EntrySymbols, Symbols};

struct Drawn {
    svg: String,
    tikz: String,
    /// The text of each label.
    labels: Vec<String>,
}

fn draw(name: &str, policy: &str, instance: Instance, symbols: Symbols) -> Drawn {
    let class = Class { queues: instance.queues, gamma: Bound::Infinite, theta: Bound::Infinite };
    let (policy, effort) = (policy.parse::<PolicySpec>().unwrap(), Effort::default());
    let certificate = Certificate::new(&policy, Benchmark::Opt, class, instance, &effort).unwrap();
    let checked = Checked::by_name(certificate, &effort).unwrap();
    let exhibit = Exhibit::of(&checked).with_symbols(symbols);
    let scene = super::Figure::new(&exhibit, str::to_owned).scene();
    assert!(scene.labels.iter().all(|label| label.area().right <= scene.width));
    let labels = scene.labels.into_iter().map(|label| label.text).collect();
    let drawn = Drawn { svg: exhibit.svg(), tikz: exhibit.tikz(), labels };
    if let Ok(folder) = std::env::var("POLLHUNT_FIGURES") {
        std::fs::write(format!("{folder}/{name}.svg"), &drawn.svg).unwrap();
        std::fs::write(format!("{folder}/{name}.tex"), &drawn.tikz).unwrap();
    }
    drawn
}

impl Drawn {
    fn count(&self, text: &str) -> usize {
        self.labels.iter().filter(|label| *label == text).count()
    }

    fn says(&self, text: &str) -> bool {
        self.labels.join(" ").contains(text)
    }

    /// The largest number in any label.
    fn largest_number(&self) -> u64 {
        let numbers = self.labels.iter().flat_map(|text| text.split(|c: char| !c.is_ascii_digit()));
        numbers.filter_map(|number| number.parse().ok()).max().unwrap()
    }
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

fn times(times: &[(&str, &str)]) -> Vec<(Rational, String)> {
    times.iter().map(|(value, formula)| (number(value), (*formula).to_owned())).collect()
}

fn entry(queue: usize, [count, size, release]: [&str; 3]) -> EntrySymbols {
    let [count, size, release] = [count, size, release].map(String::from);
    EntrySymbols { queue, count, size, weight: None, release, repeat: None }
}

#[test]
fn theorem_5_is_labelled_by_formulas_alone() {
    let jobs = [(1, "0", 2, 1), (2, "0", 1, 1), (3, "0", 1, 1), (1, "18.001", 1, 4)];
    let jobs = jobs.map(|(queue, release, size, count)| {
        Batch::new(queue, number(release), size.into(), count)
    });
    let symbols = Symbols {
        summary: "The ratio tends to k + 1 as n grows; τ = n².".into(),
        times: times(&[("0", "0"), ("18.001", "n² + 2 + ε"), ("72", "4n² + n + 4")]),
        entries: vec![
            entry(1, ["1", "2", "0"]),
            entry(2, ["1", "1", "0"]),
            entry(3, ["1", "1", "0"]),
            entry(1, ["n", "1", "n² + 2 + ε"]),
        ],
        batches: (0..4).map(|entry| BatchSymbols { entry, is_elided: false }).collect(),
        costs: Some(("4n³ + 13n²/2 + 9n/2 + 9".into(), "n³ + 13n²/2 + 9n/2 + 9 + (n + 2)ε".into())),
    };
    let drawn = draw("theorem-5", "exhaustive", Instance::new(3, 16.into(), jobs.into()), symbols);
    assert!(drawn.count("D×n") >= 3, "{:?}", drawn.labels);
    assert_eq!(drawn.count("n² + 2 + ε"), 2);
    assert!(drawn.says("n jobs of size 1 in queue 1 at n² + 2 + ε, just after the policy starts"));
    assert_eq!(drawn.largest_number(), 13);
    assert!(!drawn.says("optimum") && !drawn.says("⋯"));
    assert!(drawn.tikz.contains(r"{$n^{2} + 2 + \varepsilon $}") && drawn.tikz.is_ascii());
    assert!(drawn.svg.contains("D×<tspan font-style=\"italic\">n</tspan>"));
}

/// Six pairs of unit jobs, `gap` apart, of which the third to fifth are elided.
fn alternating(name: &str, gap: &str, releases: [&str; 2], costs: Option<[&str; 2]>) -> Drawn {
    let batch = |index: usize| {
        Batch::new(1 + index % 2, number(gap) * Rational::from(index), Rational::ONE, 1)
    };
    let repeated = |queue: usize| EntrySymbols {
        repeat: Some("i = 0, …, n − 1".into()),
        ..entry(queue, ["1", "1", releases[queue - 1]])
    };
    let of_batch =
        |index: usize| BatchSymbols { entry: index % 2, is_elided: (4..10).contains(&index) };
    let symbols = Symbols {
        summary: "A family with τ = 4.".into(),
        times: times(&[("0", "0"), ("60", "10n"), ("5", "5"), ("10", "10")]),
        entries: vec![repeated(1), repeated(2)],
        batches: (0..12).map(of_batch).collect(),
        costs: costs.map(|[online, offline]| (online.into(), offline.into())),
    };
    draw(name, "fcfs", Instance::new(2, 4.into(), (0..12).map(batch).collect()), symbols)
}

#[test]
fn the_middle_of_a_block_is_an_ellipsis() {
    let drawn =
        alternating("block", "1/36", ["2i/n²", "(2i + 1)/n²"], Some(["10n² + 5n", "2n² + 13n"]));
    // One in each lane of each schedule.
    assert_eq!(drawn.count("⋯"), 4, "{:?}", drawn.labels);
    // Six of the policy's twelve setups, the benchmark's two, and the legend's.
    assert_eq!(drawn.svg.matches("fill=\"#fde8bd\"").count(), 9);
    assert!(drawn.says("1 job of size 1 in queue 2 at (2i + 1)/n², for i = 0, …, n − 1"));
    assert_eq!((drawn.count("A ⋯"), drawn.count("C"), drawn.largest_number()), (2, 0, 13));
    assert!(drawn.tikz.contains(r"$\cdots$") && drawn.tikz.contains("$(2i + 1)/n^{2}$"));
}

#[test]
fn spread_releases_are_elided_too_and_unknown_costs_are_left_out() {
    let drawn = alternating("spread", "2", ["4i", "4i + 2"], None);
    assert!(drawn.says("further releases") && drawn.count("Policy") == 1);
    assert_eq!(drawn.largest_number(), 10);
}

#[test]
fn a_long_cost_is_wrapped_not_cut() {
    let cost = format!("{}7", "3n³/2 + ".repeat(20));
    let drawn = alternating("long", "2", ["4i", "4i + 2"], Some([&cost, "n"]));
    assert!(drawn.says(&cost));
}
