//! Which vector instructions the kernels run on. Every choice gives the same answers.

/// Only [`Instructions::available`] makes one, so holding it proves that the processor has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instructions(Set);

/// An instruction set that the kernels are compiled for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Set {
    /// Plain loops, which the compiler turns into SSE2 or NEON.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
}

impl Instructions {
    /// Those that this processor has, the slowest first.
    pub fn available() -> Vec<Self> {
        let found = [
            Some(Set::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Set::Avx2),
        ];
        found.into_iter().flatten().map(Self).collect()
    }

    /// The fastest, unless `HIDENEST_INSTRUCTIONS` names another that is available.
    pub fn chosen() -> Self {
        let (mut available, wanted) =
            (Self::available(), std::env::var("HIDENEST_INSTRUCTIONS").unwrap_or_default());
        let named =
            available.iter().copied().find(|set| format!("{:?}", set.0).eq_ignore_ascii_case(&wanted));
        named.or(available.pop()).unwrap_or(Self(Set::Portable))
    }

    /// Runs `work`, of which all that is marked `#[inline(always)]` is compiled for these instructions.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        match self.0 {
            Set::Portable => work(),
            // SAFETY: an `Instructions` is only ever made for a set that this processor has.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { with_avx2(work) },
        }
    }

    pub(super) fn set(self) -> Set {
        self.0
    }
}
