//! What follows from the list of groups: their names, and one type for any of them.

use std::sync::LazyLock;

use super::group::{Entry, Group};
use super::keys::Keys;
use crate::engine::{Action, Engine, Server, View, World};
use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::Time;

/// Makes one type of all the groups, and one of all their servers. A `match` picks the server
/// once for a whole simulation, where a trait object would cost a call for every decision.
macro_rules! any_of {
    ($($module:ident::$group:ident),* $(,)?) => {
        /// A policy with its keys read.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Kind {
            $(#[doc = concat!("See `policy/", stringify!($module), "`.")] $group(super::$module::$group)),*
        }

        /// Every built-in policy.
        pub static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
            let mut entries = Vec::new();
            $(entries.extend(super::$module::$group::MEMBERS.iter().map(|member| member.entry));)*
            entries
        });

        impl Kind {
            /// The built-in policy called `name`, with the keys in `text`.
            pub(super) fn built_in(name: &str, text: Option<&str>) -> Option<Result<(Self, Keys), Error>> {
                None$(.or_else(|| build(name, text, Self::$group)))*
            }
            pub(super) fn server<T: Time>(&self) -> AnyServer<'_, T> {
                match self { $(Self::$group(policy) => AnyServer::$group(policy.server::<T>())),* }
            }
            pub(super) fn reads_bounds(&self) -> bool {
                match self { $(Self::$group(policy) => policy.reads_bounds()),* }
            }
            pub(super) fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
                match self { $(Self::$group(policy) => policy.tick_parts(setting)),* }
            }
            pub(super) fn is_scale_free(&self) -> bool {
                match self { $(Self::$group(policy) => policy.is_scale_free()),* }
            }
            pub(super) fn is_symmetric(&self) -> bool {
                match self { $(Self::$group(policy) => policy.is_symmetric()),* }
            }
            pub(super) fn has_phases(&self) -> bool {
                match self { $(Self::$group(policy) => policy.has_phases()),* }
            }
            pub(super) fn needs_equal_setups(&self) -> bool {
                match self { $(Self::$group(policy) => policy.needs_equal_setups()),* }
            }

            pub(super) fn check_queues(&self, queues: usize) -> Result<(), Error> {
                match self { $(Self::$group(policy) => policy.check_queues(queues)),* }
            }
        }

        // There is one for each simulation, and a box would slow its decisions.
        #[allow(clippy::large_enum_variant)]
        pub(super) enum AnyServer<'a, T: Time> {
            $($group(<super::$module::$group as Group>::Server<'a, T>)),*
        }

        impl<T: Time> Server<T> for AnyServer<'_, T> {
            #[inline]
            fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
                match self { $(Self::$group(server) => server.start(setting)),* }
            }
            #[inline]
            fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
                match self { $(Self::$group(server) => server.arrive(setting, id, batch)),* }
            }
            #[inline]
            fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
                match self { $(Self::$group(server) => server.decide(view)),* }
            }
            #[inline]
            fn play(&mut self, engine: &mut Engine<T>, setting: &Setting<T>, world: &mut impl World<T>) -> Result<T::Cost, Error> {
                match self { $(Self::$group(server) => server.play(engine, setting, world)),* }
            }
            fn lookups(&mut self, view: &View<T>) -> u64 {
                match self { $(Self::$group(server) => server.lookups(view)),* }
            }
            fn fewest_runs_left(&self, setting: &Setting<T>) -> u64 {
                match self { $(Self::$group(server) => server.fewest_runs_left(setting)),* }
            }
            fn take_marks(&mut self, note: impl FnMut(&T)) {
                match self { $(Self::$group(server) => server.take_marks(note)),* }
            }
            fn route(&self) -> &[usize] {
                match self { $(Self::$group(server) => Server::<T>::route(server)),* }
            }
        }
    };
}

groups!(any_of);

fn build<F: Group>(
    name: &str,
    text: Option<&str>,
    wrap: fn(F) -> Kind,
) -> Option<Result<(Kind, Keys), Error>> {
    let member = F::MEMBERS.iter().find(|member| member.entry.name == name)?;
    let known: Vec<&str> = member.entry.keys.iter().map(|(key, _)| *key).collect();
    Some(Keys::parse(text, &known).and_then(|keys| Ok((wrap((member.build)(&keys)?), keys))))
}
