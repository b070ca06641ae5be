//! Tables whose columns have fixed widths, which a line of dashes below the header shows.

use std::ops::Range;

/// The positions of each column within a line.
pub(super) struct Ruler(Vec<Range<usize>>);

impl Ruler {
    /// The ruler that `dashes` draws, if `header` has one name above each of its parts.
    pub fn below(header: &str, dashes: &str) -> Option<Self> {
        let dashes = dashes.trim_end();
        if !dashes.bytes().all(|byte| b"-= ".contains(&byte)) {
            return None;
        }
        let (mut columns, mut start) = (Vec::new(), 0);
        for part in dashes.split(' ') {
            columns.extend((!part.is_empty()).then_some(start..start + part.len()));
            start += part.len() + 1;
        }
        let ruler = Self(columns);
        let names = ruler.cells(header)?;
        (names.len() > 1 && names.iter().all(|name| !name.trim().is_empty())).then_some(ruler)
    }

    /// The cells of `line`, untrimmed. `None` if it has text between two columns.
    pub fn cells<'a>(&self, line: &'a str) -> Option<Vec<&'a str>> {
        // Most programs pad a cell to a number of characters, but Slurm to a number of bytes.
        let by_characters = || {
            let offsets: Vec<usize> = line.char_indices().map(|(offset, _)| offset).collect();
            self.cut(line, |position| offsets.get(position).copied().unwrap_or(line.len()))
        };
        let by_bytes = || self.cut(line, |position| position.min(line.len()));
        if line.is_ascii() { by_bytes() } else { by_characters().or_else(by_bytes) }
    }

    fn cut<'a>(&self, line: &'a str, offset: impl Fn(usize) -> usize) -> Option<Vec<&'a str>> {
        let (mut cells, mut start) = (Vec::with_capacity(self.0.len()), 0);
        for pair in self.0.windows(2) {
            let (end, next) = (offset(pair[0].end), offset(pair[1].start));
            if !line.get(end..next)?.trim().is_empty() {
                return None;
            }
            cells.push(&line[start..end]);
            start = next;
        }
        cells.push(&line[start..]);
        Some(cells)
    }
}
