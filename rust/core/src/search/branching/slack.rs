//! Slack-based branching on pairs (Smith and Cheng 1993), and the variant on Prosser's slides.
//!
//! `slack(i → j) = lct_j - est_i - p_i - p_j`. The most critical open pair is chosen, and the order
//! that keeps more slack goes first. The paper's four cases are the rule for pairs. A choice takes
//! time linear in the open pairs.
//!
//! Departures: ties between pairs go to the first, not to a random one. Bslack is 0/0 where the
//! smaller slack is 0, so it is computed as the equal `small^(1 - 1/n) · large^(1/n)`.

use super::{Brancher, Node, SplitResult, open_pairs};
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::model::Time;
use crate::state::{Direction, State, Unary};

/// What makes a pair critical.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SlackMeasure {
    /// The smaller of its two slacks.
    Min,
    /// Bslack with this root (equation 7).
    Biased(f64),
    /// The sum of two Bslacks (equation 8).
    Composite(f64, f64),
    /// The larger of its two slacks, each being `lst_j - max(ect_i, est_j)`.
    Slides,
}

impl SlackMeasure {
    /// The slacks of putting `i` before `j`, and `j` before `i`.
    pub(super) fn slacks(self, state: &State, unary: &Unary, i: usize, j: usize) -> [Time; 2] {
        [(i, j), (j, i)].map(|(first, second)| {
            let ect = state.est(unary.tasks[first]) + unary.durations[first];
            let second = unary.tasks[second];
            state.lst(second) - if self == Self::Slides { ect.max(state.est(second)) } else { ect }
        })
    }

    /// The lower, the more critical. A negative slack, which only one order escapes, comes first.
    fn score(self, [one, other]: [Time; 2]) -> f64 {
        let (small, large) = (f64::from(one.min(other)), f64::from(one.max(other)));
        let biased = |root: f64| {
            if root == 2.0 {
                (small * large).sqrt()
            } else {
                small * (large / small).powf(root.recip())
            }
        };
        match self {
            Self::Slides if small >= 0.0 => large,
            Self::Biased(root) if small > 0.0 => biased(root),
            Self::Composite(first, second) if small > 0.0 => biased(first) + biased(second),
            _ => small,
        }
    }

    /// Whether `i` goes first. The paper gives a tie to `j`, and the slides give it to `i`.
    pub(super) fn keeps_order(self, [forward, backward]: [Time; 2]) -> bool {
        forward > backward || (forward == backward && self == Self::Slides)
    }
}

#[derive(Clone, Debug)]
pub struct Slack {
    measure: SlackMeasure,
    open_count: usize,
}

impl Slack {
    pub fn new(measure: SlackMeasure) -> Self {
        Self { measure, open_count: 0 }
    }
}

impl Brancher for Slack {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        let (state, measure) = (&engine.state, self.measure);
        let (mut least, mut best) = (f64::INFINITY, None);
        self.open_count = 0;
        for unary in engine.unaries.iter() {
            open_pairs(state, unary).for_each(|(i, j)| {
                self.open_count += 1;
                let slacks = measure.slacks(state, unary, i, j);
                let score = measure.score(slacks);
                if score < least {
                    let lit = unary.precedes(Direction::Forward, i, j);
                    (least, best) =
                        (score, Some(if measure.keeps_order(slacks) { lit } else { !lit }));
                }
            });
        }
        engine.charge((engine.problem.task_count() + self.open_count) as Ticks);
        Ok(Node::choice_or_leaf(best, engine))
    }

    fn most_splits_left(&self) -> usize {
        self.open_count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::disjunctive::Rules;
    use crate::testing::{one_machine, root_of};

    #[test]
    fn biased_slacks_are_the_papers() {
        let score = |measure: SlackMeasure, slacks| (measure.score(slacks) * 1000.0).round();
        let (biased, composite) = (SlackMeasure::Biased(2.0), SlackMeasure::Composite(2.0, 3.0));
        assert_eq!([score(biased, [3, 20]), score(biased, [4, 3])], [7746.0, 3464.0]);
        assert_eq!([score(composite, [3, 20]), score(composite, [4, 3])], [13392.0, 6766.0]);
        assert_eq!([score(composite, [0, 20]), score(biased, [0, 0])], [0.0, 0.0]);
    }

    #[test]
    fn the_slides_measure_another_slack_and_break_ties_the_other_way() {
        let problem = Problem::reaching(&one_machine(&[(0, 10, 2), (5, 8, 3)]), 20).unwrap();
        let engine = root_of(&problem, Rules::NONE, problem.horizon).unwrap();
        let slacks = |m: SlackMeasure| m.slacks(&engine.state, &engine.unaries[0], 0, 1);
        assert_eq!([slacks(SlackMeasure::Min), slacks(SlackMeasure::Slides)], [[6, 2], [3, 2]]);
        assert!(SlackMeasure::Slides.keeps_order([1, 1]) && !SlackMeasure::Min.keeps_order([1, 1]));
    }
}
