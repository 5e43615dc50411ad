//! A number for each query of a batch, with the operators and the names of `std::simd`. A mask is
//! such numbers too: all ones, which is -1, where a condition holds, and else zero.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use super::side_mask::{PIECE_BYTES, PIECE_MASKS};
pub use super::simd_kernel::{Element, SimdKernel, Word};
use super::simd_kernel::{from_fn, lane};

/// The most lanes in one of a CPU's registers.
pub const MAX_LANES: usize = 16;

#[derive(Clone, Copy)]
pub struct Simd<T: Element, K: SimdKernel<T>> {
    kernel: K,
    register: K::Register,
}

/// A number for each lane, or one for all of them.
pub trait Operand<T: Element, K: SimdKernel<T>>: Copy {
    fn register(self, kernel: K) -> K::Register;
}

impl<T: Element, K: SimdKernel<T>> Operand<T, K> for Simd<T, K> {
    #[inline(always)]
    fn register(self, _: K) -> K::Register {
        self.register
    }
}

impl<T: Element, K: SimdKernel<T>> Operand<T, K> for T {
    #[inline(always)]
    fn register(self, kernel: K) -> K::Register {
        kernel.splat(self)
    }
}

macro_rules! binary {
    ($($(#[$doc:meta])* $public:vis $name:ident $(= $method:ident)?;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        $public fn $name(self, other: impl Operand<T, K>) -> Self {
            self.with(binary!(@method $($method)? $name)(self.kernel, self.register, other.register(self.kernel)))
        }
    )*};
    (@method $method:ident $($name:ident)?) => { K::$method };
}

macro_rules! operators {
    ($([$($parameter:ident)?] $element:ty: $operator:ident $method:ident;)*) => {$(
        impl<$($parameter: Element,)? K: SimdKernel<$element>, O: Operand<$element, K>> $operator<O> for Simd<$element, K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: O) -> Self {
                self.with(self.kernel.$method(self.register, other.register(self.kernel)))
            }
        }
    )*};
}
operators! {
    [T] T: Add add; [T] T: Sub sub; [T] T: BitAnd bitand; [T] T: BitOr bitor; [T] T: BitXor bitxor;
    [T] T: Shl shl; [T] T: Shr shr; [] u32: Mul mul;
}

impl<T: Element, K: SimdKernel<T>> Not for Simd<T, K> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ T::narrow(u64::MAX)
    }
}

/// Making lanes, and reading them.
impl<T: Element, K: SimdKernel<T>> Simd<T, K> {
    #[inline(always)]
    fn with(self, register: K::Register) -> Self {
        Self { register, ..self }
    }

    #[inline(always)]
    pub fn kernel(self) -> K {
        self.kernel
    }

    #[inline(always)]
    pub fn splat(kernel: K, value: T) -> Self {
        Self { kernel, register: kernel.splat(value) }
    }

    #[inline(always)]
    pub fn splat_like(self, value: T) -> Self {
        Self::splat(self.kernel, value)
    }

    #[inline(always)]
    pub fn from_fn<W: Word>(kernel: K, number: impl Fn(usize) -> W) -> Self {
        const { assert!(K::LANES <= u32::BITS as usize, "a bitmask has a bit for each lane") };
        Self { kernel, register: from_fn::<T, _, _>(number) }
    }

    /// The numbers `first`, `first + 1` and so on.
    #[inline(always)]
    pub fn counting(kernel: K, first: usize) -> Self {
        Self::from_fn(
            kernel,
            #[inline(always)]
            |lane| lane,
        ) + T::narrow(first as u64)
    }

    #[inline(always)]
    pub fn from_slice(kernel: K, numbers: &[impl Word]) -> Self {
        let numbers = &numbers[..K::LANES];
        Self::from_fn(
            kernel,
            #[inline(always)]
            |lane| numbers[lane],
        )
    }

    /// The numbers from `first` on. Zeros fill a last group.
    #[inline(always)]
    pub fn load_or_default(kernel: K, numbers: &[impl Word], first: usize) -> Self {
        match numbers.get(first..first + K::LANES) {
            Some(group) => Self::from_slice(kernel, group),
            None => Self { kernel, register: load_last::<T, _>(numbers, first) },
        }
    }

    #[inline(always)]
    pub fn copy_to_slice<W: Word>(self, numbers: &mut [W]) {
        for (lane, place) in numbers[..K::LANES].iter_mut().enumerate() {
            *place = W::narrow(self.as_slice()[lane].widen());
        }
    }

    /// Writes the lanes that have a place, from `first` on.
    #[inline(always)]
    pub fn store_partial(self, numbers: &mut [impl Word], first: usize) {
        match numbers.get_mut(first..first + K::LANES) {
            Some(group) => self.copy_to_slice(group),
            None => store_last({ self }.as_slice(), numbers, first),
        }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        bytemuck::cast_slice(core::slice::from_ref(&self.register))
    }

    #[inline(always)]
    pub fn lane(&self, index: usize) -> usize {
        lane::<T>(&self.register, index).widen() as usize
    }

    /// A bit for each lane of the group at `first` that is among `len` queries.
    #[inline(always)]
    pub fn occupied(first: usize, len: usize) -> u32 {
        (1 << (len - first).min(K::LANES)) - 1
    }

    /// Replaces the lanes that have a bit in `chosen`, given each one's number and value.
    #[inline(always)]
    pub fn map_chosen(mut self, mut chosen: u32, replace: impl Fn(usize, T) -> T) -> Self {
        let lanes: &mut [T] = bytemuck::cast_slice_mut(core::slice::from_mut(&mut self.register));
        while chosen != 0 {
            let lane = chosen.trailing_zeros() as usize % K::LANES;
            (lanes[lane], chosen) = (replace(lane, lanes[lane]), chosen & (chosen - 1));
        }
        self
    }
}

/// Arithmetic, and masks.
impl<T: Element, K: SimdKernel<T>> Simd<T, K> {
    binary! {
        pub simd_min;
        pub simd_eq;
        pub simd_lt;
        /// The product of the low 32 bits.
        pub mul_low_halves = mul;
    }

    #[inline(always)]
    pub fn simd_le(self, other: impl Operand<T, K>) -> Self {
        self.simd_min(other).simd_eq(self)
    }

    #[inline(always)]
    pub fn simd_gt(self, other: impl Operand<T, K>) -> Self {
        self.with(other.register(self.kernel)).simd_lt(self)
    }

    /// The mask of the lanes in which all of `bits` are set.
    #[inline(always)]
    pub fn has(self, bits: T) -> Self {
        (self & bits).simd_eq(bits)
    }

    #[inline(always)]
    pub fn select(self, yes: impl Operand<T, K>, no: impl Operand<T, K>) -> Self {
        let kernel = self.kernel;
        self.with(kernel.select(self.register, yes.register(kernel), no.register(kernel)))
    }

    #[inline(always)]
    pub fn negated_if(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    /// This many low bits; all of them from the width on.
    #[inline(always)]
    pub fn low_mask(self) -> Self {
        !(self.splat_like(T::narrow(u64::MAX)) << self)
    }

    #[inline(always)]
    pub fn count_ones(self) -> Self {
        self.with(self.kernel.count_ones(self.register))
    }

    #[inline(always)]
    pub fn to_bitmask(self) -> u32 {
        self.kernel.to_bitmask(self.register)
    }

    #[inline(always)]
    pub fn compress(self, kept: u32) -> Self {
        const { assert!(K::LANES <= MAX_LANES) };
        self.with(self.kernel.compress(self.register, kept))
    }
}

/// Lanes as offsets into bytes.
impl<T: Element, K: SimdKernel<T>> Simd<T, K> {
    /// Asks for the line at each offset.
    #[inline(always)]
    pub fn prefetch_in(self, bytes: &[u8]) {
        for index in 0..K::LANES {
            super::prefetch(bytes.as_ptr().wrapping_add(self.lane(index)));
        }
    }

    /// The first `FIELDS` little-endian numbers at each offset.
    ///
    /// # Safety
    /// They must lie inside `bytes`.
    #[inline(always)]
    pub unsafe fn gather_unchecked<const FIELDS: usize>(self, bytes: &[u8]) -> [Self; FIELDS] {
        const { assert!(matches!(size_of::<[T; FIELDS]>(), 4 | 8 | 16)) };
        debug_assert!(are_inside(self.as_slice(), size_of::<[T; FIELDS]>(), bytes));
        // SAFETY: the caller keeps each read inside the slice.
        let registers = unsafe { self.kernel.gather::<FIELDS>(bytes.as_ptr(), self.register) };
        let mut fields = [self; FIELDS];
        for (number, field) in fields.iter_mut().enumerate() {
            field.register = registers[number];
        }
        fields
    }
}

impl<K: SimdKernel<u64>> Simd<u64, K> {
    /// `gather_unchecked`, with each offset moved back until its fields fit.
    #[inline(always)]
    pub fn gather_clamped<const FIELDS: usize>(self, bytes: &[u8]) -> [Self; FIELDS] {
        let last = bytes.len().checked_sub(8 * FIELDS).expect("a table holds one record");
        // SAFETY: no offset is past the last at which the fields fit.
        unsafe { self.simd_min(last as u64).gather_unchecked(bytes) }
    }

    #[inline(always)]
    pub fn gather_word(self, bytes: &[u8]) -> Self {
        self.gather_clamped::<1>(bytes)[0]
    }
}

impl<K: SimdKernel<u32>> Simd<u32, K> {
    /// The low and the high halves of the numbers, none more than `limit`.
    #[inline(always)]
    pub fn halves(kernel: K, numbers: &[usize], limit: usize) -> [Self; 2] {
        let [low, high] = kernel.deinterleave(numbers);
        let (low, high) = (Self { kernel, register: low }, Self { kernel, register: high });
        let (low_limit, high_limit) = (limit as u32, (limit as u64 >> 32) as u32);
        let is_near = high.simd_min(high_limit).simd_eq(high_limit);
        let capped = high.simd_eq(high_limit).select(low.simd_min(low_limit), low_limit);
        [is_near.select(capped, low), high.simd_min(high_limit)]
    }

    /// The low half of a number of two halves, shifted right.
    #[inline(always)]
    pub fn shifted([low, high]: [Self; 2], shift: u32) -> Self {
        (low >> shift) | (high << (32 - shift))
    }

    /// [`count_side`](super::Kernel::count_side) of the `len` bytes, 32 or 64, at each of these offsets. It reads
    /// the far 32 bytes only where the side reaches them.
    ///
    /// # Safety
    /// Each offset plus 64 must be at most the length of `bytes`, and below 2^32.
    #[inline(always)]
    pub unsafe fn count_sides_in(self, bytes: &[u8], len: usize, split: Self, after: Self) -> Self {
        const PIECE_BITS: u32 = PIECE_BYTES as u32 * 8;
        debug_assert!(are_inside(self.as_slice(), 64, bytes));
        let (base, masks) = (bytes.as_ptr(), PIECE_MASKS.0.as_ptr().cast());
        let mask = |split: Self| (((split + (after & PIECE_BITS)) & 511) << 5).register;
        const { assert!(size_of_val(&PIECE_MASKS) == 512 << 5) };
        // SAFETY: each piece lies in the 64 bytes at its offset, and each mask in the table.
        self.with(unsafe {
            if len == PIECE_BYTES {
                self.kernel.count_pieces(base, masks, &[[self.register, mask(split)]])
            } else {
                let low_split = split.simd_min(PIECE_BITS);
                let low = self + (after & low_split.simd_eq(PIECE_BITS) & PIECE_BYTES as u32);
                let high = self + ((after | !low_split.simd_eq(split)) & PIECE_BYTES as u32);
                let pieces =
                    [[low.register, mask(low_split)], [high.register, mask(split - low_split)]];
                self.kernel.count_pieces(base, masks, &pieces)
            }
        })
    }
}

#[inline(never)]
fn are_inside(offsets: &[impl Word], len: usize, bytes: &[u8]) -> bool {
    offsets.iter().all(|offset| offset.widen() + len as u64 <= bytes.len() as u64)
}

#[cold]
#[inline(never)]
fn load_last<T: Element, R: bytemuck::Pod>(numbers: &[impl Word], first: usize) -> R {
    from_fn::<T, _, _>(|lane| numbers.get(first + lane).map_or(0, |number| number.widen()))
}

#[cold]
#[inline(never)]
fn store_last<W: Word>(lanes: &[impl Word], numbers: &mut [W], first: usize) {
    numbers
        .iter_mut()
        .skip(first)
        .zip(lanes)
        .for_each(|(place, lane)| *place = W::narrow(lane.widen()));
}
