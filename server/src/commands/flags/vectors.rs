//! The instruction set that the physics runs on.

use clap::Args;
use stickslip_physics::Vectors;

#[derive(Args, Debug, Clone)]
pub struct VectorsArgs {
    /// The instruction set: sse2, avx2 or avx512, or neon on ARM [default: the widest that there is]
    #[arg(long, value_name = "SET", value_parser = available)]
    vectors: Option<Vectors>,
}

impl VectorsArgs {
    /// It must come before any voice is made.
    pub fn choose(&self) {
        self.vectors.map(Vectors::choose);
    }
}

fn available(name: &str) -> Result<Vectors, String> {
    Vectors::available().find(|set| set.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
        let names: Vec<_> = Vectors::available().map(Vectors::name).collect();
        format!("this processor has only {}", names.join(", "))
    })
}
