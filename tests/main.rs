//! The built program, driven from outside.
#![cfg(unix)]

mod concert;
mod demos;
mod devices;
mod fit;
mod floods;
mod inputs;
mod layout;
mod leaving;
mod limits;
mod messages;
mod mixing;
mod output;
mod presets;
mod priority;
mod recording;
mod release;
mod reloading;
mod render;
mod ring;
mod room;
mod scenes;
mod sections;
mod settings;
mod songs;
mod stalls;
mod streams;
mod support;
mod timing;
mod tunings;
mod voices;
mod web;
mod whole_notes;
