//! What the sample loop has to do until the next tick.

use crate::kernel::Duties;
use crate::network::{Lead, LoneSpring};

/// A list whose clone keeps its capacity. Callers stay within that, so the audio thread never allocates.
#[derive(Debug)]
pub struct Short<T>(Vec<T>);

impl<T: Copy> Clone for Short<T> {
    fn clone(&self) -> Self {
        let mut items = Vec::with_capacity(self.0.capacity());
        items.extend(&self.0);
        Self(items)
    }
}

impl<T: Copy + Default> Short<T> {
    pub fn new(room: usize) -> Self {
        Self(Vec::with_capacity(room))
    }

    #[inline(always)]
    pub fn list(&self) -> &[T] {
        &self.0
    }

    #[inline(always)]
    pub fn list_mut(&mut self) -> &mut [T] {
        &mut self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn refill(&mut self, items: impl Iterator<Item = T>) {
        self.0.clear();
        items.for_each(|item| self.0.push(item));
    }

    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    /// Returns the new places.
    pub fn grow(&mut self, by: usize) -> &mut [T] {
        let before = self.0.len();
        self.0.resize(before + by, T::default());
        &mut self.0[before..]
    }
}

#[derive(Debug, Clone)]
pub struct Work {
    /// For each kernel.
    pub duties: Vec<Duties>,
    /// The tables of modes that have work before the links are solved.
    pub foreseeing: Short<usize>,
    /// The kernels that are stepped sample by sample, in their turns, and those that take a run at once.
    pub moving: Short<usize>,
    pub radiating: Short<usize>,
    /// The clusters in which a link acts, and those of them that are solved by themselves.
    pub busy: Short<usize>,
    pub lone: Short<usize>,
    /// Those of them that are just a spring.
    pub springs: Short<LoneSpring>,
    /// For the links of the others, and for those of them that a probe records.
    pub leads: Short<Lead>,
    pub traced: Short<Lead>,
    /// How many strings are engaged, if the kernels can take the plain way.
    pub plain_strings: Option<usize>,
    /// Whether the links' state is in the gangs just now.
    pub is_seated: bool,
    /// Whether a cluster has changed its shape since the seats were booked.
    pub is_reshaped: bool,
}

impl Work {
    pub fn new(kernels: usize, clusters: usize, links: usize) -> Self {
        Self {
            duties: vec![Duties::default(); kernels],
            foreseeing: Short::new(kernels),
            moving: Short::new(kernels),
            radiating: Short::new(kernels),
            busy: Short::new(clusters),
            lone: Short::new(clusters),
            springs: Short::new(clusters),
            leads: Short::new(links),
            traced: Short::new(links),
            plain_strings: None,
            is_seated: false,
            is_reshaped: true,
        }
    }
}
