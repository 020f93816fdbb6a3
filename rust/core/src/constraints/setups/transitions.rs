//! The transition times of one resource: the least time from one member's end to another's start.
//!
//! Setups need not obey the triangle inequality, so a transition time is the shortest way between
//! the two families through any other tasks.

use itertools::Itertools;

use super::tours::Tours;
use crate::compile::{Owner, Previous, Resource, Setups, Workshop};
use crate::context::Ticks;
use crate::disjunctive::lanes::WIDEST;
use crate::model::{TaskId, Time};

/// With more families on a machine, a cheaper and weaker bound stands in for the shortest ways.
const MOST_FOR_SHORTEST_PATHS: usize = 150;

#[derive(Debug)]
pub(super) struct Transitions {
    pub stride: usize,
    /// By direction, earlier member and later member.
    pub least: [Vec<Time>; 2],
    /// Each member's least start.
    pub initial: Vec<Time>,
    /// The setups that exceed their transition times, with the members before, if any, and after.
    pub direct: Vec<(Option<u16>, u16, Time)>,
    pub tours: Option<Tours>,
}

/// By class, with a last row for the start of time: the least idle and busy time up to each class.
fn shortest_ways(mut ways: Vec<Vec<Time>>, durations: &[Time]) -> Vec<Vec<Time>> {
    let shorten = |row: &mut [Time], first_leg: Time, onward: &[Time]| {
        row.iter_mut()
            .zip(onward)
            .for_each(|(way, &on)| *way = first_leg.saturating_add(on).min(*way));
    };
    let classes = 0..durations.len();
    if durations.len() <= MOST_FOR_SHORTEST_PATHS {
        for via in classes {
            let onward = ways[via].clone();
            for row in &mut ways {
                let through = row[via] + durations[via];
                shorten(row, through, &onward);
            }
        }
        return ways;
    }
    let entries = classes.clone().map(|to| classes.clone().map(|from| ways[from][to]).min());
    let entries: Vec<Time> = entries.flatten().collect();
    for row in &mut ways {
        let exit =
            row.iter().zip(durations).map(|(way, duration)| way + duration).min().unwrap_or(0);
        shorten(row, exit, &entries);
    }
    ways
}

impl Transitions {
    /// `None` if the resource's own rules cover it.
    pub fn new(workshop: &Workshop, resource: &Resource) -> Option<Self> {
        let setups = match resource.owner {
            Owner::Machine(machine) => &workshop.setups[machine],
            Owner::Job(_) => &Setups::default(),
        };
        if setups.is_empty() && !resource.intervals.iter().any(|interval| interval.is_elastic) {
            return None;
        }
        let family =
            |&task: &TaskId| workshop.operations[task].family.filter(|_| !setups.is_empty());
        let families = resource.tasks.iter().map(family).sorted().dedup().collect_vec();
        let class = |task| families.partition_point(|&other| other < family(task));
        let classes: Vec<usize> = resource.tasks.iter().map(class).collect();
        let mut durations = vec![Time::MAX; families.len()];
        for (&class, interval) in classes.iter().zip(&resource.intervals) {
            durations[class] = durations[class].min(interval.duration);
        }
        let rows = families.iter().map(|&family| Previous::Task(family)).chain([Previous::Nothing]);
        let exact: Vec<Vec<Time>> =
            rows.map(|from| families.iter().map(|&to| setups.time(from, to)).collect()).collect();
        let ways = shortest_ways(exact.clone(), &durations);

        let (size, stride) = (classes.len(), classes.len().next_multiple_of(WIDEST));
        let mut own = Self {
            stride,
            least: [vec![0; size * stride], vec![0; size * stride]],
            initial: classes.iter().map(|&class| ways[families.len()][class]).collect(),
            direct: Vec::new(),
            tours: Tours::new(&classes, &shortest_ways(exact.clone(), &vec![0; families.len()])),
        };
        for (later, &to) in classes.iter().enumerate() {
            for earlier in (0..=size).filter(|&earlier| earlier != later) {
                let from = classes.get(earlier).copied().unwrap_or(families.len());
                if earlier < size {
                    own.least[0][earlier * stride + later] = ways[from][to];
                    own.least[1][later * stride + earlier] = ways[from][to];
                }
                if exact[from][to] > ways[from][to] {
                    let earlier = (earlier < size).then_some(earlier as u16);
                    own.direct.push((earlier, later as u16, exact[from][to]));
                }
            }
        }
        Some(own)
    }

    /// The effort of a pass.
    pub fn ticks(&self) -> Ticks {
        let size = self.initial.len();
        let tours = self.tours.as_ref().map_or(0, |_| size * size / 3);
        (20 + 8 * size + size * size.div_ceil(8) + tours + self.direct.len() / 2) as Ticks
    }
}
