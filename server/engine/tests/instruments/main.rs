//! The instruments, played as a user would and measured as a listener or a physicist would.
//! `--nocapture` prints the figures that the docs quote.

mod bodies;
mod bowing;
mod extremes;
mod figures;
mod files;
mod ledger;
mod notes;
mod parts;
mod paths;
mod random;
mod slides;
mod support;
mod theory;
mod touch;
