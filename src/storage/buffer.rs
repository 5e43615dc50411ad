//! A growing array of bytes that reports a lack of memory as an error. All but the shortest start on a cache line.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use super::{ALIGNMENT, Section};
use crate::Error;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct AlignedLine([u8; ALIGNMENT]);

// SAFETY: the type is 64 bytes with no padding, and any bytes are valid.
unsafe impl bytemuck::Zeroable for AlignedLine {}
// SAFETY: as for `Zeroable`.
unsafe impl bytemuck::Pod for AlignedLine {}

#[cfg(huge_pages)]
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// So many bytes lie in the buffer itself, since an aligned allocation takes longer than building them does.
const SHORT_BYTES: usize = 2 * ALIGNMENT;

enum Memory {
    Short([u64; SHORT_BYTES / 8]),
    Heap(Vec<AlignedLine>),
    /// Grows by moving pages, so that a build never holds two copies.
    #[cfg(huge_pages)]
    Pages(memmap2::MmapMut),
}

/// The bytes past `len` are all zero.
pub struct Buffer {
    memory: Memory,
    len: usize,
}

impl Default for Buffer {
    #[inline]
    fn default() -> Self {
        Self { memory: Memory::Short([0; _]), len: 0 }
    }
}

impl Memory {
    #[inline]
    fn is_short(&self) -> bool {
        matches!(self, Self::Short(_))
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Short(words) => bytemuck::cast_slice(words),
            Self::Heap(lines) => bytemuck::cast_slice(lines),
            #[cfg(huge_pages)]
            Self::Pages(pages) => pages,
        }
    }

    #[inline]
    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Short(words) => bytemuck::cast_slice_mut(words),
            Self::Heap(lines) => bytemuck::cast_slice_mut(lines),
            #[cfg(huge_pages)]
            Self::Pages(pages) => pages,
        }
    }

    fn resize(&mut self, bytes: usize) -> Option<()> {
        match self {
            Self::Short(_) if bytes <= SHORT_BYTES => Some(()),
            Self::Short(words) => {
                let mut longer = Self::Heap(Vec::new());
                longer.resize(bytes)?;
                longer.bytes_mut()[..SHORT_BYTES].copy_from_slice(bytemuck::cast_slice(words));
                *self = longer;
                Some(())
            }
            Self::Heap(lines) => {
                let count = bytes.div_ceil(ALIGNMENT);
                lines.try_reserve_exact(count.saturating_sub(lines.len())).ok()?;
                lines.resize(count, AlignedLine([0; ALIGNMENT]));
                lines.shrink_to_fit();
                Some(())
            }
            #[cfg(huge_pages)]
            // SAFETY: the mapping is anonymous, so every page of the new length is backed.
            Self::Pages(pages) => unsafe {
                pages.remap(bytes, memmap2::RemapOptions::new().may_move(true)).ok()
            },
        }
    }

    fn shrink(&mut self, bytes: usize) -> Option<()> {
        // A huge page that is cut short stays in memory whole, so its part moves to small ones.
        #[cfg(huge_pages)]
        if let Self::Pages(pages) = self {
            let whole = bytes / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
            let mut tail = memmap2::MmapMut::map_anon(bytes - whole).ok()?;
            tail.copy_from_slice(&pages[whole..bytes]);
            if whole == 0 {
                *pages = tail;
                return Some(());
            }
            self.resize(whole)?;
            self.resize(bytes)?;
            self.bytes_mut()[whole..].copy_from_slice(&tail);
            return Some(());
        }
        self.resize(bytes)
    }

    fn grow(&mut self, bytes: usize) -> Option<()> {
        #[cfg(huge_pages)]
        {
            if bytes >= HUGE_PAGE_BYTES / 2 {
                // Linux aligns a mapping to huge pages only if its length is a multiple of one.
                let bytes = bytes.checked_next_multiple_of(HUGE_PAGE_BYTES)?;
                if let Self::Pages(_) = self {
                    return self.resize(bytes);
                }
                let mut pages = memmap2::MmapMut::map_anon(bytes).ok()?;
                // Small pages work too, so a refusal does not matter.
                let _ = pages.advise(memmap2::Advice::HugePage);
                let old = self.bytes();
                pages[..old.len()].copy_from_slice(old);
                *self = Self::Pages(pages);
                return Some(());
            }
        }
        self.resize(bytes)
    }
}

impl Buffer {
    /// Makes room for `bytes` bytes in all.
    pub fn reserve(&mut self, bytes: u64) -> Result<(), Error> {
        if bytes <= self.memory.bytes().len() as u64 {
            return Ok(());
        }
        let grown = usize::try_from(bytes).ok().and_then(|bytes| self.memory.grow(bytes));
        grown.ok_or(Error::OutOfMemory { bytes })
    }

    /// Appends `count` zero bytes and returns them.
    #[inline]
    pub fn push_zeros(&mut self, count: usize) -> Result<&mut [u8], Error> {
        let (start, capacity) = (self.len, self.memory.bytes().len());
        if count > capacity - start {
            // A small factor keeps the peak near the final size.
            self.reserve(
                (start as u64).saturating_add(count.max(start / 8).max(ALIGNMENT) as u64),
            )?;
        }
        self.len += count;
        Ok(&mut self.memory.bytes_mut()[start..self.len])
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.push_zeros(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    pub fn truncate(&mut self, len: usize) {
        self[len..].fill(0);
        self.len = len;
    }

    /// Pads to whole lines and gives back the spare room.
    #[inline]
    pub fn finish(mut self) -> Result<Section, Error> {
        self.len = self.len.next_multiple_of(ALIGNMENT);
        if self.len > 0 && self.len < self.memory.bytes().len() && !self.memory.is_short() {
            self.memory.shrink(self.len).ok_or(Error::OutOfMemory { bytes: self.len as u64 })?;
        }
        Ok(Section::of_buffer(self))
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.memory.bytes()[..self.len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory.bytes_mut()[..self.len]
    }
}
