//! Proves that some literals cannot all hold, by code that shares nothing with the rules.

use std::collections::HashMap;

use super::root_end;
use crate::engine::Engine;
use crate::model::TaskId;
use crate::state::{Lit, Reason, SignedVar};

/// A task that the literals name, with its earliest and latest start.
#[derive(Clone, Copy)]
struct Named {
    task: TaskId,
    starts: [i64; 2],
    duration: i64,
}

/// Whether the problem and the root's bounds leave no schedule that obeys the nogood.
///
/// It tries every sequence of the named tasks on each resource, and then longest paths, which
/// between them cover every rule. A stored clause was checked when it came.
pub(super) fn is_refuted(engine: &Engine, reason: Reason, nogood: &[Lit]) -> bool {
    if let Reason::Clause(clause) = reason {
        let (state, root) = (&engine.state, root_end(&engine.state));
        let is_denied = |&lit: &Lit| {
            let Lit { var, bound } = !lit;
            state.lower_before(var, root).0 >= bound
                || nogood.iter().any(|other| other.var == var && other.bound >= bound)
        };
        return engine.clauses.lits(clause).iter().all(is_denied);
    }
    let (mut named, mut orders) = (Vec::<Named>::new(), Vec::new());
    let place = |named: &mut Vec<Named>, task| {
        named.iter().position(|other| other.task == task).unwrap_or_else(|| {
            named.push(at_root(engine, task));
            named.len() - 1
        })
    };
    for &lit in nogood {
        let is_upper = lit.var.index() % 2 == 1;
        match engine.ordered_tasks(lit) {
            Some(_) if lit.bound + i32::from(is_upper) < 1 => {}
            Some((a, b)) => orders.push([a, b].map(|task| place(&mut named, task))),
            None => {
                let index = place(&mut named, TaskId::new(lit.var.index() / 2));
                let ([est, lst], bound) = (&mut named[index].starts, i64::from(lit.bound));
                (*est, *lst) =
                    if is_upper { (*est, (*lst).min(-bound)) } else { ((*est).max(bound), *lst) };
            }
        }
    }
    let has_no_sequence = |tasks: &[TaskId]| {
        let members = (0..named.len()).filter(|&index| tasks.contains(&named[index].task));
        let set = members.fold(0, |set, index| set | 1 << index);
        !can_run(&named, &orders, (set, i64::MIN), &mut HashMap::new())
    };
    let resources = engine.problem.resources.iter();
    let mut shared = resources.filter(|own| named.iter().all(|n| own.tasks.contains(&n.task)));
    shared.any(|resource| has_no_sequence(&resource.tasks))
        || has_no_starts(engine, &named, &orders)
}

fn at_root(engine: &Engine, task: TaskId) -> Named {
    let (state, start) = (&engine.state, SignedVar::start(task));
    let lower = |var| i64::from(state.lower_before(var, root_end(state)).0);
    let duration = engine.problem.durations[task].into();
    Named { task, starts: [lower(start), -lower(-start)], duration }
}

/// Whether the set can run from `now` on. `failures` has the earliest time at which each could not.
fn can_run(
    named: &[Named],
    orders: &[[usize; 2]],
    (set, now): (u64, i64),
    failures: &mut HashMap<u64, i64>,
) -> bool {
    let members = || (0..named.len()).filter(|index| set >> index & 1 == 1);
    if set == 0 {
        return true;
    }
    let from = members().map(|index| named[index].starts[0].max(now)).min().unwrap();
    let by = members().map(|index| named[index].starts[1] + named[index].duration).max().unwrap();
    let load: i64 = members().map(|index| named[index].duration).sum();
    if from + load > by || failures.get(&set).is_some_and(|&time| time <= now) {
        return false;
    }
    let can = members().any(|first| {
        let Named { starts: [est, lst], duration, .. } = named[first];
        est.max(now) <= lst
            && !orders.iter().any(|&[a, b]| b == first && set >> a & 1 == 1)
            && can_run(named, orders, (set ^ 1 << first, est.max(now) + duration), failures)
    });
    failures.insert(set, now);
    can
}

/// Whether the arcs and the orders push a task out of its window, or go round a cycle.
fn has_no_starts(engine: &Engine, named: &[Named], orders: &[[usize; 2]]) -> bool {
    let problem = engine.problem;
    let mut starts: Vec<_> = problem.tasks().map(|task| at_root(engine, task).starts).collect();
    named.iter().for_each(|named| starts[named.task.index()] = named.starts);
    let implied = orders.iter().map(|&[a, b]| (named[a].task, named[b].task, named[a].duration));
    let arcs = problem.arcs.iter().map(|arc| (arc.from, arc.to, arc.lag.into())).chain(implied);
    for _ in 0..=starts.len() {
        let mut has_moved = false;
        for (from, to, lag) in arcs.clone() {
            let reach = starts[from.index()][0] + lag;
            has_moved |= reach > starts[to.index()][0];
            starts[to.index()][0] = starts[to.index()][0].max(reach);
        }
        if starts.iter().any(|[est, lst]| est > lst) {
            return true;
        }
        if !has_moved {
            return false;
        }
    }
    true
}
