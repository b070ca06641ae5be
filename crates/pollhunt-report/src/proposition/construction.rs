//! A family's jobs as a LaTeX table.

use pollhunt_family::internal::Construction;

use super::story::Name;
use crate::typeset::{Script, Typesetter};

/// The entries that fit a page.
const MOST_ROWS: usize = 36;
/// Characters of the three formulas of a row, beyond which they are broken into lines.
const ROW_WIDTH: usize = 44;

pub(super) fn table(construction: &Construction, setter: Typesetter, names: &[Name]) -> String {
    let (mut rows, mut widths, mut shown) = (String::new(), [0; 3], 0);
    let mut follows_block = false;
    for group in &construction.groups {
        if shown >= MOST_ROWS {
            break;
        }
        if shown > 0 && (follows_block || group.repeat.is_some()) {
            rows += "\\addlinespace\n";
        }
        follows_block = group.repeat.is_some();
        if let Some(repeat) = &group.repeat {
            let last = setter.last_repetition(repeat);
            rows += &format!(
                "\\multicolumn{{5}}{{@{{}}l}}{{For each $i = 0, \\ldots, {last}$:}} \\\\\n"
            );
        }
        for entry in group.entries.iter().take(MOST_ROWS - shown) {
            let [set, plain] =
                [setter, Typesetter { script: Script::Unicode, ..setter }].map(|setter| {
                    let symbols = setter.entry(group, entry);
                    [symbols.count, symbols.size, symbols.release]
                });
            widths = [0, 1, 2].map(|column| widths[column].max(plain[column].chars().count()));
            let (indent, i) = if follows_block { ("\\quad ", "$_i$") } else { ("", "") };
            rows += &format!(
                "{indent}{}{i} & {} & ${}$ \\tabularnewline\n",
                names[shown].letter,
                entry.queue,
                set.join("$ & $")
            );
            shown += 1;
        }
    }
    let all = construction.entries().count();
    if shown < all {
        rows += &format!(
            "\\midrule\n\\multicolumn{{5}}{{@{{}}l}}{{The file has the other {} entries.}} \\\\\n",
            all - shown
        );
    }
    // The headings need room too.
    let widths = widths.map(|width| width.max(8));
    let total: usize = widths.iter().sum();
    let column = |width: usize| match total > ROW_WIDTH {
        true => format!("p{{{:.2}\\linewidth}}", 0.1 + 0.33 * width as f64 / total as f64),
        false => "l".to_owned(),
    };
    format!(
        "\\begin{{center}}\n\\begin{{tabular}}{{@{{}}ll{}@{{}}}}\n\\toprule\n\
             Batch & Queue & Jobs & Size & Release \\\\\n\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n\\end{{center}}",
        widths.map(column).concat(),
    )
}
