//! Resonators and interactions, in numbers.
