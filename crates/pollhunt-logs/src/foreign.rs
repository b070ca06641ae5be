//! Recognises logs in formats that are not read, so that the message can say so.

use crate::Error;

const READ: &str = "A job log is read as CSV with a release and a size in each row, or in the \
                    Standard Workload Format (SWF)";
const SACCT: &str = "; `sacct -X -P -o JobID,Partition,Submit,Elapsed,State` writes such a table";

/// What to say instead of a reader's error, if `text` is in a known format that is not read.
pub fn foreign_format(text: &str) -> Option<Error> {
    let start = &text[..(0..=text.len().min(1 << 16)).rfind(|at| text.is_char_boundary(*at))?];
    let line = start
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with(['#', ';']))?;
    let has = |words: &[&str]| words.iter().all(|word| start.contains(word));
    let is_json = line.starts_with(['{', '[']);
    let (format, advice) = match () {
        () if is_json && (has(&["\"queues\""]) || has(&["\"format\""])) => return None,
        () if is_json && (has(&["\"nb_res\""]) || has(&["\"subtime\"", "\"profile\""])) => {
            ("a Batsim workload", "; Batsim's own output, out_jobs.csv, is such a table")
        }
        () if is_json && has(&["\"job_id\"", "\"partition\""]) => ("Slurm's JSON output", SACCT),
        () if is_json && is_json_records(start) => ("a list of JSON records", ""),
        () if is_pbs_record(line) => ("a PBS or Torque accounting log", ""),
        () if line.starts_with("\"JOB_") => ("an LSF accounting log", ""),
        () if line.starts_with("JobId=") => ("a list of Slurm's job records", SACCT),
        () if line.split(':').count() >= 40 && !line.contains([',', '|', '\t']) => {
            ("a Grid Engine accounting log", "")
        }
        () if line.starts_with("000 (") => ("an HTCondor event log", ""),
        () if line.starts_with("JobID")
            && line.contains("ExitCode")
            && !line.contains("Submit") =>
        {
            ("the output of Slurm's sacct without the times of submission", SACCT)
        }
        () => return None,
    };
    Some(Error(format!("this is {format}, which is not read. {READ}{advice}")))
}

/// As in `01/06/2025 09:10:05;E;7.server;user=…`.
fn is_pbs_record(line: &str) -> bool {
    let mut fields = line.split(';');
    let is_dated =
        fields.next().is_some_and(|time| time.len() == 19 && time.matches('/').count() == 2);
    is_dated && fields.next().is_some_and(|kind| kind.len() == 1) && line.contains('=')
}

/// An array of objects, or one object a line.
fn is_json_records(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let mut is_object = || lines.next().is_some_and(|line| line.starts_with('{'));
    text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
        || (is_object() && is_object())
}
