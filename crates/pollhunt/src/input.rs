//! The flags that name the file that a command works on, and say how to read a job log.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pollhunt_experiment::internal::{Input, InputOrFamily};
use pollhunt_logs::{Decimal, Unit};
use pollhunt_sim::{NamedFormulas, Rational};

use crate::files;
use crate::progress::Terminal;

#[derive(clap::Args, Default)]
pub struct InputArgs {
    /// An instance or certificate (JSON), or a job log (CSV or SWF); `-` is standard input
    pub file: PathBuf,
    /// The setup time, or with commas one for each queue, unless the log gives it
    #[arg(long, value_name = "T", help_heading = "Job logs", allow_hyphen_values = true)]
    #[arg(value_delimiter = ',', action = clap::ArgAction::Set)]
    setup: Vec<Rational>,
    /// The column or SWF field that names each job's queue, such as user or group
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    queue_by: Option<String>,
    /// Read only the first N usable rows
    #[arg(long, value_name = "N", help_heading = "Job logs")]
    first: Option<usize>,
    /// The column of releases
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    release_column: Option<String>,
    /// The column of sizes
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    processing_column: Option<String>,
    /// The column of counts
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    count_column: Option<String>,
    /// The column of weights, or `none` to ignore any
    #[arg(long, value_name = "COLUMN", help_heading = "Job logs")]
    weight_column: Option<String>,
    /// The decimal mark, where a number such as 1,234 is ambiguous
    #[arg(long, value_name = "point|comma", help_heading = "Job logs")]
    decimal: Option<Decimal>,
    /// The unit of releases or sizes that are bare numbers, such as minutes
    #[arg(long, value_name = "UNIT", help_heading = "Job logs")]
    unit: Option<Unit>,
}

impl InputArgs {
    pub fn of(path: &Path) -> Self {
        Self { file: path.to_owned(), ..Self::default() }
    }

    pub fn name(&self) -> String {
        files::name(&self.file)
    }

    pub fn read(&self) -> Result<Input> {
        self.read_or_family(&NamedFormulas::new())?.into_input(&self.name())
    }

    /// A family may name a policy that is among `known`.
    pub fn read_or_family(&self, known: &NamedFormulas) -> Result<InputOrFamily> {
        let options = pollhunt_logs::Options {
            setup: self.setup.clone(),
            queue_by: self.queue_by.clone(),
            first: self.first,
            release_column: self.release_column.clone(),
            processing_column: self.processing_column.clone(),
            count_column: self.count_column.clone(),
            weight_column: self.weight_column.clone(),
            decimal: self.decimal,
            unit: self.unit,
        };
        let text = files::read_text(&self.file)?;
        InputOrFamily::parse(&self.name(), &text, &options, known, &Terminal::default())
    }
}
