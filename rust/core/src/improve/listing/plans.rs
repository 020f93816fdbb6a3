//! The keys for list scheduling: first from rules, then improved by small random changes.

use fastrand::Rng;

use super::builder::{Builder, Draft, Plan, Wish};
use super::rules::{Jobs, KEYS_PER_STEP, RULES, Rule};
use crate::model::{Cost, Placement, Problem, Schedule, Shop, TaskId, Time, check};
use crate::run::{Run, Ticks};

/// A worse plan is accepted if it was as good as the one this many steps ago (Burke and Bykov
/// 2017).
const HISTORY: usize = 20;
/// Before any search, rules are tried for this long.
const QUICK_TICKS: Ticks = 8_000_000;
/// How many rules are tried, per square root of the tasks, before keys are changed one by one.
const RULES_PER_ROOT: usize = 2;

/// Tries the rules until one gives a schedule, and more of them for as long as that is quick.
pub fn list_schedules(shop: &Shop, problem: &Problem, run: &mut dyn Run) {
    let Some(mut search) = PlanSearch::new(shop, problem, 0) else { return };
    let until = run.spent() + QUICK_TICKS;
    let is_quick =
        |search: &PlanSearch, run: &dyn Run| run.spent() < until && RULES[search.steps].is_cheap();
    while search.steps < RULES.len()
        && (run.best().is_none() || is_quick(&search, run))
        && !run.is_over()
    {
        search.step(run);
    }
}

/// A resumable search over plans.
#[derive(Debug)]
pub struct PlanSearch<'a> {
    builder: Builder<'a>,
    rng: Rng,
    jobs: Jobs<'a>,
    /// The best rule so far, and the present plan with its overrun and cost.
    rule: Rule,
    present: Option<(Plan, (Cost, Cost))>,
    history: [(Cost, Cost); HISTORY],
    steps: usize,
    /// Threads begin at different rules.
    first_rule: usize,
}

impl<'a> PlanSearch<'a> {
    /// `None` unless the problem has a workshop and tasks.
    pub fn new(shop: &'a Shop, problem: &'a Problem, seed: u64) -> Option<Self> {
        Some(Self {
            builder: Builder::new(shop, problem).filter(|_| !shop.tasks.is_empty())?,
            rng: Rng::with_seed(seed),
            jobs: Jobs::new(shop, problem.workshop.as_ref()?),
            rule: RULES[0],
            present: None,
            history: [(Cost::MAX, 0); HISTORY],
            steps: 0,
            first_rule: seed as usize % RULES.len(),
        })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, run: &mut dyn Run, ticks: Ticks) {
        let end = run.spent().saturating_add(ticks);
        while run.spent() < end && !run.is_over() {
            self.step(run);
        }
    }

    fn step(&mut self, run: &mut dyn Run) {
        let tasks = self.builder.shop.tasks.len();
        let is_rule =
            self.steps < RULES.len() + RULES_PER_ROOT * tasks.isqrt() || self.present.is_none();
        let rule = if self.steps < RULES.len() {
            RULES[(self.first_rule + self.steps) % RULES.len()]
        } else {
            self.rule.changed(&mut self.rng)
        };
        let mut plan = match self.present.as_ref().filter(|_| !is_rule) {
            Some((plan, _)) => self.changed(plan.clone()),
            None => self.jobs.plan(rule),
        };
        self.steps += 1;
        let Some(Draft { overrun, schedule }) = self.builder.build(&plan, run) else { return };
        let (value, earlier) = ((overrun, schedule.cost), &mut self.history[self.steps % HISTORY]);
        let present = self.present.as_ref().map_or(value, |present| present.1);
        *earlier = present.min(*earlier);
        if value <= present || !is_rule && value <= *earlier {
            self.rule = if is_rule { rule } else { self.rule };
            if plan.breadth > 1 {
                plan = replay(&schedule, plan.thrift);
            }
            self.present = Some((plan, value));
        }
        // Pins, ties and precedences between jobs can undo the one order of a permutation shop.
        let is_sound =
            || !self.builder.shop.is_permutation || check(self.builder.shop, &schedule).is_ok();
        if overrun == 0 && schedule.cost <= run.limit() && is_sound() {
            run.offer(schedule);
        }
    }

    /// The plan with a job or a task moved, two jobs exchanged, or a task on another machine.
    fn changed(&mut self, mut plan: Plan) -> Plan {
        let (shop, rng) = (self.builder.shop, &mut self.rng);
        let [task, other] = [(); 2].map(|()| TaskId::new(rng.usize(..shop.tasks.len())));
        let reach = self.jobs.mean_duration
            * (2.0 * self.jobs.span / self.jobs.mean_duration).max(2.0).powf(rng.f64());
        let shift = (reach * (2.0 * rng.f64() - 1.0)) as i64;
        let [job, other_job] = [task, other].map(|task| &self.jobs.tasks[shop.tasks[task].job]);
        let apart = plan.wishes[other_job[0]].key - plan.wishes[job[0]].key;
        let mut move_all =
            |tasks: &[TaskId], by: i64| tasks.iter().for_each(|&t| plan.wishes[t].key += by);
        match rng.u8(..if shop.is_permutation { 4 } else { 8 }) {
            0 => [(job, apart), (other_job, -apart)]
                .into_iter()
                .for_each(|(job, by)| move_all(job, by)),
            1..4 => move_all(job, shift),
            4 | 5 if shop.tasks[task].all_machines().count() > 1 => {
                let machine = rng.choice(shop.tasks[task].all_machines().collect::<Vec<_>>());
                plan.wishes[task].machines = [machine.filter(|_| rng.u8(..4) > 0); 2];
            }
            _ => move_all(&[task], shift),
        }
        plan
    }
}

/// A plan without competition that books the tasks of a schedule in their order, on their machines.
fn replay(schedule: &Schedule, thrift: i64) -> Plan {
    let wish = |(&start, placement): (&Time, &Placement)| Wish {
        key: (f64::from(start) * KEYS_PER_STEP) as i64,
        machines: [Some(placement.machine), placement.operator],
    };
    let wishes = schedule.starts.iter().zip(&schedule.placements).map(wish).collect();
    Plan { wishes, thrift, breadth: 1, loyalty: 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Precedence, Setup, Violation};
    use crate::testing::{random_plain_shop, random_workshop, unlimited_run};

    #[test]
    fn a_draft_without_overrun_is_feasible_and_only_upper_limits_prevent_one() {
        let mut feasible = 0;
        for seed in 0..3000 {
            let shop = random_workshop(&mut Rng::with_seed(seed), 4 + seed as usize % 30);
            let problem = Problem::general(&shop, 0).unwrap();
            let Some(mut search) = PlanSearch::new(&shop, &problem, seed) else { continue };
            let is_easy =
                shop.tasks.iter().all(|task| task.deadline.or(task.latest_start).is_none())
                    && shop.precedences.iter().all(|p| p.max_lag.is_none() && p.before < p.after)
                    && shop.caps.is_empty();
            let mut plan =
                search.jobs.plan(RULES[seed as usize % RULES.len()].changed(&mut search.rng));
            for _ in 0..3 {
                let draft = search.builder.build(&plan, &mut unlimited_run());
                match draft.filter(|draft| draft.overrun == 0) {
                    Some(Draft { schedule, .. }) => {
                        let verdict = check(&shop, &schedule);
                        assert!(
                            matches!(verdict, Ok(()) | Err(Violation::Permutation)),
                            "seed {seed}"
                        );
                        feasible += u32::from(verdict.is_ok());
                    }
                    None => assert!(!is_easy, "seed {seed}"),
                }
                plan = search.changed(plan);
            }
        }
        assert!(feasible > 3000);
    }

    #[test]
    fn jobs_without_waits_get_a_first_schedule_among_choices_and_setups() {
        for seed in 0..40 {
            let mut rng = Rng::with_seed(seed);
            let mut shop = random_plain_shop(&mut rng, (30, 8), 99, true);
            for (id, task) in shop.tasks.iter_mut_enumerated() {
                task.alternatives.push((((task.machine.index() + 1) % 8).into(), rng.i64(1..99)));
                task.family = Some(rng.usize(..2).into());
                let link = |previous: usize| Precedence::new(previous.into(), id, 0, Some(0));
                shop.precedences.extend((id.index() % 8 > 0).then(|| link(id.index() - 1)));
            }
            for (machine, from) in (0..16).map(|index: usize| ((index / 2).into(), index % 2)) {
                shop.setups.push(Setup {
                    machine,
                    from: Some(from.into()),
                    to: (1 - from).into(),
                    time: 30,
                });
            }
            let mut run = unlimited_run();
            list_schedules(&shop, &Problem::new(&shop).unwrap(), &mut run);
            assert_eq!(run.best().map(|best| check(&shop, &best)), Some(Ok(())), "seed {seed}");
        }
    }
}
