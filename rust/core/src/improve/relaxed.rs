//! The tabu search for shops that it does not cover. It works on the shop without deadlines, stops,
//! setups and operators, and list scheduling turns each better order into a real schedule.

use super::listing::take_up;
use super::sequencer::Sequencer;
use crate::model::{Hint, Problem, Shop, Task};
use crate::run::{LocalRun, Run, Ticks};

/// A shop less those features.
#[derive(Debug)]
pub(super) struct Relaxation(Shop, Problem);

impl Relaxation {
    /// `None` where the order of least makespan says little.
    pub fn new(shop: &Shop, problem: &Problem) -> Option<Self> {
        (problem.minimises_makespan() && !shop.is_permutation).then_some(())?;
        let free = |task: &Task| Task {
            operators: Vec::new(),
            latest_start: None,
            deadline: None,
            ..task.clone()
        };
        let relaxed = Shop {
            machines: shop.machines,
            jobs: shop.jobs.clone(),
            tasks: shop.tasks.iter().map(free).collect(),
            precedences: shop.precedences.clone(),
            ..Shop::default()
        };
        Problem::new(&relaxed).ok().map(|problem| Self(relaxed, problem))
    }
}

#[derive(Debug)]
pub(super) struct RelaxedSearch<'a> {
    shop: &'a Shop,
    general: &'a Problem,
    relaxation: &'a Relaxation,
    search: Sequencer<'a>,
    own_run: LocalRun,
}

impl<'a> RelaxedSearch<'a> {
    /// `general` must have a workshop.
    pub fn new(
        shop: &'a Shop,
        general: &'a Problem,
        relaxation: &'a Relaxation,
        seed: u64,
    ) -> Option<Self> {
        let search = Sequencer::new(&relaxation.0, &relaxation.1, seed)?;
        Some(Self {
            shop,
            general,
            relaxation,
            search,
            own_run: LocalRun::new(relaxation.1.horizon, Ticks::MAX),
        })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, run: &mut dyn Run, ticks: Ticks) {
        let (began, limit) = (self.own_run.spent(), self.own_run.limit());
        self.search.advance(&mut self.own_run, ticks);
        run.spend(1 + self.own_run.spent() - began);
        let Some(best) = self.own_run.best().filter(|best| best.cost <= limit.min(run.limit()))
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
        let hints = self.shop.tasks.indices().map(hint).collect();
        if let Some((schedule, _)) = take_up(self.shop, self.general, &hints, run) {
            run.offer(schedule);
        }
    }
}
