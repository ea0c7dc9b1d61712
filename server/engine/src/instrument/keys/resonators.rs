//! The keys of strings, plates, membranes, tubes and masses.

use super::{Key, REQUIRED, keys};

const SIDE: Key = Key::ratio(REQUIRED, 0.01, 20.0, "m");
const SPACING: Key = Key::ratio(0.02, 1e-4, 10.0, "m");
const LOSS: Key = Key::from_zero(1.0, 1000.0, "1/s").between(0.0, 200.0);
const HIGH_LOSS: Key = Key::from_zero(0.005, 5.0, "m²/s");
const REDUCE: Key = Key::switch(&["auto", "never"]);
const ENDS: &[&str] = &["simply-supported", "clamped"];

keys!(StringKeys {
    length: Key::ratio(REQUIRED, 0.01, 20.0, "m").around(0.125, 2.0), "Changing it keeps the tension, and so moves the pitch";
    frequency: Key::ratio(REQUIRED, 5.0, 10_000.0, "Hz").around(0.5, 4.0), "The pitch at the file's length; it sets the tension";
    stiffness: Key::from_zero(2e11, 1e12, "Pa").live(), "Young's modulus; more stretches the partials apart";
    loss: LOSS, "How fast every partial decays";
    high_loss: HIGH_LOSS.between(0.0, 0.5), "How much faster high partials decay";
    radius: Key::ratio(5e-4, 2e-5, 0.02, "m"), "Of the string's cross-section";
    density: Key::ratio(7850.0, 10.0, 30_000.0, "kg/m³"), "Of the material";
    ends: Key::switch(ENDS), "How the ends are held";
    tuned: Key::switch(&["alone", "attached"]), "Whether `frequency` allows for the pull of its stiffest spring";
    modes: Key::ratio(512.0, 1.0, 4096.0, ""), "The most modes to simulate; those above the audible band are left out";
});

keys!(PlateKeys {
    stiffness: Key::ratio(REQUIRED, 1.0, 1e12, "Pa").around(0.5, 2.0), "Young's modulus";
    loss: LOSS, "How fast every mode decays";
    high_loss: HIGH_LOSS.around(0.5, 2.0), "How much faster high modes decay";
    length: SIDE, "The side along x";
    width: SIDE, "The side along y";
    thickness: Key::ratio(REQUIRED, 1e-5, 0.5, "m"), "Of the plate";
    density: Key::ratio(REQUIRED, 1.0, 30_000.0, "kg/m³"), "Of the material";
    poisson: Key::linear(0.3, 0.0, 0.5, ""), "Poisson's ratio";
    spacing: SPACING, "The grid's spacing, unless stability needs a coarser one";
    edges: Key::switch(ENDS), "How the edge is held";
    reduce: REDUCE, "Whether a few shapes may stand in for the grid, where that is as good and faster";
});

keys!(MembraneKeys {
    speed: Key::ratio(REQUIRED, 1.0, 2000.0, "m/s").around(0.5, 2.0), "The wave speed, which tunes it";
    loss: LOSS, "How fast every mode decays";
    high_loss: HIGH_LOSS.around(0.5, 2.0), "How much faster high modes decay";
    length: SIDE, "The side along x";
    width: SIDE, "The side along y";
    thickness: Key::ratio(REQUIRED, 1e-5, 0.5, "m"), "Of the membrane";
    density: Key::ratio(REQUIRED, 1.0, 30_000.0, "kg/m³"), "Of the material";
    spacing: SPACING, "The grid's spacing, unless stability needs a coarser one";
    reduce: REDUCE, "Whether a few shapes may stand in for the grid, where that is as good and faster";
});

keys!(TubeKeys {
    speed: Key::ratio(343.0, 1.0, 2000.0, "m/s").around(0.5, 1.5), "The wave speed, which tunes it";
    loss: LOSS, "How fast every mode decays at the walls";
    radiation: Key::from_zero(0.001, 1.0, "s/m").around(0.0, 4.0), "How much sound leaves the far end";
    end_stiffness: Key::from_zero(4.0, 1000.0, "1/m").around(0.0, 4.0), "How firmly the air outside holds the far end";
    length: SIDE, "Of the tube";
    area: Key::ratio(REQUIRED, 1e-6, 10.0, "m²"), "Of its cross-section";
    density: Key::ratio(1.225, 0.01, 30_000.0, "kg/m³"), "Of what fills it";
    spacing: Key { default: 0.002, ..SPACING }, "The grid's spacing, unless stability needs a coarser one";
});

keys!(MassKeys {
    mass: Key::ratio(REQUIRED, 1e-6, 1000.0, "kg").around(0.1, 10.0), "The moving mass";
    frequency: Key::from_zero(0.0, 10_000.0, "Hz").between(0.0, 4000.0), "Its own resonance; at 0 it has no spring";
    loss: Key::from_zero(1.0, 1e5, "1/s").between(0.0, 2000.0), "How fast it decays";
});
