//! The osched solver for shop scheduling.
//!
//! A [`model::Model`] states the problem, and [`solve::solve`] minimises its objectives in their
//! order of priority. [`model::Model::from_json`] reads a model that Python has saved.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use osched_core::model::{Downtime, Job, Mode, Model, Objective, Task};
//! use osched_core::solve::{Options, Status, solve};
//!
//! // Two orders, in minutes. Each is turned on either lathe and then milled.
//! let [lathe, old_lathe, mill] = [0, 1, 2].map(Into::into);
//! let mut model = Model { machines: 3, ..Model::default() };
//! for (turning, milling, due) in [(30, 60, 90), (60, 30, 120)] {
//!     let job = model.jobs.push(Job { due: Some(due), ..Job::new(true) });
//!     let turn = model.tasks.push(Task::new(job, lathe, turning));
//!     model.tasks[turn].modes.push(Mode { machine: old_lathe, duration: 2 * turning });
//!     model.tasks.push(Task::new(job, mill, milling));
//! }
//! model.add(Downtime { machines: vec![mill], stops: vec![(90, 120)] });
//! model.objective = Objective { total_tardiness: 1, ..Objective::NONE };
//! model.secondary_objectives.push(Objective::MAKESPAN);
//!
//! // All these times are multiples of 30, so the solver can count in half hours.
//! let scaled = model.in_steps(0)?;
//! let outcome = solve(&scaled.model, &Options::default(), &mut |_| ControlFlow::Continue(()))?;
//! let best = outcome.schedule.expect("there is a schedule");
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(i128::from(best.cost) * scaled.cost_units[0], 30);
//! assert_eq!(i128::from(best.makespan) * scaled.step, 150);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each module uses only those declared above it.

pub mod model;

pub mod check;

mod compile;

pub mod critical_path;

mod context;

mod state;

mod counters;

mod disjunctive;

mod engine;

mod constraints;

mod search;

mod improve;

mod bound;

pub mod solve;

#[cfg(test)]
mod testing;
