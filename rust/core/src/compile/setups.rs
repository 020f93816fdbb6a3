//! The setup times of one machine.

use index_vec::{IndexVec, index_vec};

use crate::model::{Family, MachineId, Model, Setup, Time};

/// The family of what precedes a task on its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Previous {
    /// The task is the machine's first.
    Nothing,
    /// A task, which may have no family.
    Task(Option<Family>),
}

/// A machine's setups of some length. All others take no time.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Setups {
    /// Sorted.
    keys: Vec<u64>,
    times: Vec<Time>,
}

fn key(from: Option<Family>, to: Family) -> u64 {
    from.map_or(0, |from| u64::from(from.raw()) + 1) << 32 | u64::from(to.raw())
}

impl Setups {
    /// Those of each machine, cut to the horizon.
    pub fn of_machines(model: &Model, horizon: Time) -> IndexVec<MachineId, Self> {
        let mut times = index_vec![Vec::new(); model.machines];
        for &Setup { machine, from, to, time } in model.setups() {
            times[machine].push((key(from, to), time.min(horizon.into()) as Time));
        }
        times.into_iter().map(Self::new).collect()
    }

    /// Of two times under one key, the longer holds.
    fn new(mut times: Vec<(u64, Time)>) -> Self {
        times.sort_unstable_by_key(|&(key, time)| (key, -time));
        times.dedup_by_key(|&mut (key, _)| key);
        let (keys, times) = times.into_iter().filter(|&(_, time)| time > 0).unzip();
        Self { keys, times }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The idle time that a task of family `next` needs directly after `previous`.
    #[inline]
    pub fn time(&self, previous: Previous, next: Option<Family>) -> Time {
        let wanted = match (previous, next) {
            (Previous::Task(None), _) | (_, None) => return 0,
            (Previous::Nothing, Some(next)) => key(None, next),
            (Previous::Task(previous), Some(next)) => key(previous, next),
        };
        self.keys.binary_search(&wanted).map_or(0, |index| self.times[index])
    }
}
