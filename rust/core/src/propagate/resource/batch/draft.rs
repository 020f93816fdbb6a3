//! The fixpoint of the sweeps, reached on a copy of the windows.
//!
//! A start moves many times on the way to a fixpoint, and every second node fails. A search that
//! needs no reasons is spared those events: only the outcome goes to the trail. This pays only with
//! the loops over the rows unrolled, so there is a kernel for each of a few sizes.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};

use super::sweep::{Effect, Sink};
use super::{BatchRules, NOWHERE, ranking};
use crate::context::Ticks;
use crate::propagate::lanes::{Cell, Cells, InstructionSet, Kernel, Lanes, MOST_CELLS};
use crate::state::{Conflict, LANES, Reason, SignedVar, State, members};

const SIZES: RangeInclusive<usize> = 4..=8;
const CELLS_PER_ROW: usize = LANES / 2;
/// After this many, the bounds may be going round a cycle.
const MOST_SWEEPS_PER_BATCH: usize = 64;

/// The windows of all batches. Each member's two lanes are a cell.
#[derive(Clone, Debug)]
pub(in crate::propagate) struct Draft {
    cells: Box<Cells>,
    sections: Vec<Section>,
    /// That of every batch.
    size: usize,
    /// When it gives up. Tests lower it.
    pub most_sweeps: usize,
}

/// One batch's part of the draft.
#[derive(Clone, Debug)]
struct Section {
    first_row: usize,
    /// By row and place, the cell of the same task on its other resource, or else its own.
    twins: Vec<[Cell; CELLS_PER_ROW]>,
    /// The set of the batches that share a task with it, and itself.
    neighbours: u32,
}

impl Draft {
    /// `None` unless all batches suit narrow lanes, have the same one of those sizes, and fit.
    pub fn new(batches: &[BatchRules], state: &State) -> Option<Self> {
        let size = batches.first()?.size();
        let fits = SIZES.contains(&size) && batches.len() * size * CELLS_PER_ROW <= MOST_CELLS;
        if !fits || batches.iter().any(|batch| batch.size() != size || !batch.is_narrow) {
            return None;
        }
        let (mut sections, mut cells) = (Vec::<Section>::new(), 0);
        let mut seen: IndexVec<SignedVar, _> = index_vec![None; state.signed_var_count()];
        for (index, batch) in batches.iter().enumerate() {
            let twins = vec![[0; CELLS_PER_ROW]; size];
            sections.push(Section { first_row: index * size, twins, neighbours: 1 << index });
            for (row, members) in batch.members.iter().enumerate() {
                for place in 0..CELLS_PER_ROW {
                    let mut twin = cells as Cell;
                    if members.offsets.0[2 * place] != NOWHERE
                        && let Some((other, other_row, other_place)) =
                            seen[members.vars[2 * place]].replace((index, row, place))
                    {
                        let theirs: &mut Section = &mut sections[other];
                        std::mem::swap(&mut twin, &mut theirs.twins[other_row][other_place]);
                        theirs.neighbours |= 1 << index;
                        sections[index].neighbours |= 1 << other;
                    }
                    sections[index].twins[row][place] = twin;
                    cells += 1;
                }
            }
        }
        Some(Self {
            cells: Box::default(),
            sections,
            size,
            most_sweeps: MOST_SWEEPS_PER_BATCH * batches.len(),
        })
    }

    /// Sweeps the set of `waiting` batches and all that they wake, and sets what they find. Gives
    /// the set of those swept, or `None` if it gave up before the fixpoint.
    pub fn settle(
        &mut self,
        batches: &mut [BatchRules],
        waiting: u32,
        set: InstructionSet,
        (state, ticks): (&mut State, &mut Ticks),
    ) -> Result<Option<u32>, Conflict> {
        let size = self.size;
        let work = Work { draft: self, batches, waiting, state, ticks };
        match size {
            4 => set.run_narrow(Settling::<4, 4>(work)),
            5 => set.run_narrow(Settling::<5, 5>(work)),
            6 => set.run_narrow(Settling::<6, 6>(work)),
            7 => set.run_narrow(Settling::<7, 7>(work)),
            8 => set.run_narrow(Settling::<4, 8>(work)),
            _ => unreachable!("no draft has this size"),
        }
    }
}

struct Work<'a> {
    draft: &'a mut Draft,
    batches: &'a mut [BatchRules],
    waiting: u32,
    state: &'a mut State,
    ticks: &'a mut Ticks,
}

/// For batches of `SIZE` rows.
struct Settling<'a, const GROUP: usize, const SIZE: usize>(Work<'a>);

impl<const GROUP: usize, const SIZE: usize> Kernel for Settling<'_, GROUP, SIZE> {
    type Output = Result<Option<u32>, Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Work { draft, batches, mut waiting, state, ticks } = self.0;
        let Draft { cells, sections, most_sweeps, .. } = draft;
        for (batch, section) in batches.iter().zip(&*sections) {
            Page { cells, first_row: section.first_row }.copy::<L, SIZE>(batch, state);
        }
        let (mut swept, mut next) = (0, 0);
        for _ in 0..*most_sweeps {
            let later = waiting >> next << next;
            let index = if later != 0 { later } else { waiting }.trailing_zeros() as usize;
            let Some(batch) = batches.get_mut(index) else { break };
            let mut page = Page { cells, first_row: sections[index].first_row };
            *ticks += batch.ticks();
            let effect = page.sweep::<L, GROUP, SIZE>(batch, &sections[index].twins, state);
            if effect.failing != 0 {
                state.fail(Reason::Drafted)?;
            }
            waiting &= !(1 << index);
            if effect.moved != 0 {
                waiting |= sections[index].neighbours;
            }
            (swept, next) = (swept | 1 << index, index + 1);
        }
        for index in members(&[swept]) {
            let (batch, first_row) = (&mut batches[index], sections[index].first_row);
            Page { cells, first_row }.compare::<L, GROUP, SIZE>(batch, state);
            batch.set_orders(state, Reason::Drafted)?;
            batch.set_starts(state, |_| Reason::Drafted)?;
        }
        Ok((waiting == 0).then_some(swept))
    }
}

/// The draft as one batch sees it.
struct Page<'a> {
    cells: &'a mut Cells,
    first_row: usize,
}

impl Page<'_> {
    #[inline(always)]
    fn copy<L: Lanes, const SIZE: usize>(&mut self, batch: &BatchRules, state: &State) {
        let (members, bounds) = (&batch.members[..SIZE], &state.batch_rows(batch.index).0[..SIZE]);
        for row in 0..SIZE {
            for first in (0..LANES).step_by(L::WIDTH) {
                members[row].est::<L>(&bounds[row], first).put(
                    self.cells,
                    self.first_row + row,
                    first,
                );
            }
        }
    }

    #[inline(always)]
    fn sweep<L: Lanes, const GROUP: usize, const SIZE: usize>(
        &mut self,
        batch: &mut BatchRules,
        twins: &[[Cell; CELLS_PER_ROW]],
        state: &State,
    ) -> Effect {
        let (members, twins) = (&batch.members[..SIZE], &twins[..SIZE]);
        let (known, mut effect) = (&state.batch_rows(batch.index).1[..SIZE], Effect::default());
        let used_lanes = if L::WIDTH == LANES { LANES } else { batch.used_lanes };
        let sheet = &mut *batch.sheet;
        for first in (0..used_lanes).step_by(L::WIDTH) {
            for row in 0..SIZE {
                let own = L::take(self.cells, self.first_row + row, first);
                let theirs = L::gather(self.cells, &twins[row][first / 2..]);
                sheet.enter(row, first, &members[row], own.max(theirs));
            }
            sheet.detect::<L, GROUP>(known, first, self);
            ranking::sort_unrolled::<L, SIZE>(&mut sheet.ranked, first);
            sheet.push::<L, GROUP>(SIZE, first, self, &mut effect);
        }
        effect
    }

    /// Finds the orders that the draft's windows show, and the starts in which it is ahead.
    #[inline(always)]
    fn compare<L: Lanes, const GROUP: usize, const SIZE: usize>(
        &self,
        batch: &mut BatchRules,
        state: &State,
    ) {
        let BatchRules { index, used_lanes, members, sheet, findings, .. } = batch;
        let (bounds, known) = state.batch_rows(*index);
        let (members, bounds, known) = (&members[..SIZE], &bounds[..SIZE], &known[..SIZE]);
        findings.clear();
        for first in (0..*used_lanes).step_by(L::WIDTH) {
            for row in 0..SIZE {
                let est = L::take(self.cells, self.first_row + row, first);
                findings.new_est(row, first, est, est.above(members[row].est(&bounds[row], first)));
                sheet.enter(row, first, &members[row], est);
            }
            sheet.detect::<L, GROUP>(known, first, &mut **findings);
        }
    }
}

impl Sink for Page<'_> {
    /// The windows only shrink, so the last of them show all these orders again.
    #[inline(always)]
    fn new_successors<L: Lanes>(&mut self, _: usize, _: usize, _: L) {}

    #[inline(always)]
    fn new_est<L: Lanes>(&mut self, row: usize, first: usize, est: L, _: L::Mask) {
        est.put(self.cells, self.first_row + row, first);
    }
}
