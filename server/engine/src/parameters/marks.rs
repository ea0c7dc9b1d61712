//! A list of indices, each at most once, that never grows past its first capacity.

pub struct Marks {
    marked: Vec<bool>,
    list: Vec<usize>,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { marked: vec![false; count], list: Vec::with_capacity(count) }
    }

    pub fn bytes(count: usize) -> usize {
        count * (size_of::<bool>() + size_of::<usize>())
    }

    pub fn mark(&mut self, index: usize) {
        if !std::mem::replace(&mut self.marked[index], true) {
            self.list.push(index);
        }
    }

    /// Removes the index at a place in the list, and moves the last one there.
    pub fn take(&mut self, place: usize) -> usize {
        let index = self.list.swap_remove(place);
        self.marked[index] = false;
        index
    }

    pub fn list(&self) -> &[usize] {
        &self.list
    }
}
