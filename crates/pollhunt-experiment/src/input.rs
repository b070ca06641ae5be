//! The file that a command works on: an instance, a certificate, a job log or a family.

use anyhow::{Context, Result, bail, ensure};
use pollhunt_family::Family;
use pollhunt_family::internal::CurveFile;
use pollhunt_logs::internal::with_plain_spaces;
use pollhunt_logs::{Format, Log, Options, Unit};
use pollhunt_sim::internal::unknown;
use pollhunt_sim::{Certificate, Instance, NamedFormulas, Objective};

use crate::verify::{JsonKind, check_json_text};
use crate::{Observer, Start};

/// A file that holds one instance.
pub enum Input {
    /// Nothing more.
    Instance(Instance),
    /// It has not been rechecked.
    Certificate(Box<Certificate>),
    /// With the unit of its times, if that is known.
    Log(Log, Option<Unit>),
}

/// What `certify` and `export` take.
pub enum InputOrFamily {
    /// One instance.
    Input(Box<Input>),
    /// It has not been rechecked.
    Family(Box<Family>),
    /// It has not been rechecked, and its families lie beside it.
    Curve(CurveFile),
}

impl Input {
    /// The instance.
    pub fn instance(&self) -> &Instance {
        match self {
            Self::Instance(instance) => instance,
            Self::Certificate(certificate) => &certificate.instance,
            Self::Log(log, _) => &log.instance,
        }
    }

    /// The certificate, if it is one.
    pub fn certificate(&self) -> Option<&Certificate> {
        if let Self::Certificate(certificate) = self { Some(certificate) } else { None }
    }

    /// The objective that is `chosen`, or else a certificate's, or else the default.
    pub fn objective(&self, chosen: Option<Objective>) -> Objective {
        chosen.or(self.certificate().map(|own| own.class.objective)).unwrap_or_default()
    }

    /// What a log calls its queues.
    pub fn queue_names(&self) -> &[String] {
        if let Self::Log(log, _) = self { &log.queue_names } else { &[] }
    }
}

impl From<Input> for InputOrFamily {
    fn from(input: Input) -> Self {
        Self::Input(Box::new(input))
    }
}

impl InputOrFamily {
    /// Reads `text`, which messages call `name`. The ending of that is a hint of its format. A
    /// family may name a policy that is among `known`.
    pub fn parse(
        name: &str,
        text: &str,
        options: &Options,
        known: &NamedFormulas,
        observer: &dyn Observer,
    ) -> Result<Self> {
        parse(name, text, options, known, observer).with_context(|| name.to_owned())
    }

    /// It as the start of a search, which messages call `name`.
    pub fn to_start(&self, name: &str) -> Result<Start> {
        Ok(match self {
            Self::Curve(_) => {
                bail!("{name}: this is a curve; start from the family of one of its pieces")
            }
            Self::Family(family) => Start::from_family(name, family)?,
            Self::Input(input) => match input.certificate() {
                Some(certificate) => Start::from_certificate(name, certificate),
                None => Start::from_instance(name, input.instance()),
            },
        })
    }

    /// Fails for a family.
    pub fn into_input(self, name: &str) -> Result<Input> {
        match self {
            Self::Input(input) => Ok(*input),
            Self::Curve(_) => bail!("{name}: this is a curve, which holds no single instance"),
            Self::Family(_) => bail!(
                "{name}: this is a family, which holds no single instance; \
                 `pollhunt export FILE --n N --format json` writes one of its members"
            ),
        }
    }

    /// Gives a policy or rival that is the user's own code the code `known` by its name.
    pub fn supply(&mut self, known: &NamedFormulas) -> Result<()> {
        match self {
            Self::Curve(_) => {}
            Self::Family(family) => family.supply(known)?,
            Self::Input(input) => {
                if let Input::Certificate(certificate) = &mut **input {
                    certificate.supply(known)?;
                }
            }
        }
        Ok(())
    }
}

fn parse(
    name: &str,
    text: &str,
    options: &Options,
    known: &NamedFormulas,
    observer: &dyn Observer,
) -> Result<InputOrFamily> {
    ensure!(!text.trim_start().is_empty(), "the file is empty");
    let log = match pollhunt_logs::detect(Some(name), text) {
        Format::Json => {
            // The spaces are changed only where they stop it from being JSON.
            let is_pasted = !text.is_ascii() && JsonKind::of(text).is_err();
            let plain = is_pasted.then(|| with_plain_spaces(text));
            return parse_json(plain.as_deref().unwrap_or(text), options, known);
        }
        Format::Csv => pollhunt_logs::read_csv(text, options)?,
        Format::Swf => pollhunt_logs::read_swf(text, options)?,
    };
    let unit = log.unit;
    log.notes.iter().for_each(|note| observer.note(&format!("{name}: {note}")));
    log.warnings.iter().for_each(|warning| observer.warning(&format!("{name}: {warning}")));
    Ok(Input::Log(log, unit).into())
}

fn parse_json(text: &str, options: &Options, known: &NamedFormulas) -> Result<InputOrFamily> {
    ensure!(
        *options == Options::default(),
        "--setup, --queue-by, --first, --unit and the column flags are for CSV and SWF logs, and this is JSON"
    );
    check_json_text(text)?;
    // An instance may be huge, so it is not parsed a second time just to learn its kind.
    let has_key = |key: &&str| text.contains(&format!("\"{key}\""));
    let error = match Instance::from_json(text) {
        Ok(instance) => return Ok(Input::Instance(instance).into()),
        Err(error) if !["format", "instance", "class"].iter().any(has_key) => {
            return Err(error.into());
        }
        Err(error) => error,
    };
    match JsonKind::of(text) {
        Ok(JsonKind::Certificate) => {}
        Ok(JsonKind::Strategy) => bail!("this is a strategy, which holds no single instance"),
        Ok(JsonKind::Proof) => {
            bail!("this is a proof; the certificates beside it hold its instances")
        }
        Ok(JsonKind::Family) => {
            return Ok(InputOrFamily::Family(Family::from_json_with(text, known)?.into()));
        }
        Ok(JsonKind::Curve) => return Ok(InputOrFamily::Curve(CurveFile::from_json(text)?)),
        Ok(JsonKind::Later(kind)) => bail!("kind: {}", unknown("kind", &kind, ["family", "curve"])),
        Err(broken) if ["instance", "class"].iter().any(has_key) => return Err(broken.into()),
        _ => return Err(error.into()),
    }
    let certificate = Certificate::from_json(text)?;
    certificate.instance.validate().context("instance")?;
    Ok(Input::Certificate(Box::new(certificate)).into())
}
