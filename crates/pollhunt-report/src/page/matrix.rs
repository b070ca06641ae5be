//! Heat maps of each policy against each rival, one for a class.

use std::collections::{BTreeMap, HashMap};

use pollhunt_sim::Bound;
use serde::Serialize;

use super::Finding;
use super::view::relative_link;
use crate::scope::{bounds, heading};

const MOST_MATRICES: usize = 12;
/// The most rows or columns.
const MOST_SIDE: usize = 60;
/// A shade for the ratios up to each of these, and one for those beyond. The steps are the same on
/// every page, so that two pages can be compared.
const STEPS: [f64; 7] = [1.05, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0];

#[derive(Serialize)]
pub(super) struct Matrices<'a> {
    shown: Vec<Matrix<'a>>,
    left_out: usize,
    steps: [String; STEPS.len()],
}

#[derive(Serialize)]
struct Matrix<'a> {
    class: String,
    rivals: Vec<&'a str>,
    rows: Vec<(&'a str, Vec<Option<Square<'a>>>)>,
}

#[derive(Serialize)]
struct Square<'a> {
    rival: &'a str,
    value: String,
    is_limit: bool,
    shade: usize,
    /// To the cell's section, or else to its certificate.
    link: String,
}

/// A cell with its place on the page, from 0.
type Placed<'a> = (usize, &'a Finding);

impl<'a> Matrices<'a> {
    pub fn of(cells: &'a [Finding]) -> Self {
        let mut classes = BTreeMap::<_, Vec<Placed>>::new();
        for placed @ (_, Finding { class, .. }) in
            cells.iter().enumerate().filter(|(_, cell)| cell.has_rival)
        {
            classes.entry((bounds(class), class.departures())).or_default().push(placed);
        }
        let (mut shown, mut left_out) = (Vec::new(), 0);
        for cells in classes.values() {
            let (policies, rivals) = sides(cells);
            match policies.len().max(rivals.len()) {
                _ if policies.len().min(rivals.len()) < 2 => {}
                side if side > MOST_SIDE || shown.len() == MOST_MATRICES => left_out += 1,
                _ => shown.push(Matrix::new(cells, policies, rivals)),
            }
        }
        Self { shown, left_out, steps: STEPS.map(|step| step.to_string()) }
    }
}

/// The policies as they come, and the rivals in the same order, so that the gaps form a diagonal.
fn sides<'a>(cells: &[Placed<'a>]) -> (Vec<&'a str>, Vec<&'a str>) {
    let distinct = |name: fn(&'a Finding) -> &'a str| {
        let mut names = Vec::new();
        for name in cells.iter().map(|(_, cell)| name(cell)) {
            if names.len() <= MOST_SIDE && !names.contains(&name) {
                names.push(name);
            }
        }
        names
    };
    let (policies, mut rivals) = (distinct(|cell| &cell.policy), distinct(|cell| &cell.against));
    rivals.sort_by_key(|rival| {
        policies.iter().position(|policy| policy == rival).unwrap_or(usize::MAX)
    });
    (policies, rivals)
}

impl<'a> Matrix<'a> {
    fn new(cells: &[Placed<'a>], policies: Vec<&'a str>, rivals: Vec<&'a str>) -> Self {
        let mut by_pair = HashMap::<(&str, &str), Placed>::new();
        for &placed @ (_, cell) in cells {
            let held = by_pair.entry((&cell.policy, &cell.against)).or_insert(placed);
            if cell.highest() > held.1.highest() {
                *held = placed;
            }
        }
        let row = |policy: &'a str| {
            (policy, rivals.iter().map(|rival| by_pair.get(&(policy, rival)).map(square)).collect())
        };
        let rows = policies.into_iter().map(row).collect();
        Self { class: heading(&cells[0].1.class, ""), rivals, rows }
    }
}

fn square<'a>(&(index, cell): &Placed<'a>) -> Square<'a> {
    let (value, size) = match cell.highest() {
        Bound::Finite(value) if value.to_f64() < 1e3 => (value.decimal_down(2), value.to_f64()),
        Bound::Finite(value) => (value.decimal_down(0), value.to_f64()),
        Bound::Infinite => ("∞".to_owned(), f64::INFINITY),
    };
    Square {
        rival: &cell.against,
        value,
        is_limit: cell.family.is_some(),
        shade: STEPS.partition_point(|step| *step < size),
        link: match cell.section {
            Some(_) => format!("#cell-{}", index + 1),
            None => relative_link(&cell.path),
        },
    }
}
