//! What compiling one instrument may take. Both memory and time are estimated, so a file is refused alike on
//! every machine.

use std::cell::{Cell, RefCell};

use crate::document::{Outcome, Value};
use crate::memory::{Memory, Reservation};

/// The effort of working out what a byte holds.
const EFFORT_OF_A_BYTE: u64 = 10;

pub struct Budget {
    reservation: RefCell<Reservation>,
    /// In the physics' unit, which is about 0.3 ns.
    effort_left: Cell<u64>,
}

impl Budget {
    pub fn new(memory: &Memory, effort: u64) -> Self {
        Self { reservation: memory.open().into(), effort_left: effort.into() }
    }

    /// It comes before the bytes are allocated, unless they are few.
    pub fn reserve(&self, bytes: usize, blamed: &Value) -> Outcome {
        self.reservation
            .borrow_mut()
            .grow(bytes)
            .map_err(|shortage| blamed.error(shortage).for_lack_of_memory())?;
        self.spend(EFFORT_OF_A_BYTE * bytes as u64, blamed, "make it smaller")
    }

    /// Gives back bytes that were only needed for a while.
    pub fn release(&self, bytes: usize) {
        self.reservation.borrow_mut().shrink(bytes);
    }

    pub fn spend(&self, effort: u64, blamed: &Value, remedy: &str) -> Outcome {
        let left = self.effort_left.get().checked_sub(effort).ok_or_else(|| {
            blamed.error(format!(
                "the instrument would take too long to build for a live server; {remedy}, or use `render`"
            ))
        })?;
        self.effort_left.set(left);
        Ok(())
    }

    pub fn into_reservation(self) -> Reservation {
        self.reservation.into_inner()
    }
}
