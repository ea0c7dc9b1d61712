//! The built daemon, against an emulated Morph on a pseudo-terminal.
#![cfg(target_os = "linux")]

mod faults;
mod playing;
mod release;
mod rig;
mod settings;
mod transcript;

/// A file of the reference material, which is not part of the repository.
fn shared(name: &str) -> String {
    let path = format!("{}/../../shared/morph/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

/// The frames of the six recordings from a real Morph, one after another.
fn recordings() -> Vec<Vec<u8>> {
    let text: Vec<String> = (1..=6).map(|number| shared(&format!("frames/recording-{number}.hex"))).collect();
    text.iter().flat_map(|text| text.lines()).map(hex).collect()
}
