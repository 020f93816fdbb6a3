//! A snapshot of a resource's time windows, sorted by earliest start.

use crate::disjunctive::lanes::{Lanes, WIDEST};
use crate::model::Time;
use crate::state::{Direction, Lit, State, Unaries, Unary};

/// The earliest start and the latest end of a member that is left out. It ranks after all others.
const LEFT_OUT: Time = Time::MAX - 1;

/// Up to this size, each member's rank is counted in lanes, which needs no branch.
const MOST_RANKED_BY_COUNTING: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub est: Time,
    pub lct: Time,
    pub duration: Time,
    pub member: u32,
}

impl Window {
    #[inline(always)]
    pub fn ect(&self) -> Time {
        self.est + self.duration
    }

    #[inline(always)]
    pub fn lst(&self) -> Time {
        self.lct - self.duration
    }
}

/// The windows as they were when a pass began, less those of members that may run elsewhere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Windows {
    /// By member, padded with leftovers to whole vectors.
    pub est: Vec<Time>,
    pub ect: Vec<Time>,
    pub lct: Vec<Time>,
    numbers: Vec<Time>,
    ranks: Vec<Time>,
    sorted: Vec<Window>,
    size: usize,
    /// How many members are not left out.
    count: usize,
}

impl Windows {
    /// With room for any of these resources.
    pub fn new(unaries: &Unaries) -> Self {
        let most_members = unaries.iter().map(Unary::size).max().unwrap_or(0);
        let padded = most_members.next_multiple_of(WIDEST);
        Self {
            est: vec![0; padded],
            ect: vec![0; padded],
            lct: vec![0; padded],
            numbers: (0..padded as Time).collect(),
            ranks: vec![0; padded],
            sorted: vec![Window::default(); most_members],
            ..Self::default()
        }
    }

    /// The windows by earliest start, then by member.
    #[inline(always)]
    pub fn by_est(&self) -> &[Window] {
        &self.sorted[..self.count]
    }

    /// Fills `ranks` with the places in [`Self::by_est`], sorted by a key.
    pub fn sort_ranks(&self, ranks: &mut Vec<usize>, key: impl Fn(&Window) -> Time) {
        ranks.clear();
        ranks.extend(0..self.count);
        ranks.sort_unstable_by_key(|&rank| key(&self.sorted[rank]));
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&mut self, state: &State, unary: &Unary, direction: Direction) {
        self.load_if::<L>(state, unary, direction, State::is_true);
    }

    /// Leaves out the optional members whose presence is not wanted.
    #[inline(always)]
    pub fn load_if<L: Lanes>(
        &mut self,
        state: &State,
        unary: &Unary,
        direction: Direction,
        is_wanted: impl Fn(&State, Lit) -> bool,
    ) {
        let size = unary.size();
        (self.size, self.count) = (size, size);
        let starts = &unary.starts(direction)[..size];
        let ends = &unary.starts(!direction)[..size];
        let durations = &unary.durations[..size];
        let (est, ect, lct) = (&mut self.est[..size], &mut self.ect[..size], &mut self.lct[..size]);
        for member in 0..size {
            est[member] = starts[member].lower(state);
            ect[member] = est[member] + durations[member];
            lct[member] = -ends[member].lower(state);
        }
        for &member in &unary.optional {
            if !unary.presence(member).is_some_and(|lit| is_wanted(state, lit)) {
                (est[member], lct[member]) = (LEFT_OUT, LEFT_OUT);
                self.count -= 1;
            }
        }
        let by_counting = size <= MOST_RANKED_BY_COUNTING;
        if by_counting {
            self.count_ranks::<L>();
        }
        let (est, lct) = (&self.est[..size], &self.lct[..size]);
        let ranks = if by_counting { &self.ranks[..size] } else { &self.numbers[..size] };
        for member in 0..size {
            let (est, lct, duration) = (est[member], lct[member], durations[member]);
            self.sorted[ranks[member] as usize] =
                Window { est, lct, duration, member: member as u32 };
        }
        if !by_counting {
            self.sorted[..size].sort_unstable_by_key(|window| (window.est, window.member));
        }
    }

    #[inline(always)]
    fn count_ranks<L: Lanes>(&mut self) {
        for first in (0..self.size).step_by(L::WIDTH) {
            let (est, members) = (L::load(&self.est[first..]), L::load(&self.numbers[first..]));
            let mut ranks = L::splat(0);
            for (&other_est, &other) in self.est[..self.size].iter().zip(&self.numbers) {
                let with_tie_break = est.count(members.above(L::splat(other)));
                ranks = ranks.count(with_tie_break.above(L::splat(other_est)));
            }
            ranks.store(&mut self.ranks[first..]);
        }
    }

    /// The bits of the lanes that hold a member, in the vector that begins at member `first`.
    #[inline(always)]
    pub fn used_lanes<L: Lanes>(&self, first: usize) -> u32 {
        let loaded = L::bits(L::splat(LEFT_OUT).above(L::load(&self.est[first..])));
        loaded & ((1 << (self.size - first).min(L::WIDTH)) - 1)
    }
}
