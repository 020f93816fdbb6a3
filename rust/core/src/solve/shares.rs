//! Whose turn it is: the share of time that each algorithm gets.
//!
//! Failure-directed search proves open shops fastest, and clause learning job shops. Local search
//! leads while schedules keep improving, and on shops too large to prove. The shares lie side by
//! side on the unit interval and each thread takes an equal piece of it, so that few threads run
//! different algorithms and many run copies with different seeds.

use strum::{EnumCount, IntoEnumIterator};

use super::Search;
use super::settings::MOST_PAIRS;
use crate::compile::Problem;
use crate::context::{TICKS_PER_WORK, Ticks};

/// The share of the exact search that suits the shop less.
const MINOR_SHARE: f64 = 0.02;
/// The lower-bound search's part of the exact searches' time, once it is no longer easy.
const BOUND_SHARE: f64 = 0.02;
/// The share of local search: at least on a plain shop and on any other, while it is making
/// progress, and at most.
const LEAST_LOCAL_SHARE: f64 = 0.03;
const LEAST_WORKSHOP_SHARE: f64 = 0.12;
const LEADING_SHARE: f64 = 0.5;
const MOST_LOCAL_SHARE: f64 = 0.85;
/// On an open shop an easy lower-bound search finds schedules sooner, so local search waits.
const WAITING_SHARE: f64 = 0.06;
/// From about this many pairs of tasks on, a proof is unlikely.
const PAIRS_PAST_PROOF: f64 = 3600.0;
/// Under another objective than the makespan, a pair counts for this many.
const SUM_HARDNESS: f64 = 3.0;
/// Local search leads for this many times the effort up to its last gain,
const PATIENCE: f64 = 2.0;
/// and for this many ticks per square of the number of pairs.
const HEAD_START: f64 = 1.0;

/// An algorithm of the portfolio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount, strum::EnumIter, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Role {
    LocalSearch,
    /// Users know its counter by this name.
    #[strum(serialize = "ascent")]
    LowerBoundSearch,
    Learning,
    FailureDirected,
}

/// One thread's account of its algorithms.
#[derive(Debug)]
pub(super) struct Shares {
    /// This thread's piece of the unit interval.
    piece: (f64, f64),
    is_available: [bool; Role::COUNT],
    /// The part of the exact searches' time that goes to clause learning.
    learning_part: f64,
    /// Grows with the size of the problem, and is 1 where a proof becomes unlikely.
    hardness: f64,
    least_local: f64,
    is_open: bool,
    pub has_schedule: bool,
    /// While it is, the lower-bound search takes the time of the other exact searches.
    pub is_bound_search_easy: bool,
    spent: [Ticks; Role::COUNT],
    /// The ticks that each is owed; negative if it has had more than its share.
    credit: [f64; Role::COUNT],
    /// The ticks of local search that are due before it stops leading.
    lead_until: f64,
    local_ticks_due: f64,
}

impl Shares {
    pub fn new(problem: &Problem, search: Search, thread: usize, threads: usize) -> Self {
        let pairs = problem.order_count();
        let (is_plain, is_open) = (problem.workshop.is_none(), problem.is_open_shop());
        // The threads at the end of the interval run the exact searches, as far as memory allows.
        let has_room = pairs.saturating_mul(threads - thread) <= MOST_PAIRS;
        let is_wanted = |role| match role {
            Role::LocalSearch => search == Search::Portfolio,
            Role::LowerBoundSearch => search == Search::Portfolio && has_room,
            Role::Learning => search != Search::DepthFirst && has_room,
            Role::FailureDirected => search != Search::Learning && has_room,
        };
        let per_pair = if problem.minimises_makespan() { 1.0 } else { SUM_HARDNESS };
        let mut is_available = [false; Role::COUNT];
        Role::iter().for_each(|role| is_available[role as usize] = is_wanted(role));
        Self {
            piece: (thread as f64 / threads as f64, (thread + 1) as f64 / threads as f64),
            is_available,
            learning_part: if is_open { MINOR_SHARE } else { 1.0 - MINOR_SHARE },
            hardness: (pairs as f64 * per_pair / PAIRS_PAST_PROOF).powi(3),
            least_local: if is_plain { LEAST_LOCAL_SHARE } else { LEAST_WORKSHOP_SHARE },
            is_open,
            has_schedule: false,
            is_bound_search_easy: true,
            spent: [0; Role::COUNT],
            credit: [0.0; Role::COUNT],
            lead_until: HEAD_START * (pairs as f64).powi(2),
            local_ticks_due: 0.0,
        }
    }

    /// The algorithm that is owed most, or `None` if there is none left.
    pub fn next_turn(&self) -> Option<Role> {
        let shares = self.own_shares();
        let claim = |role: &Role| self.credit[*role as usize] + shares[*role as usize];
        let active = Role::iter().filter(|&role| shares[role as usize] > 0.0);
        active.max_by(|a, b| claim(a).total_cmp(&claim(b)))
    }

    /// Books a turn.
    pub fn record(&mut self, role: Role, ticks: Ticks, has_improved: bool) {
        self.local_ticks_due += self.overall_shares()[Role::LocalSearch as usize] * ticks as f64;
        let shares = self.own_shares();
        self.credit.iter_mut().zip(shares).for_each(|(owed, share)| *owed += share * ticks as f64);
        self.credit[role as usize] -= ticks as f64;
        self.spent[role as usize] += ticks;
        if has_improved && role == Role::LocalSearch {
            self.lead_until = self.lead_until.max(PATIENCE * self.local_ticks_due);
        }
    }

    /// Drops an algorithm that does not cover the problem.
    pub fn give_up(&mut self, role: Role) {
        self.is_available[role as usize] = false;
    }

    /// What an algorithm has spent, in the unit of the work limit.
    pub fn work(&self, role: Role) -> u64 {
        self.spent[role as usize] / TICKS_PER_WORK
    }

    /// How many of the last threads run failure-directed search, if they run exact searches.
    pub fn directed_threads(&self, threads: usize) -> usize {
        let has_rival = self.is_available[Role::Learning as usize];
        ((1.0 - f64::from(has_rival) * self.learning_part) * threads as f64).ceil() as usize
    }

    /// The share of the descending exact searches, once nothing is easy and nothing improves.
    pub fn lasting_proof_share(mut self) -> f64 {
        (self.has_schedule, self.is_bound_search_easy, self.lead_until) = (true, false, 0.0);
        let shares = self.overall_shares();
        shares[Role::Learning as usize] + shares[Role::FailureDirected as usize]
    }

    fn overall_shares(&self) -> [f64; Role::COUNT] {
        let hardness = self.hardness.min(1.0);
        let is_leading = self.local_ticks_due < self.lead_until;
        let is_easy =
            self.is_bound_search_easy && self.is_available[Role::LowerBoundSearch as usize];
        let least = match is_leading {
            true if self.is_open && is_easy && self.has_schedule => WAITING_SHARE,
            true => LEADING_SHARE,
            false => self.least_local,
        };
        let local =
            least.max(hardness * if self.has_schedule { MOST_LOCAL_SHARE } else { LEADING_SHARE });
        // Where a proof is unlikely, the bound is the more useful half of one.
        let bound_search = match self.has_schedule {
            true if is_easy => 1.0,
            true => BOUND_SHARE.max(hardness * self.hardness / (1.0 + self.hardness)),
            false => BOUND_SHARE,
        };
        let bound_search = bound_search * (1.0 - local);
        let descent = 1.0 - local - bound_search;
        let learning = self.learning_part * descent;
        let mut shares = [local, bound_search, learning, descent - learning];
        shares.iter_mut().zip(self.is_available).for_each(|(share, on)| *share *= f64::from(on));
        let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        shares.map(|share| share / total)
    }

    fn own_shares(&self) -> [f64; Role::COUNT] {
        let ((from, to), mut end) = (self.piece, 0.0);
        self.overall_shares().map(|share| {
            let start: f64 = end;
            end += share;
            (end.min(to) - start.max(from)).max(0.0) / (to - from)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random_plain_shop;

    /// The ticks that each algorithm gets in many turns without progress, over all threads.
    fn spending(ordered: bool, search: Search, threads: usize) -> [Ticks; Role::COUNT] {
        let model = random_plain_shop(&mut fastrand::Rng::with_seed(0), (7, 7), 99, ordered);
        let problem = Problem::new(&model).unwrap();
        let mut totals = [0; Role::COUNT];
        for thread in 0..threads {
            let mut shares = Shares::new(&problem, search, thread, threads);
            (shares.is_bound_search_easy, shares.has_schedule) = (false, true);
            for _ in 0..1000 {
                shares.record(shares.next_turn().unwrap(), 100_000, false);
            }
            totals.iter_mut().zip(shares.spent).for_each(|(total, spent)| *total += spent);
        }
        totals
    }

    #[test]
    fn local_search_waits_for_an_easy_bound_search_only_on_an_open_shop() {
        let local_share = |ordered, is_easy| {
            let model = random_plain_shop(&mut fastrand::Rng::with_seed(0), (7, 7), 99, ordered);
            let mut shares = Shares::new(&Problem::new(&model).unwrap(), Search::Portfolio, 0, 1);
            (shares.is_bound_search_easy, shares.has_schedule) = (is_easy, true);
            shares.own_shares()[Role::LocalSearch as usize]
        };
        assert!(local_share(false, true) < 0.1);
        assert!(local_share(false, false) > 0.4 && local_share(true, true) > 0.4);
    }

    #[test]
    fn all_get_time_on_any_number_of_threads_and_the_shop_decides_who_gets_most() {
        for threads in [1, 2, 64] {
            let [local, bound_search, learning, directed] =
                spending(true, Search::Portfolio, threads);
            assert!(
                local > 0 && bound_search > 0 && directed > 0 && learning > 4 * (local + directed)
            );
            let [local, _, learning, directed] = spending(false, Search::Portfolio, threads);
            assert!(local > 0 && learning > 0 && directed > 4 * (local + learning));
            assert!(matches!(spending(false, Search::Learning, threads), [0, 0, (1..), 0]));
            assert!(matches!(spending(true, Search::DepthFirst, threads), [0, 0, 0, (1..)]));
        }
    }
}
