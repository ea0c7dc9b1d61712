//! Sound that goes in: from files, from JACK and from the system's device.

mod files;
mod live;

/// Plays input 1 on the left and input 2 on the right, as they are.
const THROUGH: &str = "bob = { type = 'mass', mass = 1, frequency = 100, loss = 200 }
    one = { type = 'input', on = 'bob' }
    two = { type = 'input', on = 'bob', channel = 2 }
    left = { type = 'pickup', on = 'one', gain = 1, pan = -1 }
    right = { type = 'pickup', on = 'two', gain = 1, pan = 1 }";
const EXAMPLE: &str = include_str!("../../examples/sympathetic-strings.toml");
