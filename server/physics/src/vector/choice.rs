//! Which instruction set the tuned path uses.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// An instruction set. Each rounds its sums in its own order, so their sounds differ in the last bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vectors {
    /// What every processor of the architecture has: SSE2 on x86-64, and NEON on 64-bit ARM.
    Baseline,
    /// With FMA.
    Avx2,
    Avx512,
}

/// The place in `Vectors::ALL` of the one in use, or none before the first use.
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

impl Vectors {
    const ALL: [Self; 3] = [Self::Baseline, Self::Avx2, Self::Avx512];

    /// Those that this processor has, from the narrowest.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|set| set.is_here())
    }

    /// The widest, unless another has been chosen.
    #[inline]
    pub fn current() -> Self {
        Self::ALL.get(usize::from(CHOSEN.load(Relaxed))).copied().unwrap_or_else(Self::choose_the_widest)
    }

    #[cold]
    fn choose_the_widest() -> Self {
        let widest = Self::available().last().unwrap_or(Self::Baseline);
        widest.choose();
        widest
    }

    /// Has the whole process use this one, if the processor has it. Call it before any voice is made.
    pub fn choose(self) -> bool {
        if self.is_here() {
            CHOSEN.store(self as u8, Relaxed);
        }
        self.is_here()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline if cfg!(target_arch = "x86_64") => "sse2",
            Self::Baseline if cfg!(target_arch = "aarch64") => "neon",
            Self::Baseline => "plain",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn is_here(self) -> bool {
        match self {
            Self::Baseline => true,
            Self::Avx2 => fearless_simd::Level::new().as_avx2().is_some(),
            Self::Avx512 => sets::Avx512::is_here(),
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_here(self) -> bool {
        self == Self::Baseline
    }
}

/// The types behind each of the [`Vectors`], for `vectorised!` alone.
pub mod sets {
    #[cfg(target_arch = "x86_64")]
    pub use crate::vector::avx512::Avx512;
    use crate::vector::portable::{Least, Portable};

    #[cfg(target_arch = "x86_64")]
    pub type Avx2 = Portable<fearless_simd::Avx2>;
    pub type Baseline = Portable<Least>;
}

/// Runs `$work`, compiled for the current instruction set, which it can name as `$isa`.
macro_rules! vectorised {
    (@on $set:ident, $($isa:ident)?, $work:expr) => {{
        $(type $isa = $crate::vector::sets::$set;)?
        <$crate::vector::sets::$set as $crate::vector::Isa>::run(#[inline(always)] || $work)
    }};
    ($($isa:ident)? => $work:expr) => {
        match $crate::vector::Vectors::current() {
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Vectors::Avx512 => $crate::vector::vectorised!(@on Avx512, $($isa)?, $work),
            #[cfg(target_arch = "x86_64")]
            $crate::vector::Vectors::Avx2 => $crate::vector::vectorised!(@on Avx2, $($isa)?, $work),
            _ => $crate::vector::vectorised!(@on Baseline, $($isa)?, $work),
        }
    };
}
pub(crate) use vectorised;
