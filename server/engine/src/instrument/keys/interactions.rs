//! The keys of the parts that touch resonators.

use stickslip_physics::FrictionLaw::{self, ElastoPlastic, Hysteretic, Soft, Stribeck, Thermal};

use super::{Key, REQUIRED, Surface, keys};

/// In the order of the choices of `friction`.
pub const FRICTION_LAWS: [FrictionLaw; 5] = [Soft, ElastoPlastic, Stribeck, Hysteretic, Thermal];

const POSITION: Key = Key::linear(0.125, 0.0, 1.0, "").live().gesture().only(Surface::Line);
const COORDINATE: Key = Key::linear(0.5, 0.0, 1.0, "").live().gesture().only(Surface::Sheet);
const WIDTH: Key = Key::from_zero(0.0, 1.0, "").between(0.0, 0.25);
const EXPONENT: Key = Key::linear(1.0, 1.0, 3.0, "").live();

// Bows, fingers, plucks and hammers all begin with these keys.
keys!(HandKeys {
    position: POSITION, "";
    x: COORDINATE, "";
    y: COORDINATE, "";
    width: WIDTH, "";
    grip: WIDTH, "";
});

keys!(BowKeys {
    position: POSITION, "Where it rubs, as a share of the length";
    x: COORDINATE, "Where it rubs, as a share of the side along x";
    y: COORDINATE, "Where it rubs, as a share of the side along y";
    width: WIDTH, "The width of the hair, as a share of the length; 0 is a point";
    force: Key::from_zero(0.0, 200.0, "N").between(0.0, 20.0).grip(), "How hard it presses; 0 is lifted";
    velocity: Key::linear(0.0, -10.0, 10.0, "m/s").between(-1.0, 1.0).gesture(), "How fast it moves";
    friction: Key::switch(&["soft", "elasto-plastic", "stribeck", "hysteretic", "thermal"]).live(), "The friction law";
    static_friction: Key::linear(0.8, 0.05, 2.0, "").live(), "The grip while sticking; the soft law's is always 1";
    sliding_friction: Key::linear(0.3, 0.01, 2.0, "").live(), "The grip in fast slipping; the soft law has none";
    stribeck_velocity: Key::ratio(0.1, 1e-4, 2.0, "m/s").live(), "The slip over which the grip falls";
    viscosity: Key::from_zero(0.0, 100.0, "kg/s").between(0.0, 10.0), "Drag in proportion to the slip";
    bristle_stiffness: Key::ratio(1e4, 10.0, 1e8, "N/m").around(0.1, 100.0), "Of the elasto-plastic law's bristles";
    bristle_damping: Key::from_zero(0.1, 100.0, "kg/s").between(0.0, 10.0), "Of the elasto-plastic law's bristles";
    cooling: Key::ratio(1e-4, 1e-5, 0.01, "s").live(), "The time constant of the thermal law's rosin";
    noise: Key::from_zero(0.0, 1.0, "").between(0.0, 0.5), "Roughness, as a share of the force";
    grain: Key::from_zero(0.0, 0.01, "m").between(0.0, 0.001), "Its size: faster bowing makes brighter noise; 0 is white";
});

keys!(FingerKeys {
    position: Key { default: 0.5, ..POSITION }, "Where it touches, as a share of the length";
    x: COORDINATE, "Where it touches, as a share of the side along x";
    y: COORDINATE, "Where it touches, as a share of the side along y";
    width: WIDTH, "Its width, as a share of the length; 0 is a point";
    pressure: Key::linear(0.0, 0.0, 1.0, "").live().grip(), "0 is lifted; the mass model gives harmonics near 0.2 and stops at 1";
    model: Key::switch(&["damper", "mass"]).live(), "A plain dashpot, or a fingertip that can stop the string";
    damping: Key::from_zero(1.0, 1000.0, "kg/s").around(0.0, 10.0), "At full pressure";
    stiffness: Key::ratio(2e6, 100.0, 1e9, "N/m").around(0.01, 10.0), "The mass model's hold at full pressure";
    mass: Key::ratio(0.01, 1e-4, 1.0, "kg").around(0.1, 10.0), "The mass model's fingertip";
});

keys!(StrikeKeys {
    position: POSITION, "Where it strikes, as a share of the length";
    x: COORDINATE, "Where it strikes, as a share of the side along x";
    y: COORDINATE, "Where it strikes, as a share of the side along y";
    width: Key { default: 0.02, ..WIDTH }, "Its width, as a share of the length; wider is duller";
    force: Key::from_zero(1.0, 10_000.0, "N").between(0.0, 20.0).gesture(), "The peak force of the last strike, or of a pad's next";
    duration: Key::ratio(0.002, 1e-4, 0.1, "s").live(), "How long the force lasts";
});

keys!(SpringKeys {
    stiffness: Key::from_zero(REQUIRED, 1e12, "N/m").around(0.0, 10.0), "The force for a metre of stretch, raised to the exponent";
    exponent: EXPONENT, "Above 1 it hardens as it stretches";
    cubic: Key::from_zero(0.0, 1e15, "N/m³").around(0.0, 10.0), "A further force, with the cube of the stretch";
    damping: Key::from_zero(0.0, 1000.0, "kg/s").between(0.0, 10.0), "A dashpot beside the spring";
});

keys!(CollisionKeys {
    stiffness: Key::from_zero(REQUIRED, 1e14, "N/m").around(0.0, 100.0), "The force for a metre of overlap, raised to the exponent";
    exponent: EXPONENT, "Above 1 it hardens as it is pressed";
    gap: Key::from_zero(0.0, 0.1, "m").between(0.0, 0.001), "The distance between the two at rest";
    rule: Key::switch(&["conserving", "non-iterative"]).live(), "How the force is found; the non-iterative rule can pull";
});

keys!(PickupKeys {
    gain: Key::from_zero(REQUIRED, 1e8, "1/m").around(0.0, 4.0), "Output for a metre of displacement";
    width: Key::from_zero(0.0, 1.0, ""), "The width that it averages over, as a share of the length";
});
