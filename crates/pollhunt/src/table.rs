//! Aligned tables that fit the terminal, and how numbers look in them.

use std::fmt;

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Width, presets};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::visible;
use textwrap::core::display_width;

use crate::console;

/// An exact value longer than this is left to the files and `--json`.
const LONGEST_FRACTION: usize = 24;
const LONGEST_ALIGNED: usize = 2_000;
const COLUMN_GAP: usize = 2;
/// No column gives way to a longer name than this.
const NAME_ROOM: usize = 16;

/// Where a column goes if the table is too wide.
#[derive(Clone, Copy)]
pub enum Overflow {
    /// Nowhere: `--json` has it.
    Dropped,
    /// Under its row, after these words.
    Below(&'static str),
}

/// It is broken only at spaces, so a number, a name or a path always stays whole.
pub struct Table {
    rows: Vec<Vec<String>>,
    /// Which columns hold numbers.
    right_aligned: Vec<bool>,
    /// The columns that may give way, in the order in which they do.
    overflows: Vec<(usize, Overflow)>,
    /// Whether a long cell of the first column may stand above its row.
    has_names: bool,
}

impl Table {
    /// A heading that starts with `>` marks a right-aligned column.
    pub fn new(headings: &[&str]) -> Self {
        Self {
            rows: vec![
                headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect(),
            ],
            right_aligned: headings.iter().map(|heading| heading.starts_with('>')).collect(),
            overflows: Vec::new(),
            has_names: false,
        }
    }

    /// A table whose first column names each row.
    pub fn of_names(headings: &[&str]) -> Self {
        Self { has_names: true, ..Self::new(headings) }
    }

    /// Lets the column with this heading give way, after those already named.
    pub fn overflow(mut self, heading: &str, place: Overflow) -> Self {
        self.overflows.extend(
            self.rows[0].iter().position(|name| name == heading).map(|column| (column, place)),
        );
        self
    }

    /// Adds a row.
    pub fn row(&mut self, cells: &[&dyn fmt::Display]) {
        self.rows.push(cells.iter().map(|cell| visible(&cell.to_string())).collect());
    }

    /// The headings and then the rows, and which columns hold numbers.
    pub fn cells(&self) -> (&[Vec<String>], &[bool]) {
        (&self.rows, &self.right_aligned)
    }

    fn within(&self, width: usize) -> String {
        let widest = |column: usize| {
            self.rows.iter().map(|row| display_width(&row[column])).max().unwrap_or(0)
        };
        let mut widths: Vec<_> =
            (0..self.right_aligned.len()).map(|column| Some(widest(column))).collect();
        let total = |widths: &[Option<usize>]| {
            widths
                .iter()
                .flatten()
                .filter(|width| **width > 0)
                .map(|width| width + COLUMN_GAP)
                .sum::<usize>()
                .saturating_sub(COLUMN_GAP)
        };
        let name_width = if self.has_names { widest(0).min(NAME_ROOM) } else { widest(0) };
        widths[0] = Some(name_width);
        let mut below = Vec::new();
        for (column, place) in &self.overflows {
            if total(&widths) > width {
                widths[*column] = None;
                below.extend(if let Overflow::Below(words) = place {
                    Some((*column, *words))
                } else {
                    None
                });
            }
        }
        below.sort_unstable();
        let name_room = name_width + width.saturating_sub(total(&widths));
        let is_above = |row: &[String]| self.has_names && display_width(&row[0]) > name_room;
        let kept: Vec<usize> =
            (0..widths.len()).filter(|column| widths[*column].is_some()).collect();
        let cells = |row: &Vec<String>| {
            kept.iter()
                .map(|column| {
                    if *column == 0 && is_above(row) { "" } else { &row[*column] }.to_owned()
                })
                .collect()
        };
        let cells: Vec<Vec<String>> = self.rows.iter().map(cells).collect();
        if below.is_empty() && !self.rows.iter().any(|row| is_above(row)) {
            return self.aligned(&cells, &kept, Some(width));
        }
        let mut lines = Vec::new();
        for (index, (row, line)) in
            self.rows.iter().zip(self.aligned(&cells, &kept, None).lines()).enumerate()
        {
            lines.extend(is_above(row).then(|| console::wrapped_to(width, &row[0], "")));
            lines.push(line.to_owned());
            let filled = below.iter().filter(|(column, _)| index > 0 && !row[*column].is_empty());
            let parts: Vec<_> =
                filled.map(|(column, words)| format!("{words}{}", row[*column])).collect();
            lines.extend(
                (!parts.is_empty()).then(|| console::wrapped_to(width, &parts.join("; "), "  ")),
            );
        }
        lines.join("\n")
    }

    /// With a `width`, cells wrap to fit it.
    fn aligned(&self, rows: &[Vec<String>], columns: &[usize], width: Option<usize>) -> String {
        // comfy-table adds up widths in 16 bits.
        if rows.iter().flatten().any(|cell| cell.len() > LONGEST_ALIGNED) {
            return rows.iter().map(|row| row.join("  ")).collect::<Vec<_>>().join("\n");
        }
        let narrow = |width: usize| (width.min(LONGEST_ALIGNED) + COLUMN_GAP) as u16;
        let mut table = comfy_table::Table::new();
        table.load_style(presets::NOTHING).add_rows(rows);
        let is_empty = |index: usize| rows.iter().all(|row| row[index].is_empty());
        if let Some(width) = width {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(narrow(width));
        }
        for (column, source) in table.column_iter_mut().zip(columns) {
            column.set_padding((0, COLUMN_GAP as u16));
            column.set_cell_alignment(if self.right_aligned[*source] {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
            let words = rows.iter().flat_map(|row| row[column.index].split(' '));
            let longest = Width::Fixed(narrow(words.map(display_width).max().unwrap_or(0)));
            column.set_constraint(if is_empty(column.index) {
                ColumnConstraint::Hidden
            } else {
                ColumnConstraint::LowerBoundary(longest)
            });
        }
        table.trim_fmt()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.within(console::width()))
    }
}

/// The fraction itself if it is short enough to read.
pub fn short_exact(value: &Rational) -> Option<String> {
    Some(value.to_string()).filter(|text| text.len() <= LONGEST_FRACTION)
}

#[cfg(test)]
mod tests {
    use super::{Overflow, Table};

    #[test]
    fn a_narrow_terminal_wraps_words_and_never_cuts_a_number() {
        let mut table = Table::new(&["policy", ">ratio", "remark"]);
        table.row(&[&"om", &"100015/20013", &"at a limit: raise max_batches"]);
        let whole =
            "policy         ratio  remark\nom      100015/20013  at a limit: raise max_batches";
        assert_eq!([table.within(51), table.within(80)], [whole, whole]);
        assert!(table.within(40).lines().all(|line| line.len() <= 40));
        for width in [0, 1, 10, 40] {
            let text = table.within(width);
            assert!(text.contains("100015/20013") && text.contains("max_batches"), "{text}");
        }
    }

    #[test]
    fn columns_give_way_in_turn_and_a_long_name_stands_above_its_row() {
        let mut table = Table::of_names(&["policy", ">ratio", "exact", ">evaluations"])
            .overflow("evaluations", Overflow::Dropped)
            .overflow("exact", Overflow::Below("exactly "));
        table.row(&[&"om", &"1.5", &"3/2", &7]);
        table.row(&[&"exhaustive:routing=random", &"2.5", &"5/2", &7]);
        assert_eq!(table.within(60).lines().count(), 3);
        let narrow = "policy  ratio  exact\nom        1.5  3/2\nexhaustive:routing=random\n          2.5  5/2";
        assert_eq!(table.within(30), narrow);
        assert!(table.within(25).ends_with("2.5\n  exactly 5/2"));
    }

    #[test]
    fn a_huge_cell_stays_whole() {
        let (mut table, huge) = (Table::new(&["cost", "policy"]), "9".repeat(70_000));
        table.row(&[&huge, &"om"]);
        assert!(table.within(80).contains(&huge));
    }
}
