//! The builder's priorities: first from rules, then improved by small random changes.

use fastrand::Rng;

use super::builder::{Builder, Candidate, Priority, PriorityList};
use super::rules::{Jobs, RULES, Rule, keys};
use crate::compile::Problem;
use crate::context::{SearchContext, Ticks};
use crate::model::{Cost, Model, Schedule, TaskId};

/// A worse list is accepted if it was as good as the one this many steps ago (Burke and Bykov
/// 2017).
const HISTORY: usize = 20;
/// Before any search, rules are tried for this long.
const QUICK_TICKS: Ticks = 8_000_000;
/// How many rules are tried, per square root of the tasks, before keys are changed one by one.
const RULES_PER_ROOT: usize = 2;

/// Tries the rules until one gives a schedule, and more of them for as long as that is quick.
pub fn list_schedules(model: &Model, problem: &Problem, context: &mut dyn SearchContext) {
    let Some(mut search) = PrioritySearch::new(model, problem, 0) else { return };
    let until = context.spent() + QUICK_TICKS;
    for rule in RULES {
        let is_quick = context.spent() < until && rule.breadth == 1;
        if context.is_over() || context.best().is_some() && !is_quick {
            return;
        }
        search.step(context);
    }
}

/// A resumable search over priority lists.
#[derive(Debug)]
pub struct PrioritySearch<'a> {
    pub(in crate::improve) builder: Builder<'a>,
    rng: Rng,
    jobs: Jobs<'a>,
    /// The best rule so far, and the present list with its overrun and cost.
    rule: Rule,
    present: Option<(PriorityList, (Cost, Cost))>,
    history: [(Cost, Cost); HISTORY],
    /// The least cost of a candidate that has led to a feasible schedule.
    record: Cost,
    steps: usize,
    /// Threads begin at different rules.
    first_rule: usize,
}

impl<'a> PrioritySearch<'a> {
    /// `None` for a model without tasks.
    pub fn new(model: &'a Model, problem: &'a Problem, seed: u64) -> Option<Self> {
        (!model.tasks.is_empty()).then(|| Self {
            builder: Builder::new(model, problem),
            rng: Rng::with_seed(seed),
            jobs: Jobs::new(problem.with_workshop(model)),
            rule: RULES[0],
            present: None,
            history: [(Cost::MAX, 0); HISTORY],
            record: Cost::MAX,
            steps: 0,
            first_rule: seed as usize % RULES.len(),
        })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let end = context.spent().saturating_add(ticks);
        while context.spent() < end && !context.is_over() {
            self.step(context);
        }
    }

    fn step(&mut self, context: &mut dyn SearchContext) {
        let tasks = self.builder.instance.model.tasks.len();
        let is_rule =
            self.steps < RULES.len() + RULES_PER_ROOT * tasks.isqrt() || self.present.is_none();
        let rule = if self.steps < RULES.len() {
            RULES[(self.first_rule + self.steps) % RULES.len()]
        } else {
            self.rule.changed(&mut self.rng)
        };
        let mut list = match self.present.as_ref().filter(|_| !is_rule) {
            Some((list, _)) => self.changed(list.clone()),
            None => self.jobs.list(rule),
        };
        self.steps += 1;
        let Some(Candidate { overrun, schedule }) = self.builder.build(&list, context) else {
            return;
        };
        let (value, earlier) = ((overrun, schedule.cost), &mut self.history[self.steps % HISTORY]);
        let present = self.present.as_ref().map_or(value, |present| present.1);
        *earlier = present.min(*earlier);
        if value <= present || !is_rule && value <= *earlier {
            self.rule = if is_rule { rule } else { self.rule };
            if list.breadth > 1 {
                list = replay(&schedule, list.work_weight);
            }
            self.present = Some((list, value));
        }
        if overrun == 0
            && schedule.cost <= context.limit().min(self.record - 1)
            && let Some(feasible) = self.builder.instance.repair(schedule, context)
        {
            self.record = value.1;
            context.offer(feasible);
        }
    }

    /// The list with a job or a task moved, two jobs exchanged, or a task on another machine.
    fn changed(&mut self, mut list: PriorityList) -> PriorityList {
        let (model, rng) = (self.builder.instance.model, &mut self.rng);
        let [task, other] = [(); 2].map(|()| TaskId::new(rng.usize(..model.tasks.len())));
        let reach = self.jobs.mean_duration
            * (2.0 * self.jobs.span / self.jobs.mean_duration).max(2.0).powf(rng.f64());
        let shift = (reach * (2.0 * rng.f64() - 1.0)) as i64;
        let [job, other_job] = [task, other].map(|task| &self.jobs.tasks[model.tasks[task].job]);
        let apart = list.priorities[other_job[0]].key - list.priorities[job[0]].key;
        let mut move_all =
            |tasks: &[TaskId], by: i64| tasks.iter().for_each(|&t| list.priorities[t].key += by);
        match rng.u8(..if self.builder.instance.workshop.is_permutation { 4 } else { 8 }) {
            0 => {
                move_all(job, apart);
                move_all(other_job, -apart);
            }
            1..4 => move_all(job, shift),
            4 | 5 if model.tasks[task].all_machines().count() > 1 => {
                let machine = rng.choice(model.tasks[task].all_machines().collect::<Vec<_>>());
                list.priorities[task].machines = [machine.filter(|_| rng.u8(..4) > 0); 2];
            }
            _ => move_all(&[task], shift),
        }
        list
    }
}

/// The strict list that books the tasks of a schedule in their order, on their machines.
fn replay(schedule: &Schedule, work_weight: i64) -> PriorityList {
    let tasks = schedule.starts.iter().map(|&start| keys(start) as i64).zip(&schedule.placements);
    PriorityList::strict(tasks.map(|(key, &at)| Priority::at(key, at)).collect(), work_weight)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{Rule, Violation, check};
    use crate::model::{Precedence, Setup};
    use crate::testing::{random_plain_shop, random_workshop, unlimited_run};

    #[test]
    fn a_candidate_without_overrun_is_feasible_and_only_upper_limits_prevent_one() {
        let mut feasible = 0;
        for seed in 0..3000 {
            let mut model = random_workshop(&mut Rng::with_seed(seed), 4 + seed as usize % 30);
            model.constraints.retain(|constraint| constraint.properties().is_compiled);
            let problem = Problem::general(&model, 0).unwrap();
            let Some(mut search) = PrioritySearch::new(&model, &problem, seed) else { continue };
            let is_easy = model.tasks.iter().all(|task| task.deadline.or(task.pin.start).is_none())
                && model.precedences().iter().all(|p| p.max_lag.is_none() && p.before < p.after)
                && model.cost_limits().next().is_none();
            let mut list =
                search.jobs.list(RULES[seed as usize % RULES.len()].changed(&mut search.rng));
            for _ in 0..3 {
                let candidate = search.builder.build(&list, &mut unlimited_run());
                match candidate.filter(|candidate| candidate.overrun == 0) {
                    Some(Candidate { schedule, .. }) => {
                        let verdict = check(&model, &schedule);
                        let last = Rule::Constraint(model.constraints.len() - 1);
                        let is_cycle = |it: &Violation| model.is_permutation() && it.rule == last;
                        assert!(verdict.as_ref().err().is_none_or(is_cycle), "seed {seed}");
                        feasible += u32::from(verdict.is_ok());
                    }
                    None => assert!(!is_easy, "seed {seed}"),
                }
                list = search.changed(list);
            }
        }
        assert!(feasible > 3000);
    }

    #[test]
    fn jobs_without_waits_get_a_first_schedule_among_choices_and_setups() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let mut model = random_plain_shop(&mut rng, (30, 8), 99, true);
            for (id, task) in model.tasks.iter_mut_enumerated() {
                let machine = ((task.modes[0].machine.index() + 1) % 8).into();
                task.modes.push(crate::model::Mode { machine, duration: rng.i64(1..99).into() });
                task.family = Some(rng.usize(..2).into());
                let link = |previous: usize| Precedence::new(previous.into(), id, 0, Some(0));
                model.constraints.extend((id.index() % 8 > 0).then(|| link(id.index() - 1).into()));
            }
            for (machine, from) in (0..16).map(|index: usize| ((index / 2).into(), index % 2)) {
                model.add(vec![Setup {
                    machine,
                    from: Some(from.into()),
                    to: (1 - from).into(),
                    time: 30,
                }]);
            }
            let mut context = unlimited_run();
            list_schedules(&model, &Problem::new(&model).unwrap(), &mut context);
            assert_eq!(
                context.best().map(|best| check(&model, &best)),
                Some(Ok(())),
                "seed {seed}"
            );
        }
    }
}
