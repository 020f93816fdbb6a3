//! How long the work of a shop takes.

use index_vec::{IndexVec, index_vec};

use crate::model::{JobId, MachineId, Model, Precedence, Shifts, Wide};

/// No chain of tasks, setups and lags is longer, if no machine stops.
pub(super) fn total(model: &Model) -> Wide {
    let setup = model.setups().map(|setup| setup.time).max().unwrap_or(0);
    let idle = setup + model.longest_delay();
    let tasks = model.tasks.iter().map(|task| task.greatest_duration() + idle);
    let lag = |link: Precedence| link.min_lag.max(0) - link.max_lag.unwrap_or(0).min(0);
    tasks.chain(model.precedences().into_iter().map(lag)).sum()
}

/// A guess at a time by which a good schedule ends: twice the greatest load of a machine and the
/// longest job, both spread over the shifts, after the last release.
pub(super) fn generous_end(model: &Model) -> Wide {
    let mut slowdowns: IndexVec<MachineId, f64> = index_vec![1.0; model.machines];
    for hours in model.working_hours() {
        let share = |shifts: &Shifts| {
            let lengths = shifts.hours.iter().map(|(start, end)| (end - start) as f64);
            lengths.sum::<f64>() / shifts.period as f64
        };
        let share = hours.shifts.iter().map(share).sum::<f64>().min(1.0);
        hours.machines.iter().for_each(|&machine| slowdowns[machine] = 1.0 / share);
    }
    let mut loads: IndexVec<MachineId, f64> = index_vec![0.0; model.machines];
    let mut lengths: IndexVec<JobId, f64> = index_vec![0.0; model.jobs.len()];
    for task in &model.tasks {
        let duration = task.least_duration() as f64;
        let machines: Vec<_> = task.allowed_modes().map(|mode| mode.machine).collect();
        for choices in [&machines, task.allowed_operators()] {
            let speed: f64 = choices.iter().map(|&machine| 1.0 / slowdowns[machine]).sum();
            choices.iter().for_each(|&machine| loads[machine] += duration / speed);
        }
        let slowdown = machines.iter().map(|&machine| slowdowns[machine]).fold(f64::MAX, f64::min);
        lengths[task.job] += duration * slowdown;
    }
    let greatest = |times: &[f64]| times.iter().copied().fold(0.0, f64::max);
    let release = model.windows().map(|window| window.release).max().unwrap_or(0);
    let period = model.shifts().map(|shifts| shifts.period).max().unwrap_or(0);
    let busy = 2.0 * (greatest(&loads.raw) + greatest(&lengths.raw));
    (busy as Wide).saturating_add(release + period)
}
