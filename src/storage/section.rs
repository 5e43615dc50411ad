//! Immutable bytes, shared or borrowed, and the two ways that queries read them.

use alloc::sync::Arc;
use core::hash::{Hash, Hasher};
use core::ops::{Deref, Range};
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::NonNull;

use bytemuck::Pod;

use super::{Buffer, Reader};
use crate::kernel::simd::{Simd, SimdKernel};
use crate::{Error, kernel};

/// What keeps a section's bytes alive.
pub trait Owner: Send + Sync + 'static {
    fn bytes(&self) -> &[u8];

    /// Hears that about so many scattered reads are coming, or with `usize::MAX` that every byte will
    /// be read. A mapped file can then be fetched in large pieces.
    fn expect_reads(&self, _reads: usize) {}
}

struct InMemory<T>(T);

impl<T: AsRef<[u8]> + Send + Sync + 'static> Owner for InMemory<T> {
    fn bytes(&self) -> &[u8] {
        self.0.as_ref()
    }
}

/// A buffer lies in it directly, which spares a small structure an allocation.
enum Keeper {
    Buffer(Buffer),
    Other(Arc<dyn Owner>),
}

/// Cloning shares the bytes.
#[derive(Clone)]
pub struct Section {
    bytes: NonNull<[u8]>,
    /// `None` if the bytes are borrowed, or if there are none.
    owner: Option<Arc<Keeper>>,
}

// SAFETY: a section is a shared borrow of bytes, whose owner is `Send` and `Sync`.
unsafe impl Send for Section {}
// SAFETY: as for `Send`.
unsafe impl Sync for Section {}
impl UnwindSafe for Section {}
impl RefUnwindSafe for Section {}

impl Section {
    pub fn new(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self::owned_by(Arc::new(InMemory(owner)))
    }

    pub fn owned_by(owner: Arc<dyn Owner>) -> Self {
        Self::kept_by(Keeper::Other(owner))
    }

    #[inline]
    pub(super) fn of_buffer(buffer: Buffer) -> Self {
        match buffer.is_empty() {
            true => Self { bytes: NonNull::from(&[][..]), owner: None },
            false => Self::kept_by(Keeper::Buffer(buffer)),
        }
    }

    #[inline]
    fn kept_by(keeper: Keeper) -> Self {
        let keeper = Arc::new(keeper);
        let bytes = NonNull::from(match &*keeper {
            Keeper::Buffer(buffer) => &buffer[..],
            Keeper::Other(owner) => owner.bytes(),
        });
        Self { bytes, owner: Some(keeper) }
    }

    /// See [`Owner::expect_reads`].
    pub fn expect_reads(&self, reads: usize) {
        if let Some(Keeper::Other(owner)) = self.owner.as_deref() {
            owner.expect_reads(reads);
        }
    }

    /// The bytes, for work that reads all of them.
    pub fn whole(&self) -> &[u8] {
        self.expect_reads(usize::MAX);
        self
    }

    /// # Safety
    /// The section, and each clone or slice of it, must not be read after `bytes` is gone.
    pub unsafe fn borrowed(bytes: &[u8]) -> Self {
        Self { bytes: NonNull::from(bytes), owner: None }
    }

    pub fn is_borrowed(&self) -> bool {
        self.owner.is_none() && !self.is_empty()
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        Self { bytes: NonNull::from(&self[range]), owner: self.owner.clone() }
    }

    /// # Safety
    /// `offset + len` must be at most the section's length.
    #[inline(always)]
    pub unsafe fn slice_unchecked(&self, offset: usize, len: usize) -> &[u8] {
        debug_assert!(offset + len <= self.len());
        // SAFETY: the caller keeps the range inside the section.
        unsafe { core::slice::from_raw_parts(self.as_ptr().add(offset), len) }
    }

    /// `len` bytes, at most 8, as a little-endian number.
    ///
    /// # Safety
    /// `offset + len` must be at most the section's length.
    #[inline(always)]
    pub unsafe fn read_unchecked(&self, offset: usize, len: usize) -> u64 {
        // SAFETY: the caller keeps the range inside the section.
        unsafe {
            match len {
                2 => u16::from_le(self.item(offset, 0)) as u64,
                4 => u32::from_le(self.item(offset, 0)) as u64,
                8 => u64::from_le(self.item(offset, 0)),
                _ => self
                    .slice_unchecked(offset, len)
                    .iter()
                    .rfold(0, |number, &byte| (number << 8) | u64::from(byte)),
            }
        }
    }

    /// Item number `index` of an array that starts at `offset`, in the file's byte order.
    ///
    /// # Safety
    /// The item must lie inside the section.
    #[inline(always)]
    pub unsafe fn item<T: Pod>(&self, offset: usize, index: usize) -> T {
        // Unlike `read_unaligned`, a read of this is no chain of calls in a debug build.
        #[repr(C, packed)]
        struct Unaligned<T>(T);

        debug_assert!(offset + (index + 1) * size_of::<T>() <= self.bytes.len());
        // SAFETY: the caller keeps the item inside the section, and any bytes are a `T`.
        unsafe {
            (*((self.bytes.as_ptr() as *const u8).add(offset) as *const Unaligned<T>).add(index)).0
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, offset: usize) {
        kernel::prefetch(self.as_ptr().wrapping_add(offset));
    }

    #[inline(always)]
    pub fn prefetch_near(&self, offset: usize) {
        kernel::prefetch_near(self.as_ptr().wrapping_add(offset));
    }

    /// Asks for every line of a range whose length is a constant.
    #[inline(always)]
    pub fn prefetch_range(&self, offset: usize, len: usize) {
        in_each_line(offset, len, |offset| self.prefetch(offset));
    }

    #[inline(always)]
    pub fn prefetch_range_near(&self, offset: usize, len: usize) {
        in_each_line(offset, len, |offset| self.prefetch_near(offset));
    }
}

#[inline(always)]
fn in_each_line(offset: usize, len: usize, visit: impl Fn(usize)) {
    if cfg!(unoptimised) {
        return;
    }
    for line in 0..len.div_ceil(kernel::LINE_BYTES) {
        visit(offset.wrapping_add(line * kernel::LINE_BYTES));
    }
    visit(offset.wrapping_add(len - 1));
}

impl Deref for Section {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: the bytes were borrowed from `owner`, which has since been neither moved,
        // dropped nor borrowed mutably; or the caller of `borrowed` has promised that they live.
        unsafe { self.bytes.as_ref() }
    }
}

impl PartialEq for Section {
    fn eq(&self, other: &Self) -> bool {
        self.whole() == other.whole()
    }
}

impl Eq for Section {}

impl Hash for Section {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.whole().hash(state)
    }
}

/// A section that is read at offsets that came from a file. Each read is moved back inside it.
///
/// The encoder pads such a section, so that an honest offset is never moved.
#[derive(Clone)]
pub struct Clamped {
    section: Section,
    last_window: usize,
}

impl Clamped {
    /// Holds the largest block with the fields on both sides of it.
    pub const WINDOW_BYTES: usize = 320;

    pub fn open(reader: &mut Reader, name: &str) -> Result<Self, Error> {
        let section = reader.at_least(name, Self::WINDOW_BYTES as u64)?;
        Ok(Self { last_window: section.len() - Self::WINDOW_BYTES, section })
    }

    /// The start of a whole window.
    #[inline(always)]
    fn clamped(&self, offset: usize) -> usize {
        if offset > self.last_window {
            kernel::rarely();
            return self.last_window;
        }
        offset
    }

    #[inline(always)]
    pub fn window(&self, offset: usize) -> &[u8] {
        self.array::<{ Self::WINDOW_BYTES }>(offset)
    }

    #[inline(always)]
    pub fn array<const BYTES: usize>(&self, offset: usize) -> &[u8; BYTES] {
        const { assert!(BYTES <= Self::WINDOW_BYTES) };
        // SAFETY: a whole window follows the offset, and bytes need no alignment.
        unsafe {
            &*((self.section.bytes.as_ptr() as *const u8).add(self.clamped(offset))
                as *const [u8; BYTES])
        }
    }

    #[inline(always)]
    pub fn word(&self, offset: usize) -> u64 {
        // SAFETY: a whole window follows the offset.
        u64::from_le(unsafe { self.section.item(self.clamped(offset), 0) })
    }
}

/// The same for many reads at once. A section of 4 GiB or more has only its start in reach.
impl Clamped {
    #[inline(always)]
    fn windows<K: SimdKernel<u32>>(&self, offsets: Simd<u32, K>) -> Simd<u32, K> {
        offsets.simd_min(self.last_window.min(u32::MAX as usize - Self::WINDOW_BYTES) as u32)
    }

    /// See [`Simd::gather_unchecked`].
    #[inline(always)]
    pub fn gather<K: SimdKernel<u32>, const FIELDS: usize>(
        &self,
        offsets: Simd<u32, K>,
    ) -> [Simd<u32, K>; FIELDS] {
        const { assert!(4 * FIELDS <= Self::WINDOW_BYTES) };
        // SAFETY: a whole window follows each offset.
        unsafe { self.windows(offsets).gather_unchecked(self) }
    }

    /// See [`Simd::count_sides_in`].
    #[inline(always)]
    pub fn count_sides<K: SimdKernel<u32>>(
        &self,
        offsets: Simd<u32, K>,
        len: usize,
        split: Simd<u32, K>,
        after: Simd<u32, K>,
    ) -> Simd<u32, K> {
        const { assert!(64 <= Self::WINDOW_BYTES) };
        // SAFETY: a whole window follows each offset, and ends below 2^32.
        unsafe { self.windows(offsets).count_sides_in(self, len, split, after) }
    }
}

impl Deref for Clamped {
    type Target = Section;

    #[inline(always)]
    fn deref(&self) -> &Section {
        &self.section
    }
}
