//! The engine's domains as a Python dictionary. Long columns go as bytes, which NumPy reads in
//! place.

use osched_core::model::{TaskId, Time, Value};
use osched_core::solve::{Owner, Snapshot};
use pyo3::prelude::*;

#[derive(IntoPyObject)]
pub struct PlainSnapshot {
    est: Vec<u8>,
    lst: Vec<u8>,
    open_pairs: Vec<u8>,
    orders: Vec<u8>,
    holes: Vec<(usize, Time, Time)>,
    /// The task, whether the resource is its job, and the positions.
    positions: Vec<(usize, bool, Vec<usize>)>,
    domains: Vec<Vec<Value>>,
    lower_bound: Time,
}

impl From<Snapshot> for PlainSnapshot {
    fn from(snapshot: Snapshot) -> Self {
        let times =
            |times: &[Time]| times.iter().flat_map(|&t| i64::from(t).to_ne_bytes()).collect();
        let pairs = |pairs: &[[TaskId; 2]]| {
            pairs.iter().flatten().flat_map(|task| i64::from(task.raw()).to_ne_bytes()).collect()
        };
        let positions = snapshot.positions.into_iter();
        Self {
            est: times(&snapshot.est),
            lst: times(&snapshot.lst),
            open_pairs: pairs(&snapshot.open_pairs),
            orders: pairs(&snapshot.orders),
            holes: snapshot
                .holes
                .iter()
                .map(|&(task, from, to)| (task.index(), from, to))
                .collect(),
            positions: positions
                .map(|(task, owner, places)| (task.index(), matches!(owner, Owner::Job(_)), places))
                .collect(),
            domains: snapshot.domains,
            lower_bound: snapshot.lower_bound,
        }
    }
}
