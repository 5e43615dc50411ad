//! Vectors of 64-bit lanes, for batches whose numbers are whole positions. The portable kernel has
//! one lane, so an algorithm on them needs no scalar twin.

use core::hint::select_unpredictable;
use core::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use bytemuck::{Pod, Zeroable};

use super::{Kernel, Portable, fill};

pub const MAX_WORDS: usize = 8;

/// A kernel with vectors of 64-bit lanes. Arithmetic wraps, and a shift by 64 or more gives 0.
/// Algorithms use it through [`Words`].
pub trait WordKernel: Kernel {
    const WORDS: usize;
    type Vector: Pod;

    fn repeat(self, value: u64) -> Self::Vector;
    fn plus(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn minus(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The product of the low halves.
    fn times(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn left(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn right(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// All ones in the lanes where `a` is less.
    fn less(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn same(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `yes` where `mask` is all ones, and `no` where it is zero.
    fn choose(self, mask: Self::Vector, yes: Self::Vector, no: Self::Vector) -> Self::Vector;
    fn count_words(self, a: Self::Vector) -> Self::Vector;
    /// Each lane's top bit.
    fn top_bits(self, a: Self::Vector) -> u32;

    /// For each lane, the two words at its offset; the second only if `BYTES` is 16.
    ///
    /// # Safety
    /// `BYTES` bytes, 8 or 16, must be readable at each offset.
    unsafe fn read<const BYTES: usize>(
        self,
        base: *const u8,
        offsets: Self::Vector,
    ) -> [Self::Vector; 2];
}

/// One that can also drop lanes. It has at most [`MAX_WORDS`].
pub trait CompressKernel: WordKernel {
    /// Moves the lanes that have a bit in `kept` to the front.
    fn keep(self, a: Self::Vector, kept: u32) -> Self::Vector;
}

impl CompressKernel for Portable {
    #[inline(always)]
    fn keep(self, a: u64, _: u32) -> u64 {
        a
    }
}

macro_rules! on_one_word {
    ($($method:ident: |$a:ident, $b:ident| $body:expr),*) => {$(
        #[inline(always)]
        fn $method(self, $a: u64, $b: u64) -> u64 {
            $body
        }
    )*};
}

impl WordKernel for Portable {
    const WORDS: usize = 1;
    type Vector = u64;

    on_one_word! {
        plus: |a, b| a.wrapping_add(b),
        minus: |a, b| a.wrapping_sub(b),
        times: |a, b| u64::from(a as u32) * u64::from(b as u32),
        and: |a, b| a & b,
        or: |a, b| a | b,
        xor: |a, b| a ^ b,
        left: |a, b| (a << (b % 64)) & fill(b < 64),
        right: |a, b| (a >> (b % 64)) & fill(b < 64),
        less: |a, b| fill(a < b),
        same: |a, b| fill(a == b)
    }

    #[inline(always)]
    fn repeat(self, value: u64) -> u64 {
        value
    }

    #[inline(always)]
    fn choose(self, mask: u64, yes: u64, no: u64) -> u64 {
        select_unpredictable(mask != 0, yes, no)
    }

    #[inline(always)]
    fn count_words(self, a: u64) -> u64 {
        a.count_ones().into()
    }

    #[inline(always)]
    fn top_bits(self, a: u64) -> u32 {
        (a >> 63) as u32
    }

    #[inline(always)]
    unsafe fn read<const BYTES: usize>(self, base: *const u8, offset: u64) -> [u64; 2] {
        // SAFETY: the caller's promise.
        let word = |skipped: usize| unsafe {
            base.add(offset as usize + skipped).cast::<u64>().read_unaligned()
        };
        [word(0), word(BYTES - 8)].map(u64::from_le)
    }
}

/// Lane number `index`, by way of memory: a load costs less than an extraction from a register.
#[inline(always)]
pub(super) fn word(vector: &impl Pod, index: usize) -> u64 {
    let lanes = bytemuck::cast_slice::<_, u64>(core::slice::from_ref(vector));
    // SAFETY: the pointer comes from a reference.
    if lanes.len() > 1 { unsafe { core::ptr::read_volatile(&lanes[index]) } } else { lanes[0] }
}

/// A number that a lane can hold.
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

/// A number for each query. As a condition, each lane is all ones or zero.
#[derive(Clone, Copy)]
pub struct Words<K: WordKernel> {
    kernel: K,
    vector: K::Vector,
}

/// Words, or one number for all of them.
pub trait Operand<K: WordKernel>: Copy {
    fn vector(self, kernel: K) -> K::Vector;
}

impl<K: WordKernel> Operand<K> for Words<K> {
    #[inline(always)]
    fn vector(self, _: K) -> K::Vector {
        self.vector
    }
}

impl<K: WordKernel> Operand<K> for u64 {
    #[inline(always)]
    fn vector(self, kernel: K) -> K::Vector {
        kernel.repeat(self)
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident: $method:ident),*) => {$(
        impl<K: WordKernel, T: Operand<K>> $operator<T> for Words<K> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: T) -> Self {
                self.with(self.kernel.$method(self.vector, other.vector(self.kernel)))
            }
        }
    )*};
}
operators!(Add add: plus, Sub sub: minus, BitAnd bitand: and, BitOr bitor: or, BitXor bitxor: xor,
    Shl shl: left, Shr shr: right);

impl<K: WordKernel> Not for Words<K> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u64::MAX
    }
}

impl<K: WordKernel> Words<K> {
    #[inline(always)]
    fn with(self, vector: K::Vector) -> Self {
        Self { vector, ..self }
    }

    #[inline(always)]
    pub fn splat(kernel: K, value: u64) -> Self {
        Self { kernel, vector: kernel.repeat(value) }
    }

    #[inline(always)]
    pub fn like(self, value: u64) -> Self {
        Self::splat(self.kernel, value)
    }

    #[inline(always)]
    pub fn from_fn(kernel: K, number: impl Fn(usize) -> u64) -> Self {
        const { assert!(K::WORDS * 8 == size_of::<K::Vector>() && K::WORDS <= 32) };
        let mut vector = [K::Vector::zeroed()];
        for (lane, place) in bytemuck::cast_slice_mut(&mut vector).iter_mut().enumerate() {
            *place = number(lane);
        }
        Self { kernel, vector: vector[0] }
    }

    /// The numbers from `first` on. Zeros fill a last group.
    #[inline(always)]
    pub fn load(kernel: K, numbers: &[impl Word], first: usize) -> Self {
        match numbers.get(first..first + K::WORDS) {
            Some(group) => Self::from_fn(
                kernel,
                #[inline(always)]
                |lane| group[lane].widen(),
            ),
            None => Self::from_fn(
                kernel,
                #[inline(always)]
                |lane| word_or_zero(numbers, first + lane),
            ),
        }
    }

    /// Writes the lanes that have a place, from `first` on.
    #[inline(always)]
    pub fn store<T: Word>(self, numbers: &mut [T], first: usize) {
        match numbers.get_mut(first..first + K::WORDS) {
            Some(group) => group
                .iter_mut()
                .zip(self.as_slice())
                .for_each(|(place, &word)| *place = T::narrow(word)),
            None => store_last(&{ self }.as_slice()[..K::WORDS], numbers, first),
        }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u64] {
        bytemuck::cast_slice(core::slice::from_ref(&self.vector))
    }

    #[inline(always)]
    pub fn lane(&self, index: usize) -> u64 {
        word(&self.vector, index)
    }

    /// The numbers `first`, `first + 1` and so on.
    #[inline(always)]
    pub fn counting(kernel: K, first: usize) -> Self {
        Self::from_fn(
            kernel,
            #[inline(always)]
            |lane| lane as u64,
        ) + first as u64
    }

    /// A bit for each lane of the group at `first` that is among `len` queries.
    #[inline(always)]
    pub fn occupied(first: usize, len: usize) -> u32 {
        (1 << (len - first).min(K::WORDS)) - 1
    }

    /// Replaces the lanes that have a bit in `chosen`, one at a time.
    #[inline(always)]
    pub fn map_chosen(mut self, mut chosen: u32, replace: impl Fn(u64) -> u64) -> Self {
        let lanes: &mut [u64] = bytemuck::cast_slice_mut(core::slice::from_mut(&mut self.vector));
        while chosen != 0 {
            let lane = &mut lanes[chosen.trailing_zeros() as usize % K::WORDS];
            (*lane, chosen) = (replace(*lane), chosen & (chosen - 1));
        }
        self
    }

    /// The product of the low halves.
    #[inline(always)]
    pub fn times(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.times(self.vector, other.vector(self.kernel)))
    }

    #[inline(always)]
    pub fn below(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.less(self.vector, other.vector(self.kernel)))
    }

    #[inline(always)]
    pub fn above(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.less(other.vector(self.kernel), self.vector))
    }

    #[inline(always)]
    pub fn equals(self, other: impl Operand<K>) -> Self {
        self.with(self.kernel.same(self.vector, other.vector(self.kernel)))
    }

    /// The condition that all of `bits` are set.
    #[inline(always)]
    pub fn has(self, bits: u64) -> Self {
        (self & bits).equals(bits)
    }

    #[inline(always)]
    pub fn blend(self, yes: impl Operand<K>, no: impl Operand<K>) -> Self {
        self.with(self.kernel.choose(self.vector, yes.vector(self.kernel), no.vector(self.kernel)))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<K>) -> Self {
        self.below(other).blend(self, other)
    }

    /// The mask of this many low bits; all ones from 64 on.
    #[inline(always)]
    pub fn low_mask(self) -> Self {
        !(self.like(u64::MAX) << self)
    }

    #[inline(always)]
    pub fn count_ones(self) -> Self {
        self.with(self.kernel.count_words(self.vector))
    }

    /// A bit for each lane in which the condition holds.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.kernel.top_bits(self.vector)
    }

    #[inline(always)]
    pub fn compress(self, kept: u32) -> Self
    where
        K: CompressKernel,
    {
        const { assert!(K::WORDS <= MAX_WORDS) };
        self.with(self.kernel.keep(self.vector, kept))
    }

    /// The `BYTES` bytes, 8 or 16, at each of these offsets. One that does not fit is moved back.
    #[inline(always)]
    pub fn gather<const BYTES: usize>(self, bytes: &[u8]) -> [Self; 2] {
        const { assert!(matches!(BYTES, 8 | 16)) };
        let last = bytes.len().checked_sub(BYTES).expect("a table holds one record");
        // SAFETY: no offset is past the last at which the bytes fit.
        let [a, b] =
            unsafe { self.kernel.read::<BYTES>(bytes.as_ptr(), self.min(last as u64).vector) };
        [self.with(a), self.with(b)]
    }

    /// The little-endian word at each of these offsets.
    #[inline(always)]
    pub fn gather_word(self, bytes: &[u8]) -> Self {
        self.gather::<8>(bytes)[0]
    }

    /// Asks for the line at each of these offsets.
    #[inline(always)]
    pub fn prefetch_in(self, bytes: &[u8]) {
        for index in 0..K::WORDS {
            super::prefetch(bytes.as_ptr().wrapping_add(self.lane(index) as usize));
        }
    }
}

#[cold]
#[inline(never)]
fn word_or_zero(numbers: &[impl Word], index: usize) -> u64 {
    numbers.get(index).map_or(0, |number| number.widen())
}

#[cold]
#[inline(never)]
fn store_last<T: Word>(words: &[u64], numbers: &mut [T], first: usize) {
    numbers.iter_mut().skip(first).zip(words).for_each(|(place, &word)| *place = T::narrow(word));
}
