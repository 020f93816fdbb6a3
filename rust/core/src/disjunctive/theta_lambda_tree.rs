//! Vilím's Θ-Λ tree (2004): the greatest ECT of a set Θ with one more task from a grey set Λ.

use super::theta_tree::Envelope;
use super::windows::Window;
use crate::model::Time;

#[derive(Clone, Copy, Debug)]
struct Node {
    white: Envelope,
    /// The greatest load and the greatest ECT with at most one grey task each.
    grey: Envelope,
}

impl Node {
    const EMPTY: Self = Self { white: Envelope::EMPTY, grey: Envelope::EMPTY };

    fn then(self, later: Self) -> Self {
        let (left, right) = (self.grey.then(later.white), self.white.then(later.grey));
        let grey = Envelope { load: left.load.max(right.load), ect: left.ect.max(right.ect) };
        Self { white: self.white.then(later.white), grey }
    }
}

/// A complete binary tree whose leaves are the tasks by earliest start.
#[derive(Clone, Debug, Default)]
pub(crate) struct ThetaLambdaTree {
    nodes: Vec<Node>,
}

impl ThetaLambdaTree {
    /// Puts all tasks in Θ, in linear time.
    pub fn fill(&mut self, by_est: &[Window]) {
        let leaves = by_est.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * leaves, Node::EMPTY);
        for (node, window) in self.nodes[leaves..].iter_mut().zip(by_est) {
            *node = Node { white: Envelope::of(window), grey: Envelope::of(window) };
        }
        for node in (1..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    /// Moves a task from Θ to Λ.
    pub fn make_grey(&mut self, rank: usize) {
        let grey = self.nodes[self.nodes.len() / 2 + rank].grey;
        self.replace(rank, Node { white: Envelope::EMPTY, grey });
    }

    pub fn remove(&mut self, rank: usize) {
        self.replace(rank, Node::EMPTY);
    }

    fn replace(&mut self, rank: usize, leaf: Node) {
        let mut node = self.nodes.len() / 2 + rank;
        self.nodes[node] = leaf;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    /// ECT(Θ).
    pub fn ect(&self) -> Time {
        self.nodes[1].white.ect
    }

    /// A grey task `i` with ECT(Θ ∪ {i}) above `limit`, given that ECT(Θ) is not.
    pub fn grey_past(&self, limit: Time) -> Option<usize> {
        if self.nodes[1].grey.ect <= limit {
            return None;
        }
        // The grey value followed is always above the white one, so it leads to a grey leaf.
        let (mut node, mut follows_load) = (1, false);
        while node < self.nodes.len() / 2 {
            let (grey, left, right) =
                (self.nodes[node].grey, self.nodes[2 * node], self.nodes[2 * node + 1]);
            let goes_left = if follows_load {
                grey.load == left.grey.load + right.white.load
            } else if grey.ect == right.grey.ect {
                false
            } else {
                follows_load = grey.ect == left.white.ect + right.grey.load;
                !follows_load
            };
            node = 2 * node + usize::from(!goes_left);
        }
        Some(node - self.nodes.len() / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::super::theta_tree::tests::{naive_ect, random_windows};
    use super::*;

    #[test]
    fn finds_exactly_the_grey_tasks_that_pass_a_limit() {
        for seed in 0..2000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let windows = random_windows(&mut rng);
            let is_grey: Vec<bool> = windows.iter().map(|_| rng.bool()).collect();
            let greys = || (0..windows.len()).filter(|&rank| is_grey[rank]);
            let mut tree = ThetaLambdaTree::default();
            tree.fill(&windows);
            greys().for_each(|rank| tree.make_grey(rank));
            let white = naive_ect(&windows, |rank| !is_grey[rank]);
            assert_eq!(tree.ect(), white.unwrap_or(Time::MIN), "seed {seed}");

            let limit = white.unwrap_or(0) + rng.i32(0..6);
            let passes =
                |&grey: &usize| naive_ect(&windows, |r| r == grey || !is_grey[r]) > Some(limit);
            let mut found = Vec::new();
            while let Some(rank) = tree.grey_past(limit) {
                found.push(rank);
                tree.remove(rank);
            }
            found.sort_unstable();
            assert_eq!(found, greys().filter(passes).collect::<Vec<_>>(), "seed {seed}");
        }
    }
}
