//! Translates between the state of a search and its file format, so that either can change alone.

mod blocks;
mod format;

use pollhunt_family::pattern::{Amount, Part, Pattern, Recipe, Stream};
use pollhunt_sim::Batch;
use rand_xoshiro::Xoshiro256PlusPlus;

pub use self::format::Snapshot;
use crate::anneal::Episode;
use crate::archive::Archive;
use crate::best_found::{BestFound, Finalist};
use crate::candidate::{Candidate, Scored};
use crate::hunt::{Hunt, Lead, Ranked};
use crate::island::Island;
use crate::random::Random;
use crate::state::State;
use crate::work::Tier;

/// A part of the state, and how the format holds it.
trait Stored {
    type Format;
    fn store(self) -> Self::Format;
    fn load(stored: Self::Format) -> Self;
}

/// Pairs each field of a struct with the format's: those before the `;` as they are, and the others
/// through their own [`Stored`]. Those after a second `;` are only read. A field that either
/// side gains is a compile error here.
macro_rules! stored {
    ($live:ty as $format:ident { $($same:ident),* ; $($field:ident as $key:ident),* $(; $old:ident)? }) => {
        impl Stored for $live {
            type Format = format::$format;
            fn store(self) -> Self::Format {
                format::$format { $($same: self.$same,)* $($key: self.$field.store(),)* $($old: Default::default())? }
            }
            fn load(stored: Self::Format) -> Self {
                Self { $($same: stored.$same,)* $($field: Stored::load(stored.$key),)* }
            }
        }
    };
}

stored!(State as Snapshot {
    round, next_island, evaluations, work, round_work, examined_at, to_beat, progress;
    islands as islands, archive as archive, migrants as migrants, records as records,
    best_found as champion, hunt as hunt, cut_turn as cut_turn
});
stored!(Island as Island { age; random as dice, episode as episode, walker as walker, best as best });
stored!(Episode as Episode {
    length, done, hottest, fewest_batches, most_batches, max_count; tier as tier
});
stored!(Scored as Scored { score; candidate as candidate, tier as tier });
stored!(Candidate as Candidate { setup, setups, p_max, magnitude, order; jobs as jobs; blocks });
stored!(Batch<i64> as Entry { queue, release, processing, weight, count; ; size_step });
stored!(BestFound as Champion { ; readable as readable, raw as raw });
stored!(Finalist as Finalist { instance, offline, ratio; });
stored!(Hunt as Hunt { family, limit, is_ahead, rose; limits as limits, longest as longest });
stored!(Lead as Lead { examined; leader as leader, challenger as challenger });
stored!(Ranked as Ranked { score; pattern as pattern });
stored!(Pattern as Pattern {
    setup_shares, p_min, tick_power; setup as setup, parts as parts, streams as streams, p_max as p_max
});
stored!(Part as Part { queue, stream, drift, rank; size as size, weight as weight, count as count, release as release });
stored!(Stream as Stream { ; repeat as repeat, period as period, start as start });
stored!(Recipe as Recipe { setups, jobs, shares, ticks; });
stored!(Amount as Amount { fixed, proportion, power; });

impl Stored for Tier {
    type Format = u8;
    fn store(self) -> u8 {
        self.0
    }
    fn load(stored: u8) -> Self {
        Self(stored)
    }
}

impl Stored for Random {
    type Format = Xoshiro256PlusPlus;
    fn store(self) -> Self::Format {
        self.0
    }
    fn load(stored: Self::Format) -> Self {
        Self(stored)
    }
}

impl Stored for Archive {
    type Format = Vec<format::Scored>;
    fn store(self) -> Self::Format {
        self.members().to_vec().store()
    }
    fn load(stored: Self::Format) -> Self {
        Vec::<Scored>::load(stored).into()
    }
}

impl<T: Stored> Stored for Vec<T> {
    type Format = Vec<T::Format>;
    fn store(self) -> Self::Format {
        self.into_iter().map(T::store).collect()
    }
    fn load(stored: Self::Format) -> Self {
        stored.into_iter().map(T::load).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    type Format = Option<T::Format>;
    fn store(self) -> Self::Format {
        self.map(T::store)
    }
    fn load(stored: Self::Format) -> Self {
        stored.map(T::load)
    }
}

impl<T: Stored> Stored for (u64, T) {
    type Format = (u64, T::Format);
    fn store(self) -> Self::Format {
        (self.0, self.1.store())
    }
    fn load(stored: Self::Format) -> Self {
        (stored.0, T::load(stored.1))
    }
}

impl Snapshot {
    pub(crate) fn of(state: &State) -> Self {
        state.clone().store()
    }

    /// With it comes the best candidate that had blocks, written out with at `most` so many batches.
    pub(crate) fn into_state(mut self, most: usize) -> (State, Option<Candidate>) {
        let long = self.take_blocks().map(|best| Candidate::load(best.written_out(most)));
        (State::load(self), long)
    }
}
