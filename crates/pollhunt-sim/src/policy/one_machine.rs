//! `om` and `mom`: a job is eligible once SRPT without setups has completed it.
//!
//! SRPT completes the jobs of a batch one size apart, and the server needs one size for each. So
//! once it starts on such a stream it never runs dry, and the whole stream is one step.

use super::group::{Entry, Group, Member};
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::heap::{MinHeap, precedes};
use crate::model::{Batch, Setting, Srpt};
use crate::number::Time;

/// Which of them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OneMachine {
    /// `om`.
    Plain,
    /// `mom`.
    Modified,
}

impl Group for OneMachine {
    const MEMBERS: &[Member<Self>] = &[
        Member {
            entry: Entry {
                name: "om",
                summary: "jobs in the order that SRPT without setups completes them",
                keys: &[],
            },
            build: |_| Ok(Self::Plain),
        },
        Member {
            entry: Entry {
                name: "mom",
                summary: "as om, but the least size plus setup goes first",
                keys: &[],
            },
            build: |_| Ok(Self::Modified),
        },
    ];

    type Server<'a, T: Time> = OneMachineServer<T>;

    fn server<T: Time>(&self) -> Self::Server<'_, T> {
        OneMachineServer::new(*self == Self::Modified)
    }

    fn reads_bounds(&self) -> bool {
        false
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn tick_parts(&self, _: &Setting<i64>) -> Option<i64> {
        Some(1)
    }
}

/// Jobs of one batch that SRPT completed in a row. Pieces are numbered in that order.
struct Piece<T> {
    batch: usize,
    queue: usize,
    size: T,
    eligible: u64,
}

pub(super) struct OneMachineServer<T> {
    srpt: Srpt<T>,
    eligible: Eligible<T>,
    serving: Option<usize>,
}

struct Eligible<T> {
    /// `mom` rather than `om`.
    modified: bool,
    /// The queue and size of each batch, and for `mom` that size plus the queue's setup.
    batches: Vec<(usize, T, T)>,
    pieces: Vec<Piece<T>>,
    /// `om`: no piece before this one has jobs left.
    oldest: usize,
    /// `mom`: pieces by size in each queue, and by size plus setup over all queues.
    anywhere: MinHeap<T>,
    by_queue: Vec<MinHeap<T>>,
}

impl<T: Time> OneMachineServer<T> {
    pub fn new(modified: bool) -> Self {
        let eligible = Eligible {
            modified,
            batches: Vec::new(),
            pieces: Vec::new(),
            oldest: 0,
            anywhere: MinHeap::default(),
            by_queue: Vec::new(),
        };
        Self { srpt: Srpt::default(), eligible, serving: None }
    }

    #[inline(always)]
    fn advance(&mut self, time: &T) {
        self.srpt.advance(Some(time), |batch, _, _, count| self.eligible.add(batch, count));
    }
}

impl<T: Time> Eligible<T> {
    #[inline]
    fn add(&mut self, batch: usize, count: u64) {
        // A piece at zero may have left the heaps, so it is not reopened.
        let open = self.pieces.last_mut().filter(|last| last.batch == batch && last.eligible != 0);
        if let Some(last) = open {
            last.eligible += count;
            return;
        }
        let (queue, size, with_setup) = self.batches[batch].clone();
        if self.modified {
            self.anywhere.push(with_setup, self.pieces.len(), ());
            self.by_queue[queue].push(size.clone(), self.pieces.len(), ());
        }
        self.pieces.push(Piece { batch, queue, size, eligible: count });
    }

    #[inline(always)]
    fn pick(&mut self, view: &View<T>) -> Option<usize> {
        let is_spent = |piece: usize| self.pieces[piece].eligible == 0;
        if !self.modified {
            while self.oldest < self.pieces.len() && is_spent(self.oldest) {
                self.oldest += 1;
            }
            return (self.oldest < self.pieces.len()).then_some(self.oldest);
        }
        let smallest = self.anywhere.first_live(is_spent)?;
        let Some(here) = view.at.and_then(|queue| self.by_queue[queue].first_live(is_spent)) else {
            return Some(smallest.id);
        };
        let stays =
            here.id == smallest.id || precedes((&here.key, here.id), (&smallest.key, smallest.id));
        Some(if stays { here.id } else { smallest.id })
    }

    /// Whether a job of `batch` would go before `piece` once the server is at that piece's queue.
    fn overtakes(&self, batch: usize, piece: &Piece<T>) -> bool {
        let (queue, size, with_setup) = &self.batches[batch];
        *if *queue == piece.queue { size } else { with_setup } < piece.size
    }
}

impl<T: Time> Server<T> for OneMachineServer<T> {
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        self.srpt.clear();
        self.serving = None;
        let eligible = &mut self.eligible;
        eligible.batches.clear();
        eligible.pieces.clear();
        eligible.oldest = 0;
        if eligible.modified {
            eligible.anywhere.clear();
            eligible.by_queue.resize_with(setting.queues + 1, MinHeap::default);
            eligible.by_queue.iter_mut().for_each(MinHeap::clear);
        }
        Ok(())
    }

    #[inline(always)]
    fn arrive(&mut self, setting: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        self.advance(&batch.release);
        let Batch { queue, processing, .. } = batch;
        let with_setup = if self.eligible.modified {
            processing.plus(setting.setup_of(*queue))
        } else {
            T::zero()
        };
        self.eligible.batches.push((*queue, processing.clone(), with_setup));
        self.srpt.arrive(id, batch);
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        self.advance(view.now);
        if let Some(piece) = self.serving.take() {
            self.eligible.pieces[piece].eligible -= view.progress;
        }
        let Some(index) = self.eligible.pick(view) else {
            return Ok(Action::Wait {
                until: self.srpt.running().map(|next| next.first_end.clone()),
            });
        };
        self.serving = Some(index);
        let eligible = &self.eligible;
        let piece = &eligible.pieces[index];
        let (batch, mut count) = (piece.batch, piece.eligible);
        let mut until = if eligible.modified { Until::Release } else { Until::Done };
        if let Some(stream) = self.srpt.running() {
            let continues = stream.id == batch && index + 1 == eligible.pieces.len();
            if continues {
                count += stream.count;
                until = Until::Release;
            }
            if eligible.modified && count > 1 {
                let overtakes = eligible.overtakes(stream.id, piece);
                let harmless = if overtakes { 0 } else { stream.count - 1 };
                until = Until::ReleaseOr(stream.first_end.plus(&stream.size.times(harmless)));
            }
        }
        Ok(Action::Serve { batch, count, until })
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        0
    }
}
