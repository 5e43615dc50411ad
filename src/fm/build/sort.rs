//! The calls into libsais, which sorts the suffixes.

use bytemuck::{Pod, cast_slice_mut};
use libsais::bwt::AuxIndicesSamplingRate;
use libsais::context::Context;
use libsais::typestate::SingleThreaded;
use libsais::{
    BwtConstruction, IsValidOutputFor, LibsaisError, SmallAlphabet, SuffixArrayConstruction,
};

use crate::Error;
use crate::layout::parallel;
use crate::storage::Buffer;

/// A shorter text is sorted within a moment.
const SHORTEST_KILLABLE: usize = if cfg!(test) { 700 } else { 4 << 20 };

/// Large buffers get huge pages, and go back to the system when dropped.
pub fn zeros<T>(count: usize) -> Result<Buffer, Error> {
    let mut buffer = Buffer::default();
    buffer.push_zeros(count.checked_mul(size_of::<T>()).ok_or(Error::TooLong)?)?;
    Ok(buffer)
}

/// Room for `len` suffixes, and for `spare` more, which take memory only if they are used.
fn room_to_sort<P>(len: usize, spare: usize) -> Result<Buffer, Error> {
    let mut suffixes = zeros::<P>(len + spare)?;
    // The sort has one thread, but all of them can have the system clear its pages.
    parallel::for_each(suffixes[..len * size_of::<P>()].chunks_mut(2 << 20).collect(), |pages| {
        pages.iter_mut().step_by(4096).for_each(|byte| *byte = std::hint::black_box(0));
    });
    Ok(suffixes)
}

fn cannot_sort(error: LibsaisError) -> Error {
    Error::invalid(format_args!("cannot sort the suffixes: {error}"))
}

/// At least the number of suffixes that libsais sorts first.
pub fn local_minima<S: Ord>(text: &[S]) -> usize {
    const PIECE: usize = 1 << 20;
    let in_piece = |start: usize| {
        crate::cancel::check();
        let part = &text[start..text.len().min(start + PIECE + 2)];
        let triples = part.iter().zip(&part[1..]).zip(&part[2..]);
        let are_minima = triples.map(|((before, own), after)| (before > own) & (own <= after));
        are_minima.map(u32::from).sum::<u32>() as usize
    };
    (0..text.len().saturating_sub(2)).step_by(PIECE).map(in_piece).sum()
}

/// A sort with 32-bit suffixes, and all of the memory that it needs.
struct Sorter<S: SmallAlphabet> {
    room: Buffer,
    tables: Context<S, i32, SingleThreaded>,
    /// Whether libsais is sure to allocate nothing.
    is_self_contained: bool,
}

impl<S: SmallAlphabet + Ord> Sorter<S> {
    /// For `m` local minima, libsais keeps `2m` numbers and a table of up to `m`. It allocates that table
    /// only if the array has no room for it.
    fn new(text: &[S]) -> Result<Self, Error> {
        let is_wanted = cfg!(target_os = "linux")
            && text.len() >= SHORTEST_KILLABLE
            && crate::cancel::with_current(|token| token.is_some());
        let needed = is_wanted.then(|| text.len().max(3 * (local_minima(text) + 1)));
        let needed = needed.filter(|&needed| i32::try_from(needed).is_ok());
        Ok(Self {
            room: room_to_sort::<i32>(text.len(), needed.map_or(0, |needed| needed - text.len()))?,
            tables: Context::try_new_single_threaded().ok_or(Error::OutOfMemory { bytes: 8192 })?,
            is_self_contained: needed.is_some(),
        })
    }

    /// Returns the array.
    ///
    /// # Safety
    /// `sort` must do nothing but call libsais on borrowed buffers, with this array and these tables.
    unsafe fn run(
        mut self,
        mut sort: impl FnMut(&mut [i32], &mut Context<S, i32, SingleThreaded>) -> Option<LibsaisError>,
    ) -> Result<Buffer, Error> {
        let (room, mut failure) = (cast_slice_mut(&mut self.room), None);
        let mut work = || failure = sort(room, &mut self.tables);
        crate::cancel::with_current(|token| match token.filter(|_| self.is_self_contained) {
            #[cfg(target_os = "linux")]
            // SAFETY: libsais then only computes, in arrays of integers.
            Some(token) => unsafe { crate::cancel::killable::run(token, &mut work) },
            _ => {
                work();
                Ok::<_, Error>(())
            }
        })?;
        failure.map_or(Ok(self.room), |failure| Err(cannot_sort(failure)))
    }
}

/// The starts of the sorted suffixes, as `i32`.
pub fn narrow_suffixes<S: SmallAlphabet + Ord + Pod>(text: &[S]) -> Result<Buffer, Error>
where
    i32: IsValidOutputFor<S>,
{
    let sorter = Sorter::new(text)?;
    // SAFETY: it only calls libsais.
    let mut suffixes = unsafe {
        sorter.run(|room, tables| {
            let sort = SuffixArrayConstruction::for_text(text).in_borrowed_buffer(room);
            sort.single_threaded().with_context(tables).run().err()
        })
    }?;
    suffixes.truncate(text.len() * size_of::<i32>());
    Ok(suffixes)
}

/// The starts of the sorted suffixes, as `i64`.
pub fn wide_suffixes(text: &[u8]) -> Result<Buffer, Error> {
    let mut suffixes = room_to_sort::<i64>(text.len(), 0)?;
    let sort = SuffixArrayConstruction::for_text(text)
        .in_borrowed_buffer(cast_slice_mut::<_, i64>(&mut suffixes));
    sort.single_threaded().run().map_err(cannot_sort)?;
    Ok(suffixes)
}

/// Replaces a text by its BWT, and writes the row of each multiple of `step`, which is a power of two.
/// Returns the memory that it has sorted in.
pub fn transform(text: &mut [u8], step: usize, rows: &mut [i32]) -> Result<Buffer, Error> {
    let (sorter, step) = (Sorter::new(text)?, AuxIndicesSamplingRate::new(step as i32));
    // SAFETY: it only calls libsais.
    unsafe {
        sorter.run(|room, tables| {
            let sort =
                BwtConstruction::replace_text(text).with_borrowed_temporary_array_buffer(room);
            sort.single_threaded()
                .with_context(tables)
                .with_aux_indices_in_buffer(step, rows)
                .run()
                .err()
        })
    }
}
