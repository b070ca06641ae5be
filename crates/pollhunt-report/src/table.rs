//! The instance as a LaTeX table.

use crate::decision::release_notes;
use crate::draw::{tex, text};
use crate::exhibit::{Exhibit, batch_name};
use crate::number::{counted, short};
use crate::scope::is_weighted;

/// Lines of batches and notes that leave room for a caption on one page.
const MOST_LINES: usize = 30;
/// Characters of a number, so that five columns fit an article's text width. Six get fewer.
const DIGITS: usize = 16;

impl Exhibit<'_> {
    /// A `booktabs` table of the batches, as wide as the line, to `\input`.
    ///
    /// A long instance is cut to fit a page and a long number is rounded; the table says so.
    pub fn latex(&self) -> String {
        table(self)
    }
}

fn table(exhibit: &Exhibit) -> String {
    let instance = exhibit.instance;
    let name = |name: &str, room| tex::escape(&text::fit(&tex::printable(name), 9.0, room));
    let is_weighted = is_weighted(instance);
    let (weight, column) = if is_weighted { (" & Weight", "r") } else { ("", "") };
    let digits = if is_weighted { DIGITS - 3 } else { DIGITS };
    let full_row = |content: &str| full_row(5 + usize::from(is_weighted), content);
    let mut table = format!(
        "% Needs \\usepackage{{booktabs}}.\n\
         \\begin{{tabular*}}{{\\linewidth}}{{@{{\\extracolsep{{\\fill}}}}llrrr{column}@{{}}}}\n\\toprule\n",
    );
    if !exhibit.title.is_empty() {
        table += &full_row(&format!("\\textbf{{{}}}", name(&exhibit.title, 290.0)));
    }
    table += &full_row(&tex::escape(&exhibit.summary()));
    table += &format!("\\midrule\nBatch & Queue & Release & Size{weight} & Jobs \\\\\n\\midrule\n");

    let notes = exhibit.certificate.map(|checked| release_notes(checked)).unwrap_or_default();
    let (mut lines, mut shown) = (0, 0);
    for (index, batch) in instance.jobs.iter().enumerate() {
        if lines >= MOST_LINES {
            break;
        }
        let mut cells = vec![
            tex::escape(&batch_name(instance, index)),
            exhibit.queue_name(batch.queue).map_or(batch.queue.to_string(), |n| name(n, 70.0)),
            tex::escape(&short(&batch.release, digits)),
            tex::escape(&short(&batch.processing, digits - 4)),
            tex::escape(&short(&batch.count.into(), digits)),
        ];
        if is_weighted {
            cells.insert(4, tex::escape(&short(&batch.weight, digits - 4)));
        }
        table += &format!("{} \\\\\n", cells.join(" & "));
        if let Some(Some(note)) = notes.get(index) {
            table += &full_row(&format!("\\footnotesize\\quad released {}", tex::escape(note)));
            lines += 1;
        }
        (lines, shown) = (lines + 1, shown + 1);
    }

    let mut remarks = remarks(exhibit, shown);
    if table.contains("\\approx") || remarks.contains('≈') {
        remarks += " Numbers marked ≈ are rounded; the JSON has them exactly.";
    }
    table += "\\midrule\n";
    table += &full_row(&format!("\\footnotesize {}", tex::escape(&remarks)));
    table + "\\bottomrule\n\\end{tabular*}%\n"
}

fn remarks(exhibit: &Exhibit, shown: usize) -> String {
    let instance = exhibit.instance;
    let mut remarks = Vec::new();
    if shown < instance.jobs.len() {
        let all = counted(instance.jobs.len(), "batch", "batches");
        remarks.push(format!("Only the first {shown} of {all} are listed."));
    }
    let (least, most) = (short(&instance.p_min, DIGITS), short(&instance.p_max, DIGITS));
    remarks.push(format!("Declared sizes: {least} to {most}."));
    if let Some(certificate) = exhibit.certificate {
        let (online, offline) = (&certificate.online.cost, &certificate.offline.cost);
        remarks.push(format!("Policy: cost {}.", short(online, 24)));
        remarks.push(format!("{}: cost {}.", exhibit.offline_name(), short(offline, 24)));
    }
    remarks.join(" ")
}

/// A paragraph across the table. It has no width of its own, so the columns still spread evenly.
fn full_row(columns: usize, content: &str) -> String {
    format!(
        "\\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{\\makebox[0pt][l]{{\\parbox[t]{{\\linewidth}}\
         {{\\raggedright {content}\\strut}}}}}} \\\\\n"
    )
}
