//! A mapped file, and what the system is told of how it will be read.
//!
//! A fault in a mapped file makes the system read megabytes around it. That suits a vector, which is
//! often scanned. A search in an index touches a few hundred scattered pages, so there it is turned
//! off, until so many reads have come that fetching the whole file is the cheaper way on.

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::storage::Owner;

const PAGE_BYTES: usize = 4096;

pub struct Mapped {
    pages: memmap2::Mmap,
    /// The reads that are still to come before the file is fetched; 0 if it will not be.
    reads_left: AtomicUsize,
}

/// Any advice may be refused, which costs only time.
impl Mapped {
    /// Maps a file for scattered reads.
    ///
    /// # Safety
    /// Nothing may change or truncate the file while the value lives.
    pub unsafe fn new(file: &File) -> io::Result<Self> {
        // SAFETY: the caller's promise is the same.
        let pages = unsafe { memmap2::Mmap::map(file) }?;
        #[cfg(unix)]
        let _ = pages.advise(memmap2::Advice::Random);
        Ok(Self { reads_left: (pages.len() / PAGE_BYTES).into(), pages })
    }

    /// Lets the system read ahead as it sees fit.
    pub fn read_ahead(&self) {
        self.reads_left.store(0, Relaxed);
        #[cfg(unix)]
        let _ = self.pages.advise(memmap2::Advice::Normal);
        #[cfg(huge_pages)]
        let _ = self.pages.advise(memmap2::Advice::HugePage);
    }

    /// Asks for the file once. Later faults stay small, in case it does not fit in memory.
    fn fetch(&self) {
        #[cfg(unix)]
        {
            /// Linux cuts a longer request short.
            const PIECE_BYTES: usize = 128 << 10;
            for start in (0..self.pages.len()).step_by(PIECE_BYTES) {
                let len = PIECE_BYTES.min(self.pages.len() - start);
                let _ = self.pages.advise_range(memmap2::Advice::WillNeed, start, len);
            }
        }
    }
}

impl Owner for Mapped {
    fn bytes(&self) -> &[u8] {
        &self.pages
    }

    fn expect_reads(&self, reads: usize) {
        let take = |left: usize| (left > 0).then(|| left.saturating_sub(reads));
        match self.reads_left.fetch_update(Relaxed, Relaxed, take) {
            Ok(_) if reads == usize::MAX => self.read_ahead(),
            Ok(left) if left <= reads => self.fetch(),
            _ => {}
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Whether the system marks the mapping as read at random.
    fn is_random(mapped: &Mapped) -> bool {
        let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
        let own = maps.split_once(&format!("{:x}-", mapped.pages.as_ptr() as usize)).unwrap().1;
        own.lines().find(|line| line.starts_with("VmFlags")).unwrap().contains(" rr")
    }

    #[test]
    #[cfg_attr(not(target_arch = "x86_64"), ignore = "an emulator drops the advice")]
    fn only_work_on_the_whole_file_turns_reading_ahead_on() {
        let file = tempfile::tempfile().unwrap();
        file.set_len(100 * PAGE_BYTES as u64).unwrap();
        // SAFETY: nothing else knows the file.
        let [searched, copied] = [(); 2].map(|()| unsafe { Mapped::new(&file) }.unwrap());
        searched.expect_reads(60);
        assert!(is_random(&searched) && searched.reads_left.load(Relaxed) == 40);
        searched.expect_reads(60);
        assert!(is_random(&searched) && searched.reads_left.load(Relaxed) == 0);
        copied.expect_reads(usize::MAX);
        assert!(!is_random(&copied));
    }
}
