//! The crates of bounds, games, figures and job logs.

use std::sync::Arc;

use pollhunt_game::{Limits, Strategy, play};
use pollhunt_logs::{Decimal, Format, Log, Options, Text};
use pollhunt_report::{Detail, KnownBound, Plot, Report, ReportCell, Series, Style, Subject};
use pollhunt_sim::{Benchmark, Bound, Error};
use pollhunt_theory::{Claim, Curve, Evidence, Figure, Known};

use crate::stable_crates::{certificate, class, instance};

#[test]
fn bounds() {
    let Known { lower, upper } =
        pollhunt_theory::known_bounds(&"om".parse().unwrap(), &class(), Benchmark::Srpt);
    let five = Figure { value: Bound::Finite(5.into()), source: "Theorem 8".into() };
    assert_eq!([lower, upper], [Some(five.clone()), Some(five)]);
    assert!(pollhunt_theory::best_possible(&class(), Benchmark::Srpt).upper.is_some());
    assert!(!pollhunt_theory::summary("om").is_empty() && pollhunt_theory::summary("?").is_empty());

    let refusal = Error::Invalid("no search".into());
    let claims: Result<Vec<Claim>, Error> =
        pollhunt_theory::reproduce(&|_, _, _| Err(refusal.clone()));
    assert_eq!(claims, Err(refusal));
    let claim = Claim {
        claim: String::new(),
        slug: String::new(),
        holds: true,
        evidence: Evidence::NotRefuted,
        paper_value: String::new(),
        measured: None,
        note: String::new(),
        certificates: vec![(String::new(), certificate())],
        curves: vec![Curve { name: String::new(), points: vec![(1.0, 1.0)] }],
        limit: None,
    };
    let (Evidence::Certified | Evidence::NotRefuted | Evidence::Refuted) = claim.evidence;
    assert_eq!(claim.evidence.to_string(), "not refuted");
}

#[test]
fn games() {
    let limits = Limits { time: None, rounds: Some(1), stop: Arc::default() };
    let played = play(&class(), Benchmark::Srpt, &limits, |_: &Strategy| {}).unwrap();
    let read = Strategy::from_json(&played.to_json()).unwrap();
    assert_eq!(read.verify(), Ok::<(), String>(()));
    assert_eq!(
        (read.class, read.benchmark, read.lower_bound),
        (class(), Benchmark::Srpt, 4.into())
    );
}

#[test]
fn figures() {
    let (certificate, instance) = (certificate(), instance());
    let subjects = [
        Subject::Certificate(&certificate),
        Subject::Instance { instance: &instance, title: "mine", queue_names: &[] },
    ];
    for subject @ (Subject::Certificate(_) | Subject::Instance { .. }) in &subjects {
        assert!(pollhunt_report::svg(subject).contains("<svg"));
        assert!(pollhunt_report::tikz(subject).contains("tikzpicture"));
        assert!(pollhunt_report::latex(subject).contains("tabular"));
    }
    assert_eq!(pollhunt_report::release_notes(&certificate).len(), 1);
    assert_eq!(pollhunt_report::shell_quote("a b"), "'a b'");

    let series = Series { name: "line".into(), points: vec![(1.0, 2.0)], style: Style::Line };
    let (Style::Line | Style::Dashed | Style::Points | Style::Steps) = series.style;
    let [title, x_label, y_label] = ["mine", "x", "y"].map(String::from);
    let plot = Plot { title, x_label, y_label, log_x: false, log_y: false, series: vec![series] };
    assert!(plot.svg().contains("mine"));

    let cell = ReportCell {
        policy: "om".into(),
        class: class(),
        benchmark: Benchmark::Opt,
        ratio: certificate.ratio.clone(),
        evaluations: 1,
        known_lower: None,
        known_upper: Some(KnownBound { value: Bound::Infinite, source: "trivial".into() }),
        certificate_path: "worst.json".into(),
        detail: Some(Detail { certificate, progress: vec![(1, 1.0)], command: Vec::new() }),
    };
    let report = Report { title: "mine".into(), version: "0".into(), cells: vec![cell] };
    assert!(pollhunt_report::html(&report).contains("worst.json"));
}

#[test]
fn job_logs() -> Result<(), pollhunt_logs::Error> {
    let bytes = pollhunt_logs::write_csv(&instance(), &[]).into_bytes();
    assert!((bytes.len() as u128) < pollhunt_logs::UNPACKED_LIMIT as u128);
    let Text { text, notes } = pollhunt_logs::decode(bytes)?;
    let format @ (Format::Json | Format::Csv | Format::Swf) = pollhunt_logs::detect(None, &text);
    assert!(notes.is_empty() && matches!(format, Format::Csv));
    let decimal @ (Decimal::Point | Decimal::Comma) = Decimal::Point;
    let options = Options {
        setup: None,
        queue_by: None,
        first: None,
        release_column: None,
        processing_column: None,
        count_column: None,
        decimal: Some(decimal),
        ..Options::default()
    };
    let Log { instance: read, queue_names, notes: _, warnings } =
        pollhunt_logs::read_csv(&text, &options)?;
    assert!(read == instance() && queue_names.is_empty() && warnings.is_empty());
    assert!(pollhunt_logs::read_swf(&text, &options).is_err());
    assert_eq!(pollhunt_logs::csv_text("plain"), "plain");
    Ok(())
}
