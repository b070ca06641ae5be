//! A figure, table or proposition of an input, which is rechecked first.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use pollhunt_family::internal::CurveFile;
use pollhunt_family::{CheckedFamily, Curve, Family};
use pollhunt_report::{Exhibit, FamilyExhibit, Plot, Series, Style, class_text, letter, theorem};
use pollhunt_sim::internal::pretty;
use pollhunt_sim::{Bound, Certificate, Checked, Effort, Error, Optimality, Rational, Unchecked};
use pollhunt_theory::{Known, ProvedBound, known_bounds_against};

use crate::Observer;
use crate::input::{Input, InputOrFamily};
use crate::store::curves::families_of;

/// A known bound is drawn through so many points.
const KNOWN_POINTS: i128 = 48;

/// What to write.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ExportFormat {
    /// A figure of the schedules.
    Svg,
    /// The same for LaTeX.
    Tikz,
    /// A table of the instance, or the proposition of a family.
    Latex,
    /// The same, but a certificate's table stands in a proposition.
    Proposition,
    /// The instance.
    Csv,
    /// The instance.
    Json,
}

/// What `export` is asked.
pub struct Export<'a> {
    /// What messages call the input.
    pub name: &'a str,
    /// What to write.
    pub format: ExportFormat,
    /// The title of a bare instance. With `None`, nothing has a title.
    pub title: Option<&'a str>,
    /// The member of a family.
    pub n: Option<u64>,
    /// For a certificate's claim that its offline schedule is optimal.
    pub time: Duration,
    /// It hears the warnings.
    pub observer: &'a dyn Observer,
}

/// A certificate or family failed its recheck.
#[derive(Debug, thiserror::Error)]
#[error("a false {0} is not drawn: {1}")]
pub struct Refuted(&'static str, String);

impl Export<'_> {
    /// The text of the file. The error may be [`Refuted`].
    pub fn of(&self, input: InputOrFamily) -> Result<String> {
        match input {
            InputOrFamily::Input(input) => {
                let name = self.name;
                ensure!(self.n.is_none(), "--n picks a member of a family, and {name} is none");
                self.of_input(&input)
            }
            InputOrFamily::Curve(file) => self.of_curve(&file),
            InputOrFamily::Family(family) => self.of_family(*family),
        }
        .with_context(|| self.name.to_owned())
    }

    fn is_bare_instance(&self) -> bool {
        matches!(self.format, ExportFormat::Csv | ExportFormat::Json)
    }

    fn of_input(&self, input: &Input) -> Result<String> {
        let (instance, queue_names) = (input.instance(), input.queue_names());
        let shown = input.certificate().filter(|_| !self.is_bare_instance());
        let checked = match shown.map(|certificate| self.check(certificate)).transpose() {
            Ok(checked) => checked,
            Err(Unchecked::False(why)) => bail!(Refuted("certificate", why.to_string())),
            Err(why) => bail!(
                "a certificate that cannot be rechecked is not drawn: {why}. `--format json` writes its instance"
            ),
        };
        let bare = Exhibit::of_instance(instance, self.title.unwrap_or_default(), queue_names);
        let exhibit = checked.as_ref().map_or(bare, Exhibit::of);
        let exhibit = if self.title.is_none() { exhibit.without_title() } else { exhibit };
        Ok(match self.format {
            ExportFormat::Svg => exhibit.svg(),
            ExportFormat::Tikz => exhibit.tikz(),
            ExportFormat::Latex => exhibit.latex(),
            ExportFormat::Proposition => exhibit.proposition(),
            ExportFormat::Csv => pollhunt_logs::write_csv(instance, queue_names),
            ExportFormat::Json => pretty(instance),
        })
    }

    fn of_family(&self, family: Family) -> Result<String> {
        if self.is_bare_instance() {
            let n = self.n.context("say which member of the family to write, with --n")?;
            return self.of_input(&Input::Instance(family.instance(n)?));
        }
        family.check_is_supplied().context("a family that cannot be rechecked is not drawn")?;
        family.policy.misleading_name().iter().for_each(|warning| self.observer.warning(warning));
        let checked = match family.has_claims() {
            false => family.with_closed_forms(self.n.as_slice())?,
            true => match CheckedFamily::new(family) {
                Ok(checked) => checked,
                Err(error @ Error::Limit(_)) => bail!(error),
                Err(why) => bail!(Refuted("family", why.to_string())),
            },
        };
        let exhibit = FamilyExhibit::of(&checked, self.n)?;
        let exhibit = if self.title.is_none() { exhibit.without_title() } else { exhibit };
        Ok(match self.format {
            ExportFormat::Svg => exhibit.svg(),
            ExportFormat::Tikz => exhibit.tikz(),
            _ => exhibit.latex(),
        })
    }

    fn of_curve(&self, file: &CurveFile) -> Result<String> {
        ensure!(
            self.n.is_none() && !self.is_bare_instance(),
            "a curve holds no single instance; export the family of one of its pieces"
        );
        let families = families_of(file, Path::new(self.name))?;
        families[0].policy.misleading_name().inspect(|warning| self.observer.warning(warning));
        let curve = file.recheck(&families).map_err(|why| Refuted("curve", why.to_string()))?;
        let plot = || plot(&curve, &families[0], self.title.is_some());
        Ok(match self.format {
            ExportFormat::Svg => plot().svg(),
            ExportFormat::Tikz => plot().tikz(),
            _ => theorem(&curve).context("its formulas are too long to print")?,
        })
    }

    fn check(&self, certificate: &Certificate) -> Result<Checked, Unchecked> {
        let checked = Checked::by_name(certificate.clone(), &Effort::default().time(self.time))?;
        let misleading = certificate.policy_spec().ok().and_then(|policy| policy.misleading_name());
        let unconfirmed = (checked.optimality() == Optimality::Unconfirmed).then(|| {
            "its offline schedule is shown as the best found, since it was not proved optimal again \
             in the time given (--time)".to_owned()
        });
        for warning in misleading.iter().chain(&unconfirmed) {
            self.observer.warning(&format!("{}: {warning}", self.name));
        }
        Ok(checked)
    }
}

/// `curve` beside the known bounds for the policy of `family`. A piece with no end is drawn some way.
fn plot(curve: &Curve, family: &Family, has_title: bool) -> Plot {
    let (parameter, pieces) = (curve.parameter(), curve.pieces());
    let (first, end) = (&pieces[0].range.from, &pieces[pieces.len() - 1].range);
    let last = end
        .to
        .finite()
        .cloned()
        .unwrap_or_else(|| (&end.from + Rational::from(2)) * Rational::from(4));
    let known = |name: &str, side: fn(Known) -> Option<ProvedBound>| {
        let point = |step: i128| {
            let value = first + (&last - first) * Rational::new(step, KNOWN_POINTS);
            let class = parameter.set(&family.class, Bound::Finite(value.clone()));
            let bound = side(known_bounds_against(&family.policy, &class, &family.baseline))?;
            Some((value.to_f64(), bound.value.finite()?.to_f64()))
        };
        Series {
            name: name.to_owned(),
            points: (0..=KNOWN_POINTS).filter_map(point).collect(),
            style: Style::Dashed,
        }
    };
    let mut series = vec![
        Series::of_curve(curve, "this lower bound", &last),
        known("known upper bound", |known| known.upper),
        known("known lower bound", |known| known.lower),
    ];
    // A bound for equal weights is known only at ω = 1, which makes no line.
    series.retain(|own| own.points.len() > 1);
    let class = class_text(&family.class, Some(parameter));
    let title = format!("{} against {}, {class}", family.policy.label(), family.baseline);
    let (x_label, y_label) = (letter(parameter).to_owned(), "ratio".to_owned());
    Plot {
        title: if has_title { title } else { String::new() },
        x_label,
        y_label,
        series,
        ..Plot::default()
    }
}
