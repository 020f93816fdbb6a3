//! When a search starts again from the root.

/// A sequence of cutoffs, counted in failures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restarts {
    Never,
    /// `first`, `first * factor`, `first * factor²`, and so on: Walsh's, or fixed with factor 1.
    Geometric {
        first: f64,
        factor: f64,
    },
    /// `unit` times Luby's sequence, as Malapert et al. (2009, §4.3) extend it to any base from 2
    /// on: it repeats `base` times before a term that is `base` times greater.
    Luby {
        unit: f64,
        base: u64,
    },
}

impl Restarts {
    /// The failures allowed in run number `run`, from 0.
    pub(super) fn cutoff(self, run: u64) -> u64 {
        let cutoff = match self {
            Self::Never => return u64::MAX,
            Self::Geometric { first, factor } => first * factor.powf(run as f64),
            Self::Luby { unit, base } => unit * luby(base, run + 1) as f64,
        };
        (cutoff as u64).max(1)
    }
}

/// Term number `place`, from 1.
fn luby(base: u64, mut place: u64) -> u64 {
    loop {
        let (mut term, mut shorter, mut length) = (1, 0, 1);
        while length < place {
            (term, shorter, length) = (term * base, length, length * base + 1);
        }
        if place == length {
            return term;
        }
        place = (place - 1) % shorter + 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cutoffs(restarts: Restarts, count: u64) -> Vec<u64> {
        (0..count).map(|run| restarts.cutoff(run)).collect()
    }

    #[test]
    fn the_sequences_are_the_papers() {
        let luby = |base| Restarts::Luby { unit: 1.0, base };
        assert_eq!(cutoffs(luby(2), 15), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
        assert_eq!(cutoffs(luby(3), 14), [1, 1, 1, 3, 1, 1, 1, 3, 1, 1, 1, 3, 9, 1]);
        let walsh = Restarts::Geometric { first: 9.0, factor: 1.1 };
        assert_eq!(cutoffs(walsh, 5), [9, 9, 10, 11, 13]);
        assert_eq!(cutoffs(Restarts::Geometric { first: 0.1, factor: 1.0 }, 2), [1, 1]);
    }
}
