//! Vectors of 32-bit lanes, one lane for each query of a batch.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use bytemuck::Pod;

use super::Kernel;
use super::side_mask::{PIECE_BYTES, PIECE_MASKS};

/// The most lanes that a kernel has.
pub const MAX_LANES: usize = 16;

/// A kernel with vectors of 32-bit lanes. Arithmetic wraps, and a shift by 32 or more gives 0.
/// Algorithms use it through [`Lanes`].
pub trait LaneKernel: Kernel {
    const LANES: usize;
    type Raw: Pod;

    fn splat(self, value: u32) -> Self::Raw;
    fn add(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn sub(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn mul(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn bitand(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn bitor(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn bitxor(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn shl(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn shr(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    fn min(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    /// All ones in the lanes that are equal.
    fn equals(self, a: Self::Raw, b: Self::Raw) -> Self::Raw;
    /// `yes` where `mask` is all ones, and `no` where it is zero.
    fn blend(self, mask: Self::Raw, yes: Self::Raw, no: Self::Raw) -> Self::Raw;
    fn count_lanes(self, a: Self::Raw) -> Self::Raw;
    /// Each lane's top bit.
    fn signs(self, a: Self::Raw) -> u32;
    /// Moves the lanes that have a bit in `kept` to the front.
    fn compress(self, a: Self::Raw, kept: u32) -> Self::Raw;
    /// The low and the high halves of `LANES` numbers.
    fn halves(self, numbers: &[usize]) -> [Self::Raw; 2];

    /// For each lane, the `BYTES` bytes (4, 8 or 16) at its offset, as fields of 32 bits.
    ///
    /// # Safety
    /// Those bytes must be readable.
    unsafe fn gather<const BYTES: usize>(
        self,
        base: *const u8,
        offsets: Self::Raw,
    ) -> [Self::Raw; 4];

    /// For each lane, the ones in all of its pieces. A piece is 32 bytes at an offset from `base`,
    /// under the mask at an offset from `masks`. There are one or two.
    ///
    /// # Safety
    /// Those bytes and masks must be readable.
    unsafe fn count_pieces<const PIECES: usize>(
        self,
        base: *const u8,
        masks: *const u8,
        pieces: &[[Self::Raw; 2]; PIECES],
    ) -> Self::Raw;
}

/// Lane number `index`, by way of memory: a load costs less than an extraction from a register.
#[inline(always)]
pub(super) fn lane(raw: &impl Pod, index: usize) -> usize {
    let lane = &bytemuck::cast_slice::<_, u32>(core::slice::from_ref(raw))[index];
    // SAFETY: the pointer comes from a reference.
    unsafe { core::ptr::read_volatile(lane) as usize }
}

/// A number for each query. As a condition, each lane is all ones or zero.
#[derive(Clone, Copy)]
pub struct Lanes<K: LaneKernel> {
    kernel: K,
    raw: K::Raw,
}

/// Lanes, or one number for all of them.
pub trait Operand<K: LaneKernel>: Copy {
    fn raw(self, kernel: K) -> K::Raw;
}

impl<K: LaneKernel> Operand<K> for Lanes<K> {
    #[inline(always)]
    fn raw(self, _: K) -> K::Raw {
        self.raw
    }
}

impl<K: LaneKernel> Operand<K> for u32 {
    #[inline(always)]
    fn raw(self, kernel: K) -> K::Raw {
        kernel.splat(self)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident)*) => {$(
        impl<K: LaneKernel, T: Operand<K>> $operator<T> for Lanes<K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.with(self.kernel.$method(self.raw, other.raw(self.kernel)))
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul BitAnd bitand BitOr bitor BitXor bitxor Shl shl Shr shr);

impl<K: LaneKernel> Not for Lanes<K> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u32::MAX
    }
}

impl<K: LaneKernel> Lanes<K> {
    #[inline(always)]
    fn with(self, raw: K::Raw) -> Self {
        Self { raw, ..self }
    }

    #[inline(always)]
    pub fn kernel(self) -> K {
        self.kernel
    }

    #[inline(always)]
    pub fn splat(kernel: K, value: u32) -> Self {
        Self { kernel, raw: kernel.splat(value) }
    }

    #[inline(always)]
    pub fn zeroed(self) -> Self {
        Self::splat(self.kernel, 0)
    }

    #[inline(always)]
    pub fn load(kernel: K, numbers: &[u32]) -> Self {
        const { assert!(K::LANES * 4 == size_of::<K::Raw>() && K::LANES <= MAX_LANES) };
        let raw = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&numbers[..K::LANES]));
        Self { kernel, raw }
    }

    #[inline(always)]
    pub fn from_fn(kernel: K, number: impl Fn(usize) -> usize) -> Self {
        let mut numbers = [0; MAX_LANES];
        for (lane, place) in numbers[..K::LANES].iter_mut().enumerate() {
            *place = number(lane) as u32;
        }
        Self::load(kernel, &numbers)
    }

    #[inline(always)]
    pub fn store(self, numbers: &mut [u32]) {
        numbers[..K::LANES].copy_from_slice(self.as_slice());
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u32] {
        bytemuck::cast_slice(core::slice::from_ref(&self.raw))
    }

    #[inline(always)]
    pub fn lane(&self, index: usize) -> usize {
        lane(&self.raw, index)
    }

    /// The low and the high halves of the numbers, none more than `limit`.
    #[inline(always)]
    pub fn halves(kernel: K, numbers: &[usize], limit: usize) -> [Self; 2] {
        let [low, high] = kernel.halves(numbers);
        let (low, high) = (Self { kernel, raw: low }, Self { kernel, raw: high });
        let (low_limit, high_limit) = (limit as u32, (limit as u64 >> 32) as u32);
        let is_near = high.min(high_limit).equals(high_limit);
        let capped = high.equals(high_limit).blend(low.min(low_limit), low_limit);
        [is_near.blend(capped, low), high.min(high_limit)]
    }

    /// The low half of a number of two halves, shifted right.
    #[inline(always)]
    pub fn shifted([low, high]: [Self; 2], shift: u32) -> Self {
        (low >> shift) | (high << (32 - shift))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.min(self.raw, other.raw(self.kernel)))
    }

    #[inline(always)]
    pub fn equals(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.equals(self.raw, other.raw(self.kernel)))
    }

    #[inline(always)]
    pub fn at_most(self, other: impl Operand<K>) -> Self {
        self.min(other).equals(self)
    }

    /// The condition that all of `bits` are set.
    #[inline(always)]
    pub fn has(self, bits: impl Operand<K>) -> Self {
        (self & bits).equals(bits)
    }

    #[inline(always)]
    pub fn blend(self, yes: impl Operand<K>, no: impl Operand<K>) -> Self {
        self.with(self.kernel.blend(self.raw, yes.raw(self.kernel), no.raw(self.kernel)))
    }

    #[inline(always)]
    pub fn negated_if(self, condition: Self) -> Self {
        (self ^ condition) - condition
    }

    /// The mask of this many low bits; all ones from 32 on.
    #[inline(always)]
    pub fn low_mask(self) -> Self {
        !(Self::splat(self.kernel, u32::MAX) << self)
    }

    #[inline(always)]
    pub fn count_ones(self) -> Self {
        self.with(self.kernel.count_lanes(self.raw))
    }

    /// A bit for each lane in which the condition holds.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.kernel.signs(self.raw)
    }

    #[inline(always)]
    pub fn compress(self, kept: u32) -> Self {
        self.with(self.kernel.compress(self.raw, kept))
    }

    /// Asks for the line at each of these offsets.
    #[inline(always)]
    pub fn prefetch_in(self, bytes: &[u8]) {
        for index in 0..K::LANES {
            super::prefetch(bytes.as_ptr().wrapping_add(self.lane(index)));
        }
    }

    /// The `BYTES` bytes (4, 8 or 16) at each of these offsets, as fields of 32 bits.
    ///
    /// # Safety
    /// Each offset plus `BYTES` must be at most the length of `bytes`.
    #[inline(always)]
    pub unsafe fn gather_from<const BYTES: usize>(self, bytes: &[u8]) -> [Self; 4] {
        const { assert!(matches!(BYTES, 4 | 8 | 16)) };
        debug_assert!(self.as_slice().iter().all(|&at| at as usize + BYTES <= bytes.len()));
        // SAFETY: the caller keeps each read inside the slice.
        let [a, b, c, d] = unsafe { self.kernel.gather::<BYTES>(bytes.as_ptr(), self.raw) };
        [self.with(a), self.with(b), self.with(c), self.with(d)]
    }

    /// [`Kernel::count_side`] of the `len` bytes, 32 or 64, at each of these offsets. It reads
    /// the far 32 bytes only where the side reaches them.
    ///
    /// # Safety
    /// Each offset plus 64 must be at most the length of `bytes`, and below 2^32.
    #[inline(always)]
    pub unsafe fn count_sides_in(self, bytes: &[u8], len: usize, split: Self, after: Self) -> Self {
        const PIECE_BITS: u32 = PIECE_BYTES as u32 * 8;
        debug_assert!(self.as_slice().iter().all(|&at| at as usize + 64 <= bytes.len()));
        let (base, masks) = (bytes.as_ptr(), PIECE_MASKS.0.as_ptr().cast());
        let mask = |split: Self| (((split + (after & PIECE_BITS)) & 511) << 5).raw;
        const { assert!(size_of_val(&PIECE_MASKS) == 512 << 5) };
        // SAFETY: each piece lies in the 64 bytes at its offset, and each mask in the table.
        self.with(unsafe {
            if len == PIECE_BYTES {
                self.kernel.count_pieces(base, masks, &[[self.raw, mask(split)]])
            } else {
                let low_split = split.min(PIECE_BITS);
                let low = self + (after & low_split.equals(PIECE_BITS) & PIECE_BYTES as u32);
                let high = self + ((after | !low_split.equals(split)) & PIECE_BYTES as u32);
                let pieces = [[low.raw, mask(low_split)], [high.raw, mask(split - low_split)]];
                self.kernel.count_pieces(base, masks, &pieces)
            }
        })
    }
}

/// Implements the methods of [`LaneKernel`] that are one instruction on two vectors.
macro_rules! binary_methods {
    ($($method:ident: $intrinsic:ident),* $(,)?) => {$(
        #[inline(always)]
        fn $method(self, a: Self::Raw, b: Self::Raw) -> Self::Raw {
            // SAFETY: `self` proves the features.
            unsafe { $intrinsic(a, b) }
        }
    )*};
}
pub(super) use binary_methods;
