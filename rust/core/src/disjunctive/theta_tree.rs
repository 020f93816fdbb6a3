//! Vilím's Θ-tree (2004): ECT of a set, under insertions and removals in O(log n).

use super::windows::Window;
use crate::model::Time;

/// The load and the earliest completion of some tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Envelope {
    pub load: Time,
    pub ect: Time,
}

impl Envelope {
    /// Its `ect` stays below every time even when a whole load is added.
    pub const EMPTY: Self = Self { load: 0, ect: Time::MIN };

    pub fn of(window: &Window) -> Self {
        Self { load: window.duration, ect: window.ect() }
    }

    /// The union with tasks that start no earlier.
    pub fn then(self, later: Self) -> Self {
        Self { load: self.load + later.load, ect: later.ect.max(self.ect + later.load) }
    }
}

/// A complete binary tree whose leaves are the tasks by earliest start.
#[derive(Clone, Debug, Default)]
pub(crate) struct ThetaTree {
    nodes: Vec<Envelope>,
}

impl ThetaTree {
    /// Empties the set, with room for `size` tasks.
    pub fn reset(&mut self, size: usize) {
        self.nodes.clear();
        self.nodes.resize(2 * size.next_power_of_two(), Envelope::EMPTY);
    }

    pub fn insert(&mut self, rank: usize, window: &Window) {
        let mut node = self.nodes.len() / 2 + rank;
        self.nodes[node] = Envelope::of(window);
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    pub fn ect(&self) -> Time {
        self.nodes[1].ect
    }

    /// ECT of the set less one task, which need not be in it.
    pub fn ect_without(&self, rank: usize) -> Time {
        let (mut node, mut envelope) = (self.nodes.len() / 2 + rank, Envelope::EMPTY);
        while node > 1 {
            let sibling = self.nodes[node ^ 1];
            envelope = if node % 2 == 0 { envelope.then(sibling) } else { sibling.then(envelope) };
            node /= 2;
        }
        envelope.ect
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Windows sorted by earliest start.
    pub fn random_windows(rng: &mut fastrand::Rng) -> Vec<Window> {
        let window =
            |_| Window { est: rng.i32(-20..20), duration: rng.i32(1..9), ..Window::default() };
        let mut windows: Vec<_> = (0..11).map(window).collect();
        windows.truncate(rng.usize(1..=11));
        windows.sort_by_key(|window| window.est);
        windows
    }

    /// ECT of the chosen ranks, by running them in order.
    pub fn naive_ect(windows: &[Window], chosen: impl Fn(usize) -> bool) -> Option<Time> {
        let windows = windows.iter().enumerate().filter(|&(rank, _)| chosen(rank));
        windows.fold(None, |end, (_, w)| Some(end.unwrap_or(w.est).max(w.est) + w.duration))
    }

    #[test]
    fn agrees_with_running_the_tasks_in_order() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let windows = random_windows(&mut rng);
            let (mut tree, mut inside) = (ThetaTree::default(), vec![false; windows.len()]);
            tree.reset(windows.len());
            for _ in &windows {
                let (rank, left_out) = (rng.usize(..windows.len()), rng.usize(..windows.len()));
                tree.insert(rank, &windows[rank]);
                inside[rank] = true;
                assert_eq!(Some(tree.ect()), naive_ect(&windows, |r| inside[r]), "seed {seed}");
                let rest = naive_ect(&windows, |r| inside[r] && r != left_out);
                assert_eq!(tree.ect_without(left_out), rest.unwrap_or(Time::MIN), "seed {seed}");
            }
        }
    }
}
