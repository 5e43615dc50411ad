//! Inputs that have broken other libraries, and the promises of the interface.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::common::{Naive, backends, patchwork};
use rank_select::presets::*;
use rank_select::{Backend, Error, RankSelect};

fn check_small_cases<V: RankSelect>() {
    for backend in backends() {
        let of = |bits: &mut dyn Iterator<Item = bool>| {
            bits.collect::<V>().with_backend(backend).unwrap()
        };
        assert_eq!(of(&mut (0..512).map(|_| true)).rank1(512), 512);
        assert_eq!(of(&mut (0..64).map(|_| true)).rank0(100), 0);
        let v = of(&mut [true, false].into_iter());
        assert_eq!((v.select0(1), v.select1(1)), (None, None));
        assert_eq!(
            of(&mut (0..65).map(|i| ![12, 26, 33, 43, 53, 59].contains(&i))).select1(54),
            Some(60)
        );
        let v = of(&mut (0..200).map(|i| i % 2 == 1));
        assert_eq!((v.rank1(63), v.rank1(64)), (31, 32));
        let v = V::from_words(&[u64::MAX; 2], 1).unwrap().with_backend(backend).unwrap();
        assert_eq!(
            (v.count_ones(), v.rank1(64), v.select1(1), v.to_words()),
            (1, 1, None, vec![1])
        );
        assert_eq!(v, of(&mut [true].into_iter()));
        assert_ne!(v, of(&mut [true, false].into_iter()));
    }
}

#[test]
fn small_cases() {
    for_each_variant!(check_small_cases());
}

#[test]
fn too_few_words_is_an_error() {
    let error = BchK64H32::from_words(&[0], 65).unwrap_err();
    assert_eq!(error.to_string(), "65 bits need 2 words, but 1 were given");
    assert!(matches!(BchK64H32::from_words(&[], usize::MAX), Err(Error::TooFewWords { .. })));
}

#[test]
fn a_missing_back_end_is_an_error() {
    let missing = [Backend::Neon, Backend::Avx2]
        .into_iter()
        .find(|b| !Backend::available().contains(b))
        .unwrap();
    let vector = BchK64H32::from_words(&[], 0).unwrap();
    assert_eq!(Some(&vector.backend()), Backend::available().last());
    assert!(
        matches!(vector.with_backend(missing), Err(Error::UnsupportedBackend(found)) if found == missing)
    );
}

#[test]
fn debug_is_a_summary() {
    let text = format!("{:?}", Naive::new(patchwork(1, 100_000)).build::<Mpe3K128H16>());
    assert!(
        text.starts_with("Mpe3K128H16 { spec: \"mpe3,k=128,h=16\", len: 100000, ")
            && text.len() < 150,
        "{text}"
    );
}

#[test]
fn batches_of_unequal_length_panic() {
    let v = BchK64H32::from_words(&[1], 64).unwrap();
    let calls: [&dyn Fn(); 4] = [
        &|| v.rank1_batch(&[1], &mut []),
        &|| v.rank0_batch(&[], &mut [0]),
        &|| v.select1_batch(&[1, 2], &mut [None]),
        &|| v.select0_batch(&[1], &mut []),
    ];
    for call in calls {
        let message =
            catch_unwind(AssertUnwindSafe(call)).unwrap_err().downcast::<String>().unwrap();
        assert!(message.contains("slices of equal length"), "{message}");
    }
}

struct CountingAllocator;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

// SAFETY: every call goes on to the system's allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// What some work gives, and how often it has allocated.
pub fn allocations<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = ALLOCATIONS.get();
    (work(), ALLOCATIONS.get() - before)
}

fn check_batches_of_every_length<V: RankSelect>() {
    let v: V = Naive::new(patchwork(2, 100_000)).build();
    let arguments: Vec<_> = (0..300).map(|i| i * 7919 % 110_000).collect();
    let (mut ranks, mut positions, before) = ([0; 300], [None; 300], ALLOCATIONS.get());
    for len in 0..=300 {
        v.rank1_batch(&arguments[300 - len..], &mut ranks[..len]);
        v.select0_batch(&arguments[300 - len..], &mut positions[..len]);
        for (slot, &argument) in arguments[300 - len..].iter().enumerate() {
            assert_eq!((ranks[slot], positions[slot]), (v.rank1(argument), v.select0(argument)));
        }
    }
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn batches_of_every_length_match_single_calls_and_do_not_allocate() {
    for_each_variant!(check_batches_of_every_length());
}
