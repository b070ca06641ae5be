//! Numbers the queues of a log, in a way that does not depend on the order of its rows.

use std::collections::{HashMap, HashSet};

use pollhunt_sim::{Batch, Rational, limits};

use crate::Decimal;
use crate::error::{quoted, readable};
use crate::number::{self, Hint};

/// The values seen in the queue column, each with its index in order of appearance.
#[derive(Default)]
pub(crate) struct Labels(HashMap<String, usize>);

/// The queue of each label's index.
pub(crate) struct Numbering {
    queue_of: Vec<usize>,
    pub queues: usize,
    /// Empty if every label is its queue's number.
    pub names: Vec<String>,
}

impl Labels {
    pub fn index(&mut self, label: &str) -> Result<usize, String> {
        if let Some(index) = self.0.get(label) {
            return Ok(*index);
        }
        let index = self.0.len();
        if index == limits::QUEUES {
            return Err(format!(
                "{} is past the limit of {index} queues; give --queue-by a column with fewer values",
                quoted(label)
            ));
        }
        self.0.insert(readable(label)?.to_owned(), index);
        Ok(index)
    }

    /// Each label as its own number, if all of them can be.
    pub fn as_numbers(&self) -> Option<Numbering> {
        let mut queue_of = vec![0; self.0.len()];
        for (label, index) in &self.0 {
            let queue = usize::try_from(whole_number(label)?).ok();
            queue_of[*index] = queue.filter(|queue| (1..=limits::QUEUES).contains(queue))?;
        }
        Some(Numbering { queues: *queue_of.iter().max()?, queue_of, names: Vec::new() })
    }

    /// The labels numbered from 1 in natural order.
    pub fn as_names(&self) -> Numbering {
        let numbers: Option<Vec<_>> = self.0.keys().map(|label| whole_number(label)).collect();
        let mut sorted: Vec<_> = (self.0.iter().enumerate())
            .map(|(at, (label, index))| match &numbers {
                // 7, 07 and 7.0 are one queue.
                Some(numbers) => (numbers[at], Vec::new(), numbers[at].to_string(), *index),
                None => (0, natural_key(label), label.clone(), *index),
            })
            .collect();
        sorted.sort_unstable();
        let (mut queue_of, mut names) = (vec![0; sorted.len()], Vec::new());
        for (_, _, name, index) in sorted {
            if names.last() != Some(&name) {
                names.push(name);
            }
            queue_of[index] = names.len();
        }
        let queues = names.len();
        if names.iter().zip(1..).all(|(name, queue): (_, usize)| *name == queue.to_string()) {
            names.clear();
        }
        Numbering { queue_of, queues, names }
    }
}

impl Numbering {
    pub fn queue_of(&self, index: usize) -> usize {
        self.queue_of[index]
    }

    /// Replaces each job's label index by its queue.
    pub fn apply(&self, jobs: &mut [Batch<Rational>]) {
        for job in jobs {
            job.queue = self.queue_of[job.queue];
        }
    }

    /// A warning if the column looks like a measurement, such as a time spent in the queue.
    pub fn thin_spread(&self, rows: usize, column: &str) -> Option<String> {
        let (used, queues) = (self.queue_of.iter().collect::<HashSet<_>>().len(), self.queues);
        let sign = if queues >= 10 && 4 * used <= queues {
            format!("nearly all queues are empty: the jobs are in {used} of {queues}")
        } else if used >= 20 && 2 * used > rows {
            format!("most queues have a single row: {rows} rows are in {used} queues")
        } else {
            return None;
        };
        Some(format!(
            "{sign}. If column {column} is a waiting time or the like, pick another with --queue-by"
        ))
    }

    /// A warning if some name is probably a slip, since a slip makes a queue of its own.
    pub fn doubt(&self) -> Option<String> {
        let mut seen = HashMap::new();
        let twins = self.names.iter().find_map(|name| {
            let (other, name) = (quoted(seen.insert(outline(name), name)?), quoted(name));
            Some(format!("{other} and {name} look alike, but are read as two queues"))
        });
        twins.or_else(|| {
            let (numbers, words): (Vec<_>, Vec<_>) =
                self.names.iter().partition(|name| number::all_digits(name));
            let (number, word) = (quoted(numbers.first()?), quoted(words.first()?));
            Some(format!(
                "the queues mix numbers such as {number} with names such as {word}, \
                 so all are read as names"
            ))
        })
    }
}

/// `name` without letter case, closing punctuation, character width, or the form of its accents.
fn outline(name: &str) -> String {
    const FULL_WIDTH_OFFSET: u32 = 0xFEE0;
    let mut outline = String::new();
    for letter in name.trim_end_matches(['.', ',', ';']).chars() {
        match letter {
            '！'..='～' => outline.extend(char::from_u32(u32::from(letter) - FULL_WIDTH_OFFSET)),
            'À'..='ſ' => outline.push('´'),
            '\u{300}'..='\u{36F}' => {
                outline.pop();
                outline.push('´');
            }
            _ => outline.push(letter),
        }
    }
    outline.to_lowercase()
}

fn whole_number(label: &str) -> Option<i128> {
    let mark = match number::hint(label) {
        Hint::Nothing => Decimal::Point,
        Hint::Only(mark) | Hint::Either(mark) => mark,
    };
    // A name such as 1e3 or 4/2 stays a name.
    let plain = !label.contains('/') && (!label.contains(['e', 'E']) || label.contains('+'));
    number::parse(label, mark).ok().filter(|_| plain)?.to_integer()
}

/// Orders runs of digits by value, so that `q2` comes before `q10`.
fn natural_key(label: &str) -> Vec<(usize, Vec<u8>)> {
    let lower = label.to_lowercase();
    let runs = lower.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        if !run[0].is_ascii_digit() {
            return (usize::MAX, run.to_vec());
        }
        let digits: Vec<u8> = run.iter().copied().skip_while(|digit| *digit == b'0').collect();
        (digits.len(), digits)
    })
    .collect()
}
