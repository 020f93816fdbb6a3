//! Shortens the schedules of plain shops: tabu search with relinking, and packing on open shops.

use std::borrow::Cow;

use super::flexible::on_first_machines;
use super::graph::Choices;
use super::network::Network;
use super::packing::Packing;
use super::relinking::Relinking;
use crate::model::{Problem, Shop};
use crate::run::{Run, Ticks};

/// On an open shop, packing works alone for this long,
const HEAD_START: Ticks = 300_000;
/// and then this many times as long as the tabu search.
const PACKING_SHARE: Ticks = 7;

/// A resumable search for shorter schedules. The same seed and slices give the same run.
#[derive(Debug)]
pub struct Sequencer<'a> {
    relinking: Relinking<'a>,
    packing: Option<Packing<'a>>,
    relinking_ticks: Ticks,
    packing_ticks: Ticks,
}

impl<'a> Sequencer<'a> {
    /// Prepares a search, in linear time. There is none for a shop with deadlines, with a cycle of
    /// arcs (as any maximum lag makes), with nothing to sequence, or with any feature of a workshop
    /// but a choice of machines.
    pub fn new(shop: &'a Shop, problem: &'a Problem, seed: u64) -> Option<Self> {
        if problem.deadlines.iter().any(|&deadline| deadline < problem.horizon) {
            return None;
        }
        let (plain, choices) = match problem.workshop {
            None => (Cow::Borrowed(problem), Choices::new()),
            Some(_) => on_first_machines(shop, problem.horizon).map(|(p, c)| (Cow::Owned(p), c))?,
        };
        let network = Network::new(&plain).filter(|network| network.left_out.is_empty())?;
        (!plain.resources.is_empty()).then(|| Self {
            packing: Packing::new(problem, &network, seed),
            relinking: Relinking::new(shop, plain, network, choices, seed),
            relinking_ticks: 0,
            packing_ticks: 0,
        })
    }

    /// Works for about `ticks`. The tabu search takes up any better schedule that the run has.
    pub fn advance(&mut self, run: &mut dyn Run, ticks: Ticks) {
        let began = run.spent();
        match &mut self.packing {
            Some(packing)
                if self.packing_ticks <= PACKING_SHARE * self.relinking_ticks + HEAD_START =>
            {
                packing.advance(run, ticks);
                self.packing_ticks += run.spent() - began;
            }
            _ => {
                self.relinking.advance(run, ticks);
                self.relinking_ticks += run.spent() - began;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::improve::lpt;
    use crate::model::{Cost, Schedule, Time, check};
    use crate::run::LocalRun;
    use crate::testing::{brute_force, random_plain_shop, random_shop};

    /// Keeps every offer, better or not.
    struct Recorder {
        run: LocalRun,
        offers: Vec<(Ticks, Schedule)>,
    }

    impl Run for Recorder {
        fn spend(&mut self, ticks: Ticks) {
            self.run.spend(ticks);
        }
        fn spent(&self) -> Ticks {
            self.run.spent()
        }
        fn is_over(&self) -> bool {
            self.run.is_over()
        }
        fn limit(&self) -> Cost {
            self.run.limit()
        }
        fn lower_bound(&self) -> Cost {
            self.run.lower_bound()
        }
        fn best(&self) -> Option<Arc<Schedule>> {
            self.run.best()
        }
        fn offer(&mut self, schedule: Schedule) {
            self.offers.push((self.spent(), schedule.clone()));
            self.run.offer(schedule);
        }
        fn raise_bound(&mut self, bound: Cost) {
            self.run.raise_bound(bound);
        }
    }

    /// Searches down to `bound`, on odd seeds with a schedule to adopt.
    fn search(shop: &Shop, seed: u64, bound: Time, budget: Ticks) -> Option<Recorder> {
        let problem = Problem::new(shop).unwrap();
        let mut search = Sequencer::new(shop, &problem, seed)?;
        let mut run = Recorder { run: LocalRun::new(problem.horizon, budget), offers: Vec::new() };
        run.raise_bound(bound.into());
        if seed % 2 == 1 && shop.is_plain() {
            lpt(&problem, &mut run);
        }
        while !run.is_over() {
            search.advance(&mut run, 5_000);
        }
        Some(run)
    }

    #[test]
    fn every_offer_is_feasible() {
        let mut offers = 0;
        for seed in 0..4000 {
            let mut rng = Rng::with_seed(seed);
            let mut shop = random_shop(&mut rng, 4 + seed as usize % 37);
            for task in shop.tasks.iter_mut().filter(|task| seed % 3 == 0 && task.duration > 0) {
                let others = (0..shop.machines).filter(|&other| task.machine != other);
                task.alternatives.extend(others.map(|other| (other.into(), rng.i64(1..20))));
            }
            for (_, schedule) in search(&shop, seed, 0, 60_000).iter().flat_map(|run| &run.offers) {
                assert_eq!(check(&shop, schedule), Ok(()), "seed {seed}");
                offers += 1;
            }
        }
        assert!(offers > 2000);
    }

    #[test]
    fn small_job_shops_and_open_shops_reach_their_optimum() {
        for seed in 0..200 {
            let (size, ordered) = if seed < 100 { ((5, 4), true) } else { ((3, 3), false) };
            let shop = random_plain_shop(&mut Rng::with_seed(seed), size, 20, ordered);
            let optimum = brute_force(&Problem::new(&shop).unwrap()).unwrap();
            let run = search(&shop, seed, optimum, 5_000_000).unwrap();
            assert_eq!(run.best().unwrap().makespan, optimum, "seed {seed}");
        }
    }

    #[test]
    fn the_seed_decides_the_run() {
        for ordered in [true, false] {
            let shop = random_plain_shop(&mut Rng::with_seed(0), (9, 9), 99, ordered);
            let offers = |seed| search(&shop, seed, 0, 1_000_000).unwrap().offers;
            assert_eq!(offers(2), offers(2));
            assert_ne!(offers(2), offers(4));
        }
    }
}
