//! A first-in, first-out queue of small numbers that holds each at most once.

#[derive(Clone, Debug, Default)]
pub(crate) struct Fifo {
    /// Its length is a power of two above the number of items, so the place at `tail` is free.
    ring: Vec<u32>,
    queued: Vec<bool>,
    head: usize,
    tail: usize,
}

impl Fifo {
    pub fn new(items: usize) -> Self {
        let ring = vec![0; (items + 1).next_power_of_two()];
        Self { ring, queued: vec![false; items], head: 0, tail: 0 }
    }

    /// Free of branches, since whether an item is queued cannot be predicted.
    #[inline(always)]
    pub fn push(&mut self, item: usize) {
        let mask = self.ring.len() - 1;
        self.ring[self.tail & mask] = item as u32;
        self.tail += usize::from(!std::mem::replace(&mut self.queued[item], true));
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        if self.head == self.tail {
            return None;
        }
        let item = self.ring[self.head & (self.ring.len() - 1)] as usize;
        self.head += 1;
        self.queued[item] = false;
        Some(item)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.head == self.tail
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
