//! A resource as it stood just before an event, from which that event is explained.

use super::Window;
use crate::model::Time;
use crate::state::{Direction, Lit, Past, Unary};

pub(crate) struct PastResource<'a> {
    pub past: Past<'a>,
    pub unary: &'a Unary,
    pub direction: Direction,
    /// A member that counts as present although it was not.
    pub assumed: Option<usize>,
}

/// Tasks that, run back to back from `est`, end at `est + load`.
pub(crate) struct Block<'a> {
    windows: &'a [Window],
    pub est: Time,
    pub load: Time,
}

/// A buffer for [`PastResource::block`], which leaves the block in it.
pub(crate) type Candidates = Vec<Window>;

impl PastResource<'_> {
    #[inline(always)]
    fn was_present(&self, member: usize) -> bool {
        let was_true = |lit| self.past.was_decided(lit);
        self.unary.presence(member).is_none_or(was_true) || self.assumed == Some(member)
    }

    #[inline(always)]
    pub fn est(&self, member: usize) -> Time {
        self.past.lower(self.unary.start(self.direction, member))
    }

    #[inline(always)]
    pub fn lct(&self, member: usize) -> Time {
        -self.past.lower(self.unary.start(!self.direction, member))
    }

    pub fn starts_from(&self, member: usize, time: Time) -> Lit {
        self.unary.starts_from(self.direction, member, time)
    }

    pub fn ends_by(&self, member: usize, time: Time) -> Lit {
        self.unary.ends_by(self.direction, member, time)
    }

    /// The fewest late-starting present `members` that cannot all be complete before `end`.
    ///
    /// # Panics
    /// If ECT(`members`) is below `end`, so that the inference was wrong.
    #[inline(always)]
    pub fn block<'a>(
        &self,
        members: impl Iterator<Item = usize>,
        end: Time,
        windows: &'a mut Candidates,
    ) -> Block<'a> {
        windows.clear();
        // The latest completion above the place in `windows`, so that a maximum needs no branch.
        let mut alone = i64::MIN;
        for member in members {
            if self.was_present(member) {
                let (est, duration) = (self.est(member), self.unary.durations[member]);
                alone = alone.max(i64::from(est + duration) << 32 | windows.len() as i64);
                windows.push(Window { est, lct: 0, duration, member: member as u32 });
            }
        }
        if !windows.is_empty() && alone >> 32 >= end.into() {
            let window = windows[alone as u32 as usize];
            windows.clear();
            windows.push(window);
            return Block { windows, est: window.est, load: window.duration };
        }
        windows.sort_unstable_by_key(|window| -window.est);
        let mut load = 0;
        let last = windows.iter().position(|window| {
            load += window.duration;
            window.est + load >= end
        });
        let last = last.expect("every inference has an explanation");
        windows.truncate(last + 1);
        Block { est: windows[last].est, load, windows }
    }
}

impl Block<'_> {
    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.windows.iter().map(|window| window.member as usize)
    }

    /// The span `[from, by]`, one step too short for the block, that covers `[est, lct]`.
    /// The room to spare weakens both ends alike.
    pub fn widest_span(&self, lct: Time) -> (Time, Time) {
        let from = self.est - (self.est + self.load - 1).abs_diff(lct).cast_signed() / 2;
        (from, from + self.load - 1)
    }
}
