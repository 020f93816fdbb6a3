//! The tabu search for shops that it does not cover. It works on the shop without deadlines, stops,
//! setups and operators, and list scheduling turns each better order into a real schedule.

use super::listing::take_up;
use super::sequencer::Sequencer;
use crate::compile::Problem;
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::model::{Hint, Job, Model, Pin, Task, Window};

/// A shop less those features.
#[derive(Debug)]
pub(super) struct Relaxation(Model, Problem);

impl Relaxation {
    /// `None` where the order of least makespan says little.
    pub fn new(model: &Model, problem: &Problem) -> Option<Self> {
        (problem.minimises_makespan() && !model.is_permutation()).then_some(())?;
        let free = |(task, window): (&Task, Window)| Task {
            operators: Vec::new(),
            release: window.release,
            pin: Pin { machine: task.pin.machine, ..Pin::default() },
            deadline: None,
            ..task.clone()
        };
        let relaxed = Model {
            machines: model.machines,
            jobs: model.jobs.iter().map(|&job| Job { deadline: None, ..job }).collect(),
            tasks: model.tasks.iter().zip(model.windows()).map(free).collect(),
            constraints: model.precedences().into_iter().map(Into::into).collect(),
            ..Model::default()
        };
        Problem::new(&relaxed).ok().map(|problem| Self(relaxed, problem))
    }
}

#[derive(Debug)]
pub(super) struct RelaxedSearch<'a> {
    model: &'a Model,
    general: &'a Problem,
    relaxation: &'a Relaxation,
    search: Sequencer<'a>,
    own_run: LocalContext,
}

impl<'a> RelaxedSearch<'a> {
    /// `general` must have a workshop.
    pub fn new(
        model: &'a Model,
        general: &'a Problem,
        relaxation: &'a Relaxation,
        seed: u64,
    ) -> Option<Self> {
        let search = Sequencer::new(&relaxation.0, &relaxation.1, seed)?;
        Some(Self {
            model,
            general,
            relaxation,
            search,
            own_run: LocalContext::new(relaxation.1.horizon, Ticks::MAX),
        })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let (began, limit) = (self.own_run.spent(), self.own_run.limit());
        self.search.advance(&mut self.own_run, ticks);
        context.spend(1 + self.own_run.spent() - began);
        let Some(best) = self.own_run.best().filter(|best| best.cost <= limit.min(context.limit()))
        else {
            return;
        };
        let hint = |task| {
            Some(Hint {
                start: best.starts[task],
                machine: Some(best.placement(&self.relaxation.0, task).machine),
                operator: None,
            })
        };
        let hints = self.model.tasks.indices().map(hint).collect();
        if let Some((schedule, _)) = take_up(self.model, self.general, &hints, context) {
            context.offer(schedule);
        }
    }
}
