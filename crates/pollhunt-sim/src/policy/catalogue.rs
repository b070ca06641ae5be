//! What follows from the list of families: their names, and one type for any of them.

use std::sync::LazyLock;

use super::family::{Entry, Family};
use super::keys::Keys;
use crate::engine::{Action, Engine, Server, View, World};
use crate::error::Error;
use crate::formula::Definition;
use crate::model::{Batch, Setting};
use crate::number::Time;

/// Makes one type of all the families, and one of all their servers. A `match` picks the server
/// once for a whole simulation, where a trait object would cost a call for every decision.
macro_rules! any_of {
    ($($module:ident::$family:ident),* $(,)?) => {
        /// A policy with its keys read.
        #[derive(Debug, Clone, PartialEq)]
        #[expect(clippy::large_enum_variant, reason = "a run has a handful of policies")]
        pub enum Kind {
            $(#[doc = concat!("See `policy/", stringify!($module), "`.")] $family(super::$module::$family)),*
        }

        /// Every built-in policy.
        pub static CATALOGUE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
            let mut entries = Vec::new();
            $(entries.extend(super::$module::$family::MEMBERS.iter().map(|member| member.entry));)*
            entries
        });

        impl Kind {
            /// The built-in policy called `name`, with the keys in `text`.
            pub(super) fn built_in(name: &str, text: Option<&str>) -> Option<Result<(Self, Keys), Error>> {
                None$(.or_else(|| build(name, text, Self::$family)))*
            }
            pub(super) fn server<T: Time>(&self) -> AnyServer<'_, T> {
                match self { $(Self::$family(policy) => AnyServer::$family(policy.server::<T>())),* }
            }
            pub(super) fn reads_bounds(&self) -> bool {
                match self { $(Self::$family(policy) => policy.reads_bounds()),* }
            }
            pub(super) fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
                match self { $(Self::$family(policy) => policy.tick_parts(setting)),* }
            }
            pub(super) fn is_scale_free(&self) -> bool {
                match self { $(Self::$family(policy) => policy.is_scale_free()),* }
            }
            pub(super) fn check_queues(&self, queues: usize) -> Result<(), Error> {
                match self { $(Self::$family(policy) => policy.check_queues(queues)),* }
            }
            pub(super) fn definition(&self) -> Option<&Definition> {
                match self { $(Self::$family(policy) => policy.definition()),* }
            }
        }

        pub(super) enum AnyServer<'a, T: Time> {
            $($family(<super::$module::$family as Family>::Server<'a, T>)),*
        }

        impl<T: Time> Server<T> for AnyServer<'_, T> {
            #[inline]
            fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
                match self { $(Self::$family(server) => server.start(setting)),* }
            }
            #[inline]
            fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
                match self { $(Self::$family(server) => server.arrive(setting, id, batch)),* }
            }
            #[inline]
            fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
                match self { $(Self::$family(server) => server.decide(view)),* }
            }
            #[inline]
            fn play(&mut self, engine: &mut Engine<T>, setting: &Setting<T>, world: &mut impl World<T>) -> Result<T::Cost, Error> {
                match self { $(Self::$family(server) => server.play(engine, setting, world)),* }
            }
            fn lookups(&mut self, view: &View<T>) -> u64 {
                match self { $(Self::$family(server) => server.lookups(view)),* }
            }
            fn fewest_runs_left(&self, setting: &Setting<T>) -> u64 {
                match self { $(Self::$family(server) => server.fewest_runs_left(setting)),* }
            }
            fn route(&self) -> &[usize] {
                match self { $(Self::$family(server) => Server::<T>::route(server)),* }
            }
        }
    };
}

families!(any_of);

fn build<F: Family>(
    name: &str,
    text: Option<&str>,
    wrap: fn(F) -> Kind,
) -> Option<Result<(Kind, Keys), Error>> {
    let member = F::MEMBERS.iter().find(|member| member.entry.name == name)?;
    let known: Vec<&str> = member.entry.keys.iter().map(|(key, _)| *key).collect();
    Some(Keys::parse(text, &known).and_then(|keys| Ok((wrap((member.build)(&keys)?), keys))))
}
