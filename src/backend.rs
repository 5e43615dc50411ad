//! Which kernels this CPU can run, and the jump to the chosen ones.

use alloc::vec::Vec;
use core::fmt;

use crate::Error;

/// A set of kernels. Every back end gives the same answers from the same bytes.
///
/// ```
/// use rank_select::{Backend, presets::BchK64H32};
///
/// let vector = BchK64H32::from_words(&[0b101], 3)?;
/// for backend in Backend::available() {
///     assert_eq!(vector.clone().with_backend(backend)?.rank1(3), 2);
/// }
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any CPU.
    Portable,
    /// x86-64 with POPCNT.
    Popcnt,
    /// x86-64 with AVX2, BMI1 and BMI2.
    Avx2,
    /// x86-64 with AVX-512 F, BW, VL, VBMI2 and VPOPCNTDQ.
    Avx512,
    /// Little-endian aarch64.
    Neon,
}

impl Backend {
    const ALL: [Self; 5] = [Self::Portable, Self::Popcnt, Self::Avx2, Self::Avx512, Self::Neon];

    /// The back ends that this CPU runs. The last is the one that a new structure gets.
    pub fn available() -> Vec<Self> {
        Self::ALL.into_iter().filter(|backend| backend.runs_on(has_feature)).collect()
    }

    const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Popcnt => "popcnt",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    /// The features that this back end adds to the one it builds on, with those they imply.
    fn requirements(self) -> (Option<Self>, &'static [&'static str]) {
        match self {
            Self::Portable => (None, &[]),
            Self::Popcnt => (None, &["popcnt"]),
            Self::Avx2 => (
                Some(Self::Popcnt),
                &["sse3", "ssse3", "sse4.1", "sse4.2", "avx", "avx2", "bmi1", "bmi2"],
            ),
            Self::Avx512 => (
                Some(Self::Avx2),
                &[
                    "fma",
                    "f16c",
                    "avx512f",
                    "avx512bw",
                    "avx512vl",
                    "avx512vbmi2",
                    "avx512vpopcntdq",
                ],
            ),
            Self::Neon => (None, &["neon"]),
        }
    }

    fn runs_on(self, has: impl Fn(&str) -> bool + Copy) -> bool {
        let (base, features) = self.requirements();
        base.is_none_or(|base| base.runs_on(has)) && features.iter().all(|feature| has(feature))
    }

    fn best_on(has: impl Fn(&str) -> bool + Copy) -> Self {
        Self::ALL.into_iter().rfind(|backend| backend.runs_on(has)).unwrap_or(Self::Portable)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Takes the name that it displays as, in any letter case, whether this CPU runs it or not.
impl core::str::FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|backend| backend.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::invalid(format_args!("unknown back end `{name}`; the back ends are {names}"))
        })
    }
}

#[cfg(x86_kernels)]
fn has_feature(feature: &str) -> bool {
    macro_rules! detect {
        ($($name:tt)*) => {
            match feature {
                $($name => {
                    cpufeatures::new!(detector, $name);
                    detector::get()
                })*
                _ => false,
            }
        };
    }
    detect!("popcnt" "sse3" "ssse3" "sse4.1" "sse4.2" "avx" "avx2" "bmi1" "bmi2" "fma" "f16c"
        "avx512f" "avx512bw" "avx512vl" "avx512vbmi2" "avx512vpopcntdq")
}

#[cfg(not(x86_kernels))]
fn has_feature(feature: &str) -> bool {
    feature == "neon" && cfg!(neon_kernels)
}

/// AMD before Zen 3 (family 0x19), and Hygon's Zen 1 parts, run `pdep` in microcode.
#[cfg(any(x86_kernels, test))]
fn pdep_is_slow(vendor: &[u8], signature: u32) -> bool {
    let family = ((signature >> 8) & 0xf) + ((signature >> 20) & 0xff);
    matches!(vendor, b"AuthenticAMD" | b"HygonGenuine") && family < 0x19
}

/// `cpuid` traps in a virtual machine, so this asks once.
#[cfg(x86_kernels)]
fn choose_pdep() {
    use core::arch::x86_64::__cpuid;
    use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

    static CHOSEN: AtomicBool = AtomicBool::new(false);
    if !CHOSEN.load(Relaxed) {
        #[allow(unused_unsafe, reason = "`__cpuid` is unsafe in the oldest supported Rust")]
        // SAFETY: every x86-64 CPU has `cpuid`.
        let (id, signature) = unsafe { (__cpuid(0), __cpuid(1).eax) };
        let slow = pdep_is_slow(bytemuck::bytes_of(&[id.ebx, id.edx, id.ecx]), signature);
        crate::kernel::avx2::set_fast_pdep(!slow);
        CHOSEN.store(true, Relaxed);
    }
}

/// A back end that this CPU is known to run.
#[derive(Clone, Copy)]
pub struct Cpu(Backend);

impl Cpu {
    /// It asks for the features once, since that takes longer than opening a small structure.
    pub fn best() -> Self {
        use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
        static BEST: AtomicUsize = AtomicUsize::new(usize::MAX);
        Self::checked(Backend::ALL.get(BEST.load(Relaxed)).copied().unwrap_or_else(|| {
            let best = Backend::best_on(has_feature);
            BEST.store(Backend::ALL.iter().take_while(|&&other| other != best).count(), Relaxed);
            best
        }))
    }

    pub fn new(backend: Backend) -> Result<Self, Error> {
        match backend.runs_on(has_feature) {
            true => Ok(Self::checked(backend)),
            false => Err(Error::UnsupportedBackend(backend)),
        }
    }

    fn checked(backend: Backend) -> Self {
        #[cfg(x86_kernels)]
        choose_pdep();
        Self(backend)
    }

    #[inline(always)]
    pub fn backend(self) -> Backend {
        self.0
    }

    /// Whether it has all that another x86-64 back end needs. Each builds on the one before.
    #[cfg(x86_kernels)]
    #[inline(always)]
    pub fn includes(self, backend: Backend) -> bool {
        const { assert!((Backend::Popcnt as u8) < Backend::Avx2 as u8) };
        const { assert!((Backend::Avx2 as u8) < Backend::Avx512 as u8) };
        self.0 as u8 >= backend as u8
    }
}

/// `dispatch!(cpu, [Avx512, Avx2], |kernel| body)` compiles the body once for each of those
/// x86-64 kernels, and runs the first that `cpu` includes. Every other CPU gets the portable or the
/// NEON kernel, unless `else other` follows. Whatever the body calls with the kernel must be
/// `#[inline(always)]`.
///
/// With `for Layout` before the list, a layout whose constants are given at run time gets only
/// AVX2's copy of those, since its speed is promised to nobody.
macro_rules! dispatch {
    ($cpu:expr, for $layout:ty, $names:tt, |$kernel:ident| $body:expr) => {
        if const { <$layout as $crate::layout::Layout>::FIXED.is_some() } {
            $crate::backend::dispatch!($cpu, $names, |$kernel| $body)
        } else {
            $crate::backend::dispatch!($cpu, [Avx2], |$kernel| $body)
        }
    };
    ($cpu:expr, [$($name:ident),*], |$kernel:ident| $body:expr) => {
        $crate::backend::dispatch!($cpu, [$($name),*], |$kernel| $body, else match $crate::backend::Cpu::backend($cpu) {
            #[cfg(neon_kernels)]
            $crate::Backend::Neon => $crate::backend::dispatch!(@run $crate::kernel::Neon, $kernel, $body),
            _ => $crate::kernel::outlined(move || $crate::backend::dispatch!(@run $crate::kernel::Portable, $kernel, $body)),
        })
    };
    ($cpu:expr, [$($name:ident),*], |$kernel:ident| $body:expr, else $other:expr) => {
        match $cpu {
            $(
                #[cfg(x86_kernels)]
                cpu if cpu.includes($crate::backend::dispatch!(@needs $name)) => {
                    // SAFETY: a `Cpu` holds only a back end whose every feature was detected.
                    $crate::backend::dispatch!(@run unsafe { $crate::kernel::$name::new_unchecked() }, $kernel, $body)
                }
            )*
            _ => $other,
        }
    };
    (@needs InlineAvx2) => { $crate::Backend::Avx2 };
    (@needs Shallow) => { $crate::Backend::Avx2 };
    (@needs $name:ident) => { $crate::Backend::$name };
    (@run $value:expr, $kernel:ident, $body:expr) => {{
        let $kernel = $value;
        $crate::kernel::Kernel::run($kernel, #[inline(always)] move || $body)
    }};
}
pub(crate) use dispatch;

#[cfg(test)]
mod tests {
    use super::*;

    const HASWELL: &str = "popcnt sse3 ssse3 sse4.1 sse4.2 avx avx2 bmi1 bmi2";
    const SKYLAKE_X: &str = "fma f16c avx512f avx512bw avx512vl";

    fn best(features: &[&str]) -> Backend {
        Backend::best_on(|feature| features.iter().any(|set| set.split(' ').any(|f| f == feature)))
    }

    #[test]
    fn the_choice_follows_the_features() {
        assert_eq!(best(&[]), Backend::Portable);
        assert_eq!(best(&["popcnt sse3 ssse3 sse4.1 sse4.2 avx"]), Backend::Popcnt);
        assert_eq!(best(&[HASWELL]), Backend::Avx2);
        assert_eq!(best(&[HASWELL, SKYLAKE_X, "avx512vbmi2"]), Backend::Avx2);
        assert_eq!(best(&[HASWELL, SKYLAKE_X, "avx512vpopcntdq"]), Backend::Avx2);
        assert_eq!(best(&[HASWELL, SKYLAKE_X, "avx512vpopcntdq avx512vbmi2"]), Backend::Avx512);
        assert_eq!(best(&["neon"]), Backend::Neon);
    }

    #[test]
    fn each_missing_feature_rules_out_its_back_ends() {
        let without = |missing: &str| Backend::best_on(|f| f != missing && f != "neon");
        for feature in HASWELL.split(' ') {
            let expected = if feature == "popcnt" { Backend::Portable } else { Backend::Popcnt };
            assert_eq!(without(feature), expected, "{feature}");
        }
        for feature in SKYLAKE_X.split(' ') {
            assert_eq!(without(feature), Backend::Avx2, "{feature}");
        }
    }

    #[test]
    fn pdep_is_avoided_before_zen_3() {
        assert!(pdep_is_slow(b"AuthenticAMD", 0x0066_0f01), "Excavator");
        assert!(pdep_is_slow(b"AuthenticAMD", 0x0083_0f10), "Zen 2");
        assert!(pdep_is_slow(b"HygonGenuine", 0x0090_0f01), "Dhyana");
        assert!(!pdep_is_slow(b"AuthenticAMD", 0x00a0_0f11), "Zen 3");
        assert!(!pdep_is_slow(b"GenuineIntel", 0x0003_06c3), "Haswell");
    }
}
