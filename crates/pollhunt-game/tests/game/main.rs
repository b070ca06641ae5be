//! The game, through its public interface and its files.

mod files;
mod policies;
mod referee;
mod search;

use pollhunt_game::{Strategy, play};
use pollhunt_sim::Class;

/// The strategy after `rounds` for a case written as `queues gamma theta benchmark`.
fn played(case: &str, rounds: u32) -> Strategy {
    let (class, benchmark) = case.rsplit_once(' ').unwrap();
    play((&class_of(class), benchmark.parse().unwrap()), rounds, None, &|| false, |_, _| {})
        .unwrap()
}

fn class_of(text: &str) -> Class {
    let words: Vec<&str> = text.split(' ').collect();
    let (gamma, theta) = (words[1].parse().unwrap(), words[2].parse().unwrap());
    Class { queues: words[0].parse().unwrap(), gamma, theta }
}
