//! The default rules against a naive reference implementation in 128 bits, on shops of every shape
//! and magnitude that the vector code tells apart.

use fastrand::Rng;

use super::Rules;
use crate::compile::Problem;
use crate::disjunctive::lanes::{InstructionSet, LATEST_NARROW};
use crate::disjunctive::wakeups::Wakeups;
use crate::engine::Engine;
use crate::engine::tests::{nogoods, propagate};
use crate::model::{MAX_TIME, Model, TaskId, Time};
use crate::state::{Direction, Lit, Order, Reason, SignedVar};
use crate::testing::{job_shop, random_workshop, stretch};

/// Each task's earliest start, going forward and going backward, and the pairs that are ordered.
#[derive(Clone)]
struct Reference<'a> {
    problem: &'a Problem,
    est: [Vec<i128>; 2],
    /// By resource, a square matrix by earlier and later member.
    precedes: Vec<Vec<bool>>,
}

impl<'a> Reference<'a> {
    /// From an engine that has not propagated yet.
    fn new(engine: &Engine<'a>) -> Self {
        let (problem, orders) = (engine.problem, engine.state.orders());
        let count = problem.task_count();
        let est = [(); 2].map(|()| vec![i128::MIN; count]);
        let precedes = problem.resources.iter().map(|r| vec![false; r.tasks.len().pow(2)]);
        let mut reference = Self { problem, est, precedes: precedes.collect() };
        let starts = (0..2 * count).map(SignedVar::new);
        let pairs = (0..orders.pair_count()).map(|pair| orders.lit(pair.into()));
        let known = pairs.flat_map(|lit| [lit, !lit]).filter(|&lit| engine.state.is_true(lit));
        for lit in starts.map(|var| var.at_least(engine.state.lower(var))).chain(known) {
            reference.assume(engine, lit);
        }
        reference
    }

    fn assume(&mut self, engine: &Engine, lit: Lit) {
        let (task, way) = (lit.var.index() / 2, lit.var.index() % 2);
        match engine.state.orders().meaning(lit.var) {
            Some(Order { resource, first, second, .. }) => {
                let size = self.problem.resources[resource].tasks.len();
                self.precedes[resource.index()][first as usize * size + second as usize] = true;
            }
            None => self.est[way][task] = i128::from(lit.bound) - way as i128 * self.length(task),
        }
    }

    fn length(&self, task: usize) -> i128 {
        self.problem.durations[task].into()
    }

    fn lct(&self, way: usize, task: usize) -> i128 {
        -self.est[1 - way][task]
    }

    fn windows(&self) -> Vec<[i128; 2]> {
        let window = |task| [self.est[0][task], self.lct(0, task) - self.length(task)];
        (0..self.problem.task_count()).map(window).collect()
    }

    /// The windows at the fixpoint, unless the rules fail.
    fn settle(&mut self) -> Option<Vec<[i128; 2]>> {
        loop {
            let before = self.clone();
            for arc in &self.problem.arcs {
                let (from, to, lag) = (arc.from.index(), arc.to.index(), i128::from(arc.lag));
                let back = self.est[1][to] + self.length(to) + lag - self.length(from);
                self.est[0][to] = self.est[0][to].max(self.est[0][from] + lag);
                self.est[1][from] = self.est[1][from].max(back);
            }
            for resource in 0..self.problem.resources.len() {
                self.filter(resource, 0)?;
                self.filter(resource, 1)?;
            }
            let windows = self.windows();
            if windows.iter().any(|[est, lst]| est > lst) {
                return None;
            }
            if self.est == before.est && self.precedes == before.precedes {
                return Some(windows);
            }
        }
    }

    fn filter(&mut self, resource: usize, way: usize) -> Option<()> {
        let tasks =
            Vec::from_iter(self.problem.resources[resource].tasks.iter().map(|t| t.index()));
        let est = Vec::from_iter(tasks.iter().map(|&task| self.est[way][task]));
        let lct = Vec::from_iter(tasks.iter().map(|&task| self.lct(way, task)));
        let length = Vec::from_iter(tasks.iter().map(|&task| self.length(task)));
        let mut by_est = Vec::from_iter(0..tasks.len());
        by_est.sort_by_key(|&k| est[k]);
        let ect = |is_in: &dyn Fn(usize) -> bool| {
            let set = by_est.iter().filter(|&&k| is_in(k));
            set.fold(i128::MIN, |end, &k| end.max(est[k]) + length[k])
        };
        if lct.iter().any(|&end| ect(&|k| lct[k] <= end) > end) {
            return None;
        }
        let precedes = &mut self.precedes[resource];
        for (i, &task) in tasks.iter().enumerate() {
            let is_last = |&&end: &&i128| end < lct[i] && ect(&|k| k == i || lct[k] <= end) > end;
            let edge = lct.iter().filter(is_last).max();
            let cell = |k: usize| [k * tasks.len() + i, i * tasks.len() + k][way];
            for k in (0..tasks.len()).filter(|&k| k != i) {
                let is_detected = est[i] + length[i] > lct[k] - length[k];
                precedes[cell(k)] |= is_detected || edge.is_some_and(|&end| lct[k] <= end);
            }
            self.est[way][task] = est[i].max(ect(&|k| precedes[cell(k)]));
        }
        Some(())
    }
}

/// Machines with sizes on both sides of each limit of the vector code, and this much work in all.
fn shop_with_work(rng: &mut Rng, work: i128) -> Model {
    let sizes: Vec<usize> = match rng.u8(..8) {
        0 | 1 => vec![rng.usize(2..=18)],
        2 | 3 => (0..rng.usize(2..=3)).map(|_| rng.usize(13..=18)).collect(),
        4 => vec![rng.usize(23..=26), rng.usize(2..=34), rng.usize(2..=8)],
        5 => (0..rng.usize(54..=60)).map(|_| rng.usize(2..=3)).collect(),
        _ => (0..rng.usize(6..=18)).map(|_| rng.usize(2..=7)).collect(),
    };
    let mut machines = Vec::from_iter(sizes.iter().enumerate().flat_map(|(m, &n)| vec![m; n]));
    rng.shuffle(&mut machines);
    let mut cuts = Vec::from_iter((1..machines.len()).map(|_| rng.i128(0..=work)).chain([0, work]));
    cuts.sort_unstable();
    let tasks =
        Vec::from_iter(machines.iter().zip(cuts.windows(2)).map(|(&m, c)| (m, c[1] - c[0])));
    let rows = tasks.chunks(rng.usize(1..=2 + sizes.len().min(5) / 2)).map(<[_]>::to_vec);
    let mut model = job_shop(&rows.collect::<Vec<_>>());
    model.jobs.iter_mut().for_each(|job| job.ordered = rng.u8(..4) > 0);
    model
}

fn windows_of(engine: &Engine) -> Vec<[i128; 2]> {
    let window = |task| [engine.state.est(task), engine.state.lst(task)].map(i128::from);
    engine.problem.tasks().map(window).collect()
}

/// A bound that takes a random part of a window, or an open order.
fn next_decision(rng: &mut Rng, engine: &Engine) -> Option<Lit> {
    let (state, orders) = (&engine.state, engine.state.orders());
    if rng.u8(..3) == 0 && orders.pair_count() > 0 {
        let lit = orders.lit(rng.usize(..orders.pair_count()).into());
        return (!state.is_fixed(lit.var)).then(|| if rng.bool() { lit } else { !lit });
    }
    let task = TaskId::new(rng.usize(..engine.problem.task_count()));
    let var = SignedVar::start(task).facing(Direction::of_parity(rng.usize(..2)));
    (!state.is_fixed(var)).then(|| var.at_least(rng.i32(state.lower(var) + 1..=state.upper(var))))
}

#[test]
fn every_instruction_set_reaches_the_fixpoint_of_the_naive_reference() {
    let (mut fixpoints, mut failures) = (0, 0);
    for seed in 0..700 {
        let rng = &mut Rng::with_seed(seed);
        let edge: Time = [40, 150, 1 << 14, 1 << 15, 1 << 15, 1 << 16, MAX_TIME][rng.usize(..7)];
        let horizon = (edge + rng.i32(-3..=2)).min(MAX_TIME);
        let problem = Problem::new(&shop_with_work(rng, horizon.into())).unwrap();
        assert_eq!(problem.horizon, horizon);
        let load = |tasks: &[TaskId]| tasks.iter().map(|&task| problem.durations[task]).sum();
        let least: Time = problem.resources.iter().map(|r| load(&r.tasks)).max().unwrap_or(0);
        let limit = if rng.bool() { horizon } else { least + rng.i32(0..=least / 2) };
        let mut engine = Engine::new(&problem, Rules::default()).unwrap();
        engine.kernel.instruction_set =
            rng.choice(Vec::from_iter(InstructionSet::available())).unwrap();
        if engine.restrict(limit.into()).is_err() {
            continue;
        }
        let mut path = vec![Reference::new(&engine)];
        for _ in 0..16 {
            let found = propagate(&mut engine).is_ok().then(|| windows_of(&engine));
            assert_eq!(found, path.last_mut().unwrap().settle(), "seed {seed}");
            let level = engine.state.level();
            if level > 0 {
                nogoods(rng, &mut engine, found.is_none());
            }
            *(if found.is_some() { &mut fixpoints } else { &mut failures }) += 1;
            if found.is_none() {
                let Some(above) = level.checked_sub(1) else { break };
                engine.backtrack(above);
                path.pop();
            }
            // Several decisions at once, since one alone seldom fails.
            let mut reference = path.last().unwrap().clone();
            engine.state.push_level();
            for _ in 0..rng.usize(1..=2 + problem.task_count() / 2) {
                let Some(lit) = next_decision(rng, &engine) else { continue };
                reference.assume(&engine, lit);
                engine.state.set(lit, Reason::Decision).unwrap();
            }
            path.push(reference);
        }
    }
    assert!(fixpoints > 2000 && failures > 1000, "{fixpoints} and {failures}");
}

#[test]
fn groups_and_single_resources_agree_on_workshops_at_the_limit_of_narrow_lanes() {
    let mut compared = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = random_workshop(rng, 12);
        let factor = LATEST_NARROW / Problem::new(&model).unwrap().horizon.max(1);
        stretch(&mut model, factor.max(1).into());
        let problem = Problem::reaching(&model, LATEST_NARROW).unwrap();
        let Ok(root) = Engine::new(&problem, Rules::default()) else { continue };
        let dive = |mut engine: Engine| {
            let (mut rng, mut path) = (rng.clone(), Vec::new());
            while path.len() < 8 && problem.task_count() > 0 && propagate(&mut engine).is_ok() {
                path.push(windows_of(&engine));
                next_decision(&mut rng, &engine).inspect(|&lit| engine.decide(lit).unwrap());
            }
            path
        };
        let mut singly = root.clone();
        singly.kernel.wakeups = Wakeups::new(&problem, &root.unaries, &[]);
        for resource in root.unaries.indices() {
            singly.kernel.wakeups.sweep_both_ways(resource);
            singly.kernel.wakeups.check_singly(resource);
        }
        let expected = dive(singly);
        for set in InstructionSet::available() {
            let mut engine = root.clone();
            engine.kernel.instruction_set = set;
            assert_eq!(dive(engine), expected, "seed {seed}");
        }
        compared += expected.len() * usize::from(!root.kernel.groups.is_empty());
    }
    assert!(compared > 2000, "{compared}");
}
