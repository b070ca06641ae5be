//! A family's jobs as a LaTeX table.

use pollhunt_family::internal::Construction;

use super::story::Name;
use crate::typeset::{Script, Typesetter};

/// The entries that fit a page.
const MOST_ROWS: usize = 36;
/// Characters of the formulas of a row, beyond which they are broken into lines.
const ROW_WIDTH: usize = 44;

pub(super) fn states_weights(construction: &Construction) -> bool {
    let weights = construction.entries().filter_map(|(_, entry)| entry.weight.as_ref());
    weights.map(ToString::to_string).any(|weight| weight != "1")
}

pub(super) fn table(construction: &Construction, setter: Typesetter, names: &[Name]) -> String {
    let (mut rows, mut widths, mut shown) = (String::new(), Vec::new(), 0);
    let (mut follows_block, has_weights) = (false, states_weights(construction));
    let columns = 5 + usize::from(has_weights);
    widths.resize(columns - 2, 0);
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
                "\\multicolumn{{{columns}}}{{@{{}}l}}{{For each $i = 0, \\ldots, {last}$:}} \\\\\n"
            );
        }
        for entry in group.entries.iter().take(MOST_ROWS - shown) {
            let [set, plain] =
                [setter, Typesetter { script: Script::Unicode, ..setter }].map(|setter| {
                    let symbols = setter.entry(group, entry);
                    let weight = has_weights.then(|| symbols.weight.unwrap_or("1".to_owned()));
                    let cells =
                        [Some(symbols.count), Some(symbols.size), weight, Some(symbols.release)];
                    cells.into_iter().flatten().collect::<Vec<_>>()
                });
            for (width, cell) in widths.iter_mut().zip(plain) {
                *width = cell.chars().count().max(*width);
            }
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
            "\\midrule\n\\multicolumn{{{columns}}}{{@{{}}l}}{{The file has the other {} entries.}} \\\\\n",
            all - shown
        );
    }
    // The headings need room too.
    let widths: Vec<usize> = widths.into_iter().map(|width| width.max(8)).collect();
    let (weight, least, spread) =
        if has_weights { (" & Weight", 0.09, 0.25) } else { ("", 0.1, 0.33) };
    let total: usize = widths.iter().sum();
    let column = |width: usize| match total > ROW_WIDTH {
        true => format!("p{{{:.2}\\linewidth}}", least + spread * width as f64 / total as f64),
        false => "l".to_owned(),
    };
    format!(
        "\\begin{{center}}\n\\begin{{tabular}}{{@{{}}ll{}@{{}}}}\n\\toprule\n\
             Batch & Queue & Jobs & Size{weight} & Release \\\\\n\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n\\end{{center}}",
        widths.into_iter().map(column).collect::<String>(),
    )
}
