//! The fixpoint of the sweeps, reached on a copy of the windows.
//!
//! A start moves many times on the way to a fixpoint, and every second node fails. A search that
//! needs no reasons, such as depth-first search or shaving, is spared those events: only the
//! outcome goes to the trail, and the counters see one call. This pays only with the loops over the
//! rows unrolled, so there is a kernel for each of a few sizes. With wide lanes, or with more rows,
//! it gained nothing.

use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};

use super::sweep::{Effect, Sink};
use super::{GroupRules, NOWHERE, ranking};
use crate::disjunctive::lanes::{Cell, Cells, InstructionSet, Kernel, Lanes, MOST_CELLS};
use crate::state::{Conflict, LANES, Reason, SignedVar, State, members};

const SIZES: RangeInclusive<usize> = 4..=8;
const CELLS_PER_ROW: usize = LANES / 2;
/// After this many, the bounds may be going round a cycle.
const MOST_SWEEPS_PER_GROUP: usize = 64;

/// The windows of all groups. Each member's two lanes are a cell.
#[derive(Clone, Debug)]
pub(crate) struct UntrailedFixpoint {
    cells: Box<Cells>,
    links: Vec<Links>,
    /// When it gives up. Tests lower it.
    pub most_sweeps: usize,
}

/// Where else the tasks of one group have cells.
#[derive(Clone, Debug)]
struct Links {
    /// By row and place, the cell of the same task on its other resource, or else its own.
    partners: Vec<[Cell; CELLS_PER_ROW]>,
    /// The set of the groups that share a task with it, and itself.
    neighbours: u32,
}

impl UntrailedFixpoint {
    /// `None` unless all groups suit narrow lanes, have the same size, and have 32 rows at most.
    pub fn new(groups: &[GroupRules], state: &State) -> Option<Self> {
        let size = groups.first()?.size();
        let fits = SIZES.contains(&size) && groups.len() * size * CELLS_PER_ROW <= MOST_CELLS;
        if !fits || groups.iter().any(|group| group.size() != size || !group.is_narrow) {
            return None;
        }
        let mut links = Vec::<Links>::new();
        let mut seen: IndexVec<SignedVar, _> = index_vec![None; state.signed_var_count()];
        for (index, group) in groups.iter().enumerate() {
            let partners = vec![[0; CELLS_PER_ROW]; size];
            links.push(Links { partners, neighbours: 1 << index });
            for (row, members) in group.members.iter().enumerate() {
                for place in 0..CELLS_PER_ROW {
                    let mut partner = ((index * size + row) * CELLS_PER_ROW + place) as Cell;
                    if members.offsets.0[2 * place] != NOWHERE
                        && let Some((other, other_row, other_place)) =
                            seen[members.vars[2 * place]].replace((index, row, place))
                    {
                        let theirs: &mut Links = &mut links[other];
                        std::mem::swap(&mut partner, &mut theirs.partners[other_row][other_place]);
                        theirs.neighbours |= 1 << index;
                        links[index].neighbours |= 1 << other;
                    }
                    links[index].partners[row][place] = partner;
                }
            }
        }
        let most_sweeps = MOST_SWEEPS_PER_GROUP * groups.len();
        Some(Self { cells: Box::default(), links, most_sweeps })
    }

    /// Sweeps the set of `waiting` groups and all that they wake, and sets what they find. Gives
    /// the set of those swept, or `None` if it gave up before the fixpoint.
    pub fn run(
        &mut self,
        groups: &mut [GroupRules],
        waiting: u32,
        set: InstructionSet,
        state: &mut State,
    ) -> Result<Option<u32>, Conflict> {
        let size = groups[0].size();
        let work = Work { untrailed: self, groups, waiting, state };
        match size {
            4 => set.run_narrow(Sweeps::<4, 4>(work)),
            5 => set.run_narrow(Sweeps::<5, 5>(work)),
            6 => set.run_narrow(Sweeps::<6, 6>(work)),
            7 => set.run_narrow(Sweeps::<7, 7>(work)),
            8 => set.run_narrow(Sweeps::<4, 8>(work)),
            _ => unreachable!("no kernel has this size"),
        }
    }
}

struct Work<'a> {
    untrailed: &'a mut UntrailedFixpoint,
    groups: &'a mut [GroupRules],
    waiting: u32,
    state: &'a mut State,
}

/// For groups of `SIZE` rows.
struct Sweeps<'a, const TILE: usize, const SIZE: usize>(Work<'a>);

impl<const TILE: usize, const SIZE: usize> Kernel for Sweeps<'_, TILE, SIZE> {
    type Output = Result<Option<u32>, Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Work { untrailed, groups, mut waiting, state } = self.0;
        let UntrailedFixpoint { cells, links, most_sweeps } = untrailed;
        for group in &*groups {
            GroupCells { cells, first_row: group.index * SIZE }.copy::<L, SIZE>(group, state);
        }
        let (mut swept, mut next) = (0, 0);
        for _ in 0..*most_sweeps {
            let later = waiting >> next << next;
            let index = if later != 0 { later } else { waiting }.trailing_zeros() as usize;
            let Some(group) = groups.get_mut(index) else { break };
            let mut own = GroupCells { cells, first_row: index * SIZE };
            state.ticks += group.ticks();
            let effect = own.sweep::<L, TILE, SIZE>(group, &links[index].partners, state);
            if effect.failing != 0 {
                state.fail(Reason::Unexplained)?;
            }
            waiting &= !(1 << index);
            if effect.moved != 0 {
                waiting |= links[index].neighbours;
            }
            (swept, next) = (swept | 1 << index, index + 1);
        }
        for index in members(&[swept]) {
            let (group, first_row) = (&mut groups[index], index * SIZE);
            GroupCells { cells, first_row }.compare::<L, TILE, SIZE>(group, state);
            group.set_orders(state, Reason::Unexplained)?;
            group.set_starts(state, |_| Reason::Unexplained)?;
        }
        Ok((waiting == 0).then_some(swept))
    }
}

/// The cells as one group sees them.
struct GroupCells<'a> {
    cells: &'a mut Cells,
    first_row: usize,
}

impl GroupCells<'_> {
    #[inline(always)]
    fn copy<L: Lanes, const SIZE: usize>(&mut self, group: &GroupRules, state: &State) {
        let (members, bounds) = (&group.members[..SIZE], &state.group_rows(group.index).0[..SIZE]);
        for row in 0..SIZE {
            for first in (0..LANES).step_by(L::WIDTH) {
                let est = members[row].est::<L>(&bounds[row], first);
                est.put(self.cells, self.first_row + row, first);
            }
        }
    }

    #[inline(always)]
    fn sweep<L: Lanes, const TILE: usize, const SIZE: usize>(
        &mut self,
        group: &mut GroupRules,
        partners: &[[Cell; CELLS_PER_ROW]],
        state: &State,
    ) -> Effect {
        let (members, partners) = (&group.members[..SIZE], &partners[..SIZE]);
        let (known, mut effect) = (&state.group_rows(group.index).1[..SIZE], Effect::default());
        let used_lanes = if L::WIDTH == LANES { LANES } else { group.used_lanes() };
        let workspace = &mut *group.workspace;
        for first in (0..used_lanes).step_by(L::WIDTH) {
            for row in 0..SIZE {
                let own = L::take(self.cells, self.first_row + row, first);
                let theirs = L::gather(self.cells, &partners[row][first / 2..]);
                workspace.enter(row, first, &members[row], own.max(theirs));
            }
            workspace.detect::<L, TILE>(known, first, self);
            ranking::sort_unrolled::<L, SIZE>(&mut workspace.ranked, first);
            workspace.push::<L, TILE>(SIZE, first, self, &mut effect);
        }
        effect
    }

    /// Finds the orders and the starts that the cells show and the state does not have yet.
    #[inline(always)]
    fn compare<L: Lanes, const TILE: usize, const SIZE: usize>(
        &self,
        group: &mut GroupRules,
        state: &State,
    ) {
        let used_lanes = group.used_lanes();
        let GroupRules { index, members, workspace, inferences, .. } = group;
        let (bounds, known) = state.group_rows(*index);
        let (members, bounds, known) = (&members[..SIZE], &bounds[..SIZE], &known[..SIZE]);
        inferences.clear();
        for first in (0..used_lanes).step_by(L::WIDTH) {
            for row in 0..SIZE {
                let est = L::take(self.cells, self.first_row + row, first);
                let has_moved = est.above(members[row].est(&bounds[row], first));
                inferences.new_est(row, first, est, has_moved);
                workspace.enter(row, first, &members[row], est);
            }
            workspace.detect::<L, TILE>(known, first, &mut **inferences);
        }
    }
}

impl Sink for GroupCells<'_> {
    /// The windows only shrink, so the last of them show all these orders again.
    #[inline(always)]
    fn new_successors<L: Lanes>(&mut self, _: usize, _: usize, _: L) {}

    #[inline(always)]
    fn new_est<L: Lanes>(&mut self, row: usize, first: usize, est: L, _: L::Mask) {
        est.put(self.cells, self.first_row + row, first);
    }
}
