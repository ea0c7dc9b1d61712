//! A decaying resonator ends in denormal numbers, which some processors handle a hundred times slower.

/// Treats denormals as zero on this thread until it is dropped.
pub struct FlushDenormals(control::Word);

impl FlushDenormals {
    pub fn new() -> Self {
        let saved = control::get();
        control::set(saved | control::FLUSH);
        Self(saved)
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        control::set(self.0);
    }
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    pub type Word = u32;
    /// Flush-to-zero and denormals-are-zero, in MXCSR.
    pub const FLUSH: Word = 1 << 15 | 1 << 6;

    pub fn get() -> Word {
        let mut word = 0;
        // SAFETY: stores four bytes into `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub fn set(word: Word) {
        // SAFETY: the word differs from one that the processor gave only in its handling of denormals.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    pub type Word = u64;
    /// Flush-to-zero, in FPCR.
    pub const FLUSH: Word = 1 << 24;

    pub fn get() -> Word {
        let word;
        // SAFETY: only reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub fn set(word: Word) {
        // SAFETY: the word differs from one that the processor gave only in its handling of denormals.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub type Word = u8;
    pub const FLUSH: Word = 0;

    pub fn get() -> Word {
        0
    }

    pub fn set(_: Word) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn denormals_vanish_only_while_the_guard_lives() {
        let halved = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        let guard = super::FlushDenormals::new();
        assert_eq!(halved(), 0);
        drop(guard);
        assert_ne!(halved(), 0);
    }
}
