//! The instance as a LaTeX table.

use crate::decision::release_notes;
use crate::draw::{tex, text};
use crate::exhibit::{Exhibit, batch_name};
use crate::number::{counted, short};

/// Lines of batches and notes that leave room for a caption on one page.
const MOST_LINES: usize = 30;
/// Characters of a number, so that five columns fit an article's text width.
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
    let mut table = String::from(
        "% Needs \\usepackage{booktabs}.\n\
         \\begin{tabular*}{\\linewidth}{@{\\extracolsep{\\fill}}llrrr@{}}\n\\toprule\n",
    );
    if !exhibit.title.is_empty() {
        table += &full_row(&format!("\\textbf{{{}}}", name(&exhibit.title, 290.0)));
    }
    table += &full_row(&tex::escape(&exhibit.summary()));
    table += "\\midrule\nBatch & Queue & Release & Size & Jobs \\\\\n\\midrule\n";

    let notes = exhibit.certificate.map(|checked| release_notes(checked)).unwrap_or_default();
    let (mut lines, mut shown) = (0, 0);
    for (index, batch) in instance.jobs.iter().enumerate() {
        if lines >= MOST_LINES {
            break;
        }
        let cells = [
            tex::escape(&batch_name(instance, index)),
            exhibit.queue_name(batch.queue).map_or(batch.queue.to_string(), |n| name(n, 70.0)),
            tex::escape(&short(&batch.release, DIGITS)),
            tex::escape(&short(&batch.processing, DIGITS - 4)),
            tex::escape(&short(&batch.count.into(), DIGITS)),
        ];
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
fn full_row(content: &str) -> String {
    format!(
        "\\multicolumn{{5}}{{@{{}}l@{{}}}}{{\\makebox[0pt][l]{{\\parbox[t]{{\\linewidth}}\
         {{\\raggedright {content}\\strut}}}}}} \\\\\n"
    )
}
