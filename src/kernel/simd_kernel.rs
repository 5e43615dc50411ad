//! What a back end implements so that batches can hold a query in each lane of its registers.
//! Algorithms use it through [`Simd`](super::simd::Simd).

use core::hint::select_unpredictable;

use bytemuck::Pod;

use super::{Kernel, fill};

/// A number that fits 64 bits, as a batch takes and gives them.
pub trait Word: Copy {
    fn widen(self) -> u64;
    fn narrow(word: u64) -> Self;
}

macro_rules! words {
    ($($type:ty),*) => {$(
        impl Word for $type {
            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }

            #[inline(always)]
            fn narrow(word: u64) -> Self {
                word as Self
            }
        }
    )*};
}
words!(u8, u16, u32, u64, usize);

/// What a lane holds: a `u32` for offsets and ranks inside a layout, or a `u64` for whole positions.
pub trait Element: Word + Pod {}

impl Element for u32 {}
impl Element for u64 {}

/// A kernel whose registers hold lanes of `T`. Arithmetic wraps, comparisons are unsigned, and a
/// shift by the width or more gives 0. A mask has all ones or zero in each lane.
pub trait SimdKernel<T: Element>: Kernel {
    const LANES: usize = size_of::<Self::Register>() / size_of::<T>();
    type Register: Pod;

    fn splat(self, value: T) -> Self::Register;
    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn sub(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// The product of the low 32 bits.
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn bitand(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn bitor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn bitxor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn shl(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn shr(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn simd_eq(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn simd_lt(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn select(
        self,
        mask: Self::Register,
        yes: Self::Register,
        no: Self::Register,
    ) -> Self::Register;
    fn count_ones(self, a: Self::Register) -> Self::Register;
    /// Each lane's top bit.
    fn to_bitmask(self, a: Self::Register) -> u32;

    #[inline(always)]
    fn simd_min(self, a: Self::Register, b: Self::Register) -> Self::Register {
        self.select(self.simd_lt(a, b), a, b)
    }

    /// Moves the lanes that have a bit in `kept` to the front.
    #[inline(always)]
    fn compress(self, a: Self::Register, mut kept: u32) -> Self::Register {
        from_fn::<T, _, _>(
            #[inline(always)]
            |_| {
                let first = kept.trailing_zeros() as usize % Self::LANES;
                kept &= kept.wrapping_sub(1);
                lane::<T>(&a, first)
            },
        )
    }

    /// The low and the high 32 bits of a number for each lane.
    #[inline(always)]
    fn deinterleave(self, numbers: &[usize]) -> [Self::Register; 2] {
        [0, 32].map(|shift| from_fn::<T, _, _>(|lane| (numbers[lane] as u64 >> shift) as u32))
    }

    /// For each lane, the first `FIELDS` little-endian numbers at its offset.
    ///
    /// # Safety
    /// Those must be readable, and take 4, 8 or 16 bytes.
    unsafe fn gather<const FIELDS: usize>(
        self,
        base: *const u8,
        offsets: Self::Register,
    ) -> [Self::Register; FIELDS];

    /// For each lane, the ones in all of its pieces. A piece is 32 bytes at an offset from `base`,
    /// under the mask at an offset from `masks`. There are one or two.
    ///
    /// # Safety
    /// Those bytes and masks must be readable.
    #[inline(always)]
    unsafe fn count_pieces<const PIECES: usize>(
        self,
        base: *const u8,
        masks: *const u8,
        pieces: &[[Self::Register; 2]; PIECES],
    ) -> Self::Register {
        from_fn::<T, _, _>(|index| {
            // SAFETY: the caller's promise.
            let read = |start: *const u8, offsets| unsafe {
                start
                    .add(lane::<T>(offsets, index).widen() as usize)
                    .cast::<[u64; 4]>()
                    .read_unaligned()
            };
            let words = pieces
                .iter()
                .flat_map(|[bytes, mask]| read(base, bytes).into_iter().zip(read(masks, mask)));
            words.map(|(word, mask)| (word & mask).count_ones()).sum::<u32>()
        })
    }
}

/// Lane number `index`, by way of memory: a load costs less than an extraction from a register.
#[inline(always)]
pub(super) fn lane<T: Element>(register: &impl Pod, index: usize) -> T {
    let lanes: &[T] = bytemuck::cast_slice(core::slice::from_ref(register));
    // SAFETY: the pointer comes from a reference.
    if lanes.len() > 1 { unsafe { core::ptr::read_volatile(&lanes[index]) } } else { lanes[0] }
}

#[inline(always)]
pub(super) fn from_fn<T: Element, R: Pod, W: Word>(mut number: impl FnMut(usize) -> W) -> R {
    let mut register = [R::zeroed()];
    for (lane, place) in bytemuck::cast_slice_mut(&mut register).iter_mut().enumerate() {
        *place = T::narrow(number(lane).widen());
    }
    register[0]
}

/// Implements methods of [`SimdKernel`] whose bodies need only the kernel's features. A type that is
/// left out is the register's.
macro_rules! methods {
    ($kernel:ident; $($method:ident($($argument:ident $(: $type:ty)?),*) $(-> $answer:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method($kernel, $($argument: methods!(@type $($type)?)),*) -> methods!(@type $($answer)?) {
            #[allow(unused_unsafe, reason = "some bodies call only safe methods")]
            // SAFETY: the kernel proves the features.
            unsafe { $body }
        }
    )*};
    (@type) => { Self::Register };
    (@type $type:ty) => { $type };
}
#[cfg(x86_kernels)]
pub(super) use methods;

/// A kernel with one lane of 64 bits, so that an algorithm on such lanes needs no scalar twin.
pub trait OneLane: Kernel {}

impl<K: OneLane> SimdKernel<u64> for K {
    type Register = u64;

    methods! {
        self;
        splat(value) = value;
        add(a, b) = a.wrapping_add(b);
        sub(a, b) = a.wrapping_sub(b);
        mul(a, b) = u64::from(a as u32) * u64::from(b as u32);
        bitand(a, b) = a & b;
        bitor(a, b) = a | b;
        bitxor(a, b) = a ^ b;
        shl(a, b) = (a << (b % 64)) & fill(b < 64);
        shr(a, b) = (a >> (b % 64)) & fill(b < 64);
        simd_eq(a, b) = fill(a == b);
        simd_lt(a, b) = fill(a < b);
        select(mask, yes, no) = select_unpredictable(mask != 0, yes, no);
        count_ones(a) = a.count_ones().into();
        to_bitmask(a) -> u32 = (a >> 63) as u32;
    }

    #[inline(always)]
    unsafe fn gather<const FIELDS: usize>(self, base: *const u8, offset: u64) -> [u64; FIELDS] {
        // SAFETY: the caller's promise.
        let mut fields =
            unsafe { base.add(offset as usize).cast::<[u64; FIELDS]>().read_unaligned() };
        for field in &mut fields {
            *field = u64::from_le(*field);
        }
        fields
    }
}
