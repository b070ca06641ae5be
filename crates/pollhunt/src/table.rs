//! Aligned tables, and how numbers look in them.

use std::fmt;

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Width, presets};
use pollhunt_sim::Rational;

use crate::console::printable;

/// An exact value longer than this is left to the files and `--json`.
const LONGEST_FRACTION: usize = 24;
const COLUMN_GAP: u16 = 2;

/// It displays within the width of the terminal where it can, and unwrapped into a pipe or a file.
pub struct Table {
    rows: Vec<Vec<String>>,
    /// Which columns hold numbers.
    right_aligned: Vec<bool>,
}

impl Table {
    /// A heading that starts with `>` marks a right-aligned column.
    pub fn new(headings: &[&str]) -> Self {
        Self {
            rows: vec![
                headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect(),
            ],
            right_aligned: headings.iter().map(|heading| heading.starts_with('>')).collect(),
        }
    }

    pub fn row(&mut self, cells: &[&dyn fmt::Display]) {
        self.rows.push(cells.iter().map(|cell| printable(&cell.to_string())).collect());
    }

    /// Wraps at spaces only, so a number, a name or a path always stays whole.
    fn within(&self, width: Option<u16>) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).add_rows(&self.rows);
        if let Some(width) = width {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
        }
        for (column, is_right) in table.column_iter_mut().zip(&self.right_aligned) {
            column.set_padding((0, COLUMN_GAP));
            column.set_cell_alignment(if *is_right {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
            let words = self.rows.iter().flat_map(|row| row[column.index].split(' '));
            let longest = words.map(|word| word.chars().count()).max().unwrap_or(0);
            let least = u16::try_from(longest).unwrap_or(u16::MAX).saturating_add(COLUMN_GAP);
            column.set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(least)));
        }
        table.trim_fmt()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = terminal_size::terminal_size_of(std::io::stdout());
        writeln!(f, "{}", self.within(size.map(|(width, _)| width.0)))
    }
}

/// The fraction itself if it is short enough to read.
pub fn short_exact(value: &Rational) -> String {
    Some(value.to_string())
        .filter(|text| text.len() <= LONGEST_FRACTION)
        .unwrap_or_else(|| "(long)".into())
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn a_narrow_terminal_wraps_words_and_never_cuts_a_number() {
        let mut table = Table::new(&["policy", ">ratio", "remark"]);
        table.row(&[&"om", &"100015/20013", &"at a limit: raise max_batches"]);
        let whole =
            "policy         ratio  remark\nom      100015/20013  at a limit: raise max_batches";
        assert_eq!([table.within(None), table.within(Some(80))], [whole, whole]);
        assert!(table.within(Some(40)).lines().all(|line| line.len() <= 40));
        for width in [0, 1, 10, 40] {
            let text = table.within(Some(width));
            assert!(text.contains("100015/20013") && text.contains("max_batches"), "{text}");
        }
    }
}
