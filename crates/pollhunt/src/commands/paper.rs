//! `pollhunt paper`.

use std::path::PathBuf;

use anyhow::Result;
use pollhunt_experiment::{Reproduction, Runner};

use super::Format;
use crate::Exit;
use crate::console::wrapped;
use crate::flags::{WiderArgs, hide_wider};
use crate::progress::Terminal;
use crate::table::{Overflow, Table};

/// Build and check the results of Xu and Gautam's "On Competitive Analysis for Polling Systems"
///
/// Lower bounds are certified by the paper's constructions. Upper bounds are attacked by a short
/// search, and so are at best not refuted. Exit status 1 means that a claim was refuted.
#[derive(clap::Args)]
#[command(mut_args(hide_wider), after_help = "Example:\n  pollhunt paper --out paper")]
pub struct Args {
    /// The results folder
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    wider: WiderArgs,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(self) -> Result<Exit> {
        self.wider.refuse("paper")?;
        let reproduction = Runner::new().observed_by(&Terminal::default()).paper(&self.out)?;
        self.format.print(&reproduction, text)?;
        Ok(exit(&reproduction))
    }
}

fn exit(reproduction: &Reproduction) -> Exit {
    if reproduction.claims.iter().all(|claim| claim.holds) { Exit::Done } else { Exit::CheckFailed }
}

fn text(reproduction: &Reproduction) -> String {
    let mut table = Table::new(&["holds", "evidence", ">measured", "paper", "claim"])
        .overflow("claim", Overflow::Below(""));
    let mut reasons = String::new();
    for claim in &reproduction.claims {
        let measured =
            claim.measured.as_ref().map(|measured| measured.decimal_down(4)).unwrap_or_default();
        table.row(&[
            &if claim.holds { "yes" } else { "NO" },
            &claim.evidence,
            &measured,
            &claim.paper,
            &claim.claim,
        ]);
        if !claim.holds {
            reasons += &format!("\n{}{}", wrapped(&claim.claim), wrapped(&claim.note));
        }
    }
    format!("{table}{reasons}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refuted_claim_fails_the_command() {
        let claim = |holds| {
            format!(
                r#"{{"claim": "", "holds": {holds}, "evidence": "", "paper": "", "folder": "", "note": ""}}"#
            )
        };
        let exit_after = |last| {
            let claims = format!(r#"{{"claims": [{}, {}]}}"#, claim(true), claim(last));
            exit(&serde_json::from_str(&claims).unwrap())
        };
        assert_eq!([true, false].map(exit_after), [Exit::Done, Exit::CheckFailed]);
    }
}
