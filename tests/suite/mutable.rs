//! `BitVec` and `PackedVec`, against a `Vec`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use rank_select::RankSelect;
use rank_select::bits::BitVec;
use rank_select::presets::Midpe;
use rank_select::sequence::PackedVec;

use crate::common::{Naive, random};
use crate::oracle::check_iterator;

fn low_bits(value: u64, width: usize) -> impl Iterator<Item = bool> {
    (0..width).map(move |bit| (value >> bit) & 1 == 1)
}

#[track_caller]
fn assert_same(bits: &BitVec, model: &[bool]) {
    let naive = Naive::new(model.iter().copied());
    assert_eq!(
        (bits.words(), bits.len(), bits.count_zeros()),
        (&naive.words[..], model.len(), naive.positions[0].len())
    );
}

#[test]
fn any_changes_leave_the_bits_of_a_vec() {
    for seed in 0..60 {
        let (rng, mut bits, mut model) = (&mut Rng::with_seed(seed), BitVec::new(), Vec::new());
        for _ in 0..200 {
            let (width, value, position, bit) =
                (rng.usize(..=64), rng.u64(..), rng.usize(..=model.len()), rng.bool());
            let field = model.get(position..position + width);
            assert!(
                bits.get_bits(position, width).map(|found| low_bits(found, 64).collect::<Vec<_>>())
                    == field.map(|field| [field, &[false; 64][width..]].concat())
            );
            assert_eq!(bits.get(position), model.get(position).copied());
            match rng.u8(..9) {
                0 => (bits.push(bit), model.push(bit)).0,
                1 | 2 => (bits.push_bits(width, value), model.extend(low_bits(value, width))).0,
                3 if position < model.len() => (bits.set(position, bit), model[position] = bit).0,
                4 | 5 if field.is_some() => {
                    bits.set_bits(position, width, value);
                    model.splice(position..position + width, low_bits(value, width));
                }
                6 => assert_eq!(bits.pop(), model.pop()),
                7 => (bits.resize(position + width, bit), model.resize(position + width, bit)).0,
                _ => (bits.extend(low_bits(value, width)), model.extend(low_bits(value, width))).0,
            }
            assert_same(&bits, &model);
        }
        let naive = Naive::new(model.clone());
        check_iterator(bits.iter(), &model, "iter");
        check_iterator(bits.clone().into_iter(), &model, "into_iter");
        let (mut ones, mut expected) = (bits.iter_ones(), naive.positions[1].iter().copied());
        for _ in 0..model.len() + 2 {
            let found = if rng.bool() {
                [ones.next(), expected.next()]
            } else {
                [ones.next_back(), expected.next_back()]
            };
            assert_eq!(found[0], found[1]);
        }
        let built: Midpe = bits.build().unwrap();
        assert!(built == naive.build() && built.to_bit_vec() == bits);
    }
}

#[test]
fn bits_past_the_length_never_count() {
    for len in [0, 1, 63, 64, 65, 200] {
        let ones = vec![true; len];
        assert_same(&BitVec::ones(len), &ones);
        assert_same(&!BitVec::zeros(len), &ones);
        assert_same(&BitVec::from_words(&[u64::MAX; 9], len).unwrap(), &ones);
        let [a, b] = [1, 2].map(|seed| random(seed, len, 0.5));
        let combined = |operator: fn(bool, bool) -> bool| {
            Vec::from_iter(a.iter().zip(&b).map(|(&a, &b)| operator(a, b)))
        };
        let (x, y) = (BitVec::from(&a[..]), BitVec::from(&b[..]));
        assert_same(&(&x | &y), &combined(|a, b| a | b));
        assert_same(&(&x & &!&y), &combined(|a, b| a & !b));
        assert_same(&(x ^ &y), &combined(|a, b| a ^ b));
    }
    assert!(BitVec::from_words(&[1], 65).is_err());
}

#[test]
fn a_refused_write_names_its_cause_and_changes_nothing() {
    type Write = fn(&mut BitVec);
    let writes: [(Write, &str); 7] = [
        (|bits| bits.set(70, true), "position 70: the length is 70"),
        (|bits| bits.set_bits(60, 11, 1), "11 bits at position 60"),
        (|bits| bits.set_bits(usize::MAX, 2, 1), "the length is 70"),
        (|bits| bits.set_bits(0, 65, 1), "at most 64"),
        (|bits| bits.push_bits(65, 1), "at most 64"),
        (|bits| *bits |= &BitVec::ones(71), "70 bits with 71"),
        (|bits| assert!(bits[70]), "position 70 is past the end"),
    ];
    for (write, cause) in writes {
        let mut bits = BitVec::zeros(70);
        let panic = catch_unwind(AssertUnwindSafe(|| write(&mut bits))).unwrap_err();
        assert!(
            panic.downcast_ref::<String>().unwrap().contains(cause) && bits == BitVec::zeros(70),
            "{cause}"
        );
    }
    assert_eq!(
        [BitVec::ones(70).get_bits(0, 65), BitVec::ones(70).get_bits(usize::MAX, 2)],
        [None; 2]
    );
}

#[test]
fn numbers_of_every_width() {
    for width in 0..=64 {
        let (rng, most) =
            (&mut Rng::with_seed(width as u64), u64::MAX.unbounded_shr(64 - width as u32));
        let (mut numbers, mut model) = (PackedVec::new(width).unwrap(), vec![most]);
        numbers.push(most).unwrap();
        for _ in 0..300 {
            let (number, index) = (rng.u64(..=most), rng.usize(..=model.len()));
            match rng.u8(..6) {
                0 if model.len() > 1 => assert_eq!(numbers.pop(), model.pop()),
                1 | 2 if (1..model.len()).contains(&index) => {
                    (numbers.set(index, number).unwrap(), model[index] = number).0
                }
                _ => (numbers.push(number).unwrap(), model.push(number)).0,
            }
            assert_eq!(numbers.get(index), model.get(index).copied());
        }
        if let Some(wide) = most.checked_add(1) {
            assert!(
                numbers
                    .push(wide)
                    .unwrap_err()
                    .to_string()
                    .contains(&format!("not fit {width} bits"))
            );
            assert!(numbers.set(0, wide).is_err());
        }
        assert!(numbers.set(model.len(), 0).is_err() && numbers.get(usize::MAX).is_none());
        check_iterator(numbers.iter(), &model, "iter");
        check_iterator(numbers.clone().into_iter(), &model, "into_iter");
        assert_eq!(
            numbers.words(),
            Naive::new(model.iter().flat_map(|&number| low_bits(number, width))).words
        );
        assert_eq!(PackedVec::from_words(numbers.words(), width, model.len()).unwrap(), numbers);
        // The widest comes last, so collecting must widen on the way.
        let reversed = PackedVec::from_iter(model.iter().rev().copied());
        assert!(reversed.width() == width && reversed.iter().eq(numbers.iter().rev()));
    }
    assert!(PackedVec::new(65).is_err() && PackedVec::zeros(64, usize::MAX).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn serde_checks_what_it_reads() {
    let (bits, numbers) = (BitVec::from_iter([true, false, true]), PackedVec::from_iter([1, 2]));
    assert_eq!(serde_json::to_string(&(&bits, &numbers)).unwrap(), "[[3,[5]],[2,2,[4,[9]]]]");
    assert_eq!(
        serde_json::from_str::<(_, _)>("[[3,[253]],[2,2,[4,[9]]]]").ok(),
        Some((bits, numbers))
    );
    for text in ["[65,[1]]", "[1,[]]", "[1,[1,1]]"] {
        assert!(serde_json::from_str::<BitVec>(text).is_err(), "{text}");
    }
    for text in ["[2,3,[4,[9]]]", "[65,1,[65,[1,1]]]", "[2,9223372036854775810,[4,[9]]]"] {
        assert!(serde_json::from_str::<PackedVec>(text).is_err(), "{text}");
    }
}
