//! OSC bytes, patterns, the address vocabulary and the score format.
