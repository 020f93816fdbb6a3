//! Branching for clause learning: active pairs of long tasks in narrow windows come first, each in
//! the order of the best schedule.

use std::sync::Arc;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::open_pairs::OpenPairs;
use crate::compile::{Choice, PresenceId};
use crate::context::Ticks;
use crate::engine::Engine;
use crate::model::{Schedule, TaskId};
use crate::state::{Lit, PairId, SignedVar};

/// What a bump of a task's bound counts for each of its pairs.
const TASK_WEIGHT: f32 = 0.1;
/// What is left of an activity after one more conflict.
const DECAY: f32 = 0.95;

#[derive(Clone, Copy, Debug)]
struct Pair {
    tasks: [TaskId; 2],
    /// The shorter duration.
    weight: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Activity {
    open: OpenPairs,
    pairs: IndexVec<PairId, Pair>,
    /// By variable, so the tasks and then the pairs.
    activities: Vec<f32>,
    /// By task, its activity and the size of its window at this node.
    views: IndexVec<TaskId, [f32; 2]>,
    /// What a bump adds. It grows, so that earlier conflicts count for less.
    increment: f32,
    guide: Option<Arc<Schedule>>,
    is_guide_mirrored: bool,
    guide_presences: IndexVec<PresenceId, bool>,
}

impl Activity {
    pub fn new(engine: &Engine, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (orders, durations) = (engine.state.orders(), &engine.problem.durations);
        let pair = |pair: usize| {
            let (a, b) = engine.decided_tasks(pair.into());
            Pair { tasks: [a, b], weight: durations[a].min(durations[b]).max(1) as f32 }
        };
        let mut activities = vec![0.0; engine.state.signed_var_count() / 2];
        activities[durations.len()..].fill_with(|| 0.01 * (1.0 + 0.1 * rng.f32()));
        Self {
            open: OpenPairs::new(engine),
            pairs: (0..orders.decision_count()).map(pair).collect(),
            activities,
            views: index_vec![[0.0; 2]; durations.len()],
            increment: 1.0,
            ..Self::default()
        }
    }

    /// Tries each decision first as in this schedule, or in its mirror image if the cut keeps that.
    pub fn follow(&mut self, engine: &Engine, guide: Option<Arc<Schedule>>) {
        if let Some((workshop, guide)) = engine.problem.workshop.as_ref().zip(guide.as_ref()) {
            self.guide_presences = workshop.presences_in(guide);
        }
        self.is_guide_mirrored = guide.as_ref().is_some_and(|guide| engine.keeps_mirror_of(guide));
        self.guide = guide;
    }

    /// Of the open alternatives to a choice, itself included: the guide's, or else the fastest.
    fn best_choice(&self, engine: &Engine, presence: PresenceId) -> Option<Lit> {
        let (workshop, state) = (engine.problem.workshop.as_ref()?, &engine.state);
        let operation = &workshop.operations[workshop.presences[presence]];
        let has_it =
            |choices: &&Vec<Choice>| choices.iter().any(|choice| choice.presence == Some(presence));
        let choices = [&operation.machines, &operation.operators].into_iter().find(has_it)?;
        let presences =
            choices.iter().filter_map(|choice| Some((choice.presence?, choice.duration)));
        let open =
            presences.filter(|&(other, _)| !state.is_fixed(state.orders().presence(other).var));
        let rank = |&(other, duration): &_| {
            let is_guides = self.guide_presences.get::<PresenceId>(other) == Some(&true);
            (!is_guides, duration, other != presence)
        };
        open.min_by_key(rank).map(|(best, _)| state.orders().presence(best))
    }

    /// Notes that a variable took part in a conflict, without a branch on whether it did.
    #[inline(always)]
    pub fn bump_if(&mut self, took_part: bool, var: SignedVar) {
        self.activities[var.index() / 2] += self.increment * f32::from(u8::from(took_part));
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e15 {
            // The floor keeps clear of subnormal numbers, which are slow.
            let rescale = |activity: &mut f32| *activity = (*activity / self.increment).max(1e-15);
            self.activities.iter_mut().for_each(rescale);
            self.increment = 1.0;
        }
    }

    /// The next decision, or `None` if nothing is open.
    pub fn choose(&mut self, engine: &mut Engine) -> Option<Lit> {
        let open = self.open.update(engine);
        engine.charge((open.len() + self.views.len() / 4) as Ticks / 2);
        let state = &engine.state;
        let (of_tasks, of_pairs) = self.activities.split_at(self.views.len());
        for ((task, view), &activity) in self.views.iter_mut_enumerated().zip(of_tasks) {
            *view = [TASK_WEIGHT * activity, (state.lst(task) - state.est(task) + 1) as f32];
        }
        let mut best = (-1.0, *open.first()?);
        for &id in open {
            let Pair { tasks: [a, b], weight } = self.pairs[id];
            let (a, b) = (self.views[a], self.views[b]);
            let (merit, room) = ((of_pairs[id.index()] + a[0] + b[0]) * weight, a[1] + b[1]);
            if merit > best.0 * room {
                best = (merit / room, id);
            }
        }
        let lit = state.orders().lit(best.1);
        if let Some(presence) = state.orders().presence_of(lit.var) {
            return self.best_choice(engine, presence).or(Some(lit));
        }
        let [a, b] = self.pairs[best.1].tasks;
        let durations = &engine.problem.durations;
        let centre =
            |task| i64::from(state.est(task)) + i64::from(state.lst(task) + durations[task]);
        let a_is_first = match &self.guide {
            Some(guide) => (guide.starts[a] < guide.starts[b]) != self.is_guide_mirrored,
            None => centre(a) <= centre(b),
        };
        Some(if a_is_first { lit } else { !lit })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::context::SearchContext;
    use crate::disjunctive::{ReversalCut, Rules};
    use crate::improve::first_schedule;
    use crate::testing::{mirror_image, random_plain_shop, unlimited_run};

    #[test]
    fn a_guide_and_its_mirror_image_both_lead_past_the_cut_without_a_failure() {
        for seed in 0..100 {
            let model = random_plain_shop(&mut Rng::with_seed(seed), (5, 5), 99, false);
            let (problem, mut context) = (Problem::new(&model).unwrap(), unlimited_run());
            first_schedule(&problem, &mut context);
            let guide = context.best().unwrap();
            let image = mirror_image(&problem, &guide);
            for guide in [guide, Arc::new(image)] {
                let mut engine =
                    Engine::new(&problem, Rules::default()).unwrap().with_cut(ReversalCut::Prec);
                engine.restrict(guide.cost).unwrap();
                let mut activity = Activity::new(&engine, seed);
                activity.follow(&engine, Some(guide));
                loop {
                    assert_eq!(engine.propagate(&mut unlimited_run()), Ok(()), "seed {seed}");
                    let Some(decision) = activity.choose(&mut engine) else { break };
                    engine.decide(decision).unwrap();
                }
            }
        }
    }
}
