//! The mixer, driven by events. This is a binary of its own because it replaces the allocator.

mod allocator;
mod desk;
mod endings;
mod heavy;
mod inputs;
mod limits;
mod notes;
mod promises;
mod sends;
mod stereo;
mod takes;
