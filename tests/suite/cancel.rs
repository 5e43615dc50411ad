//! Each kind of long work stops when its token is cancelled, and other work goes on.
#![cfg(feature = "fm")]

use rank_select::Error;
use rank_select::cancel::{self, Token};
use rank_select::fm::{FmIndex, IndexBuilder, Options, Search};
use rank_select::presets::{Entropy, Midpe, Plain, Sparse};
use rank_select::sequence::EliasFano;
use rank_select::wavelet::{Shape, WaveletMatrix, WaveletTree};

#[track_caller]
fn assert_stops<T>(work: impl FnOnce() -> T) {
    let token = Token::new();
    let result = token.run(|| {
        token.cancel();
        work()
    });
    assert!(matches!(result, Err(Error::Cancelled)));
}

#[test]
fn builds_searches_and_files_stop() {
    let (text, words) = (include_bytes!("../golden/input.txt"), vec![7; 1 << 17]);
    assert_stops(|| Plain::from_words(&words, 1 << 23));
    assert_stops(|| Midpe::from_words(&words, 1 << 23));
    assert_stops(|| Entropy::from_words(&words, 1 << 23));
    assert_stops(|| Sparse::from_words(&words, 1 << 23));
    assert_stops(|| EliasFano::new(0..1000));
    assert_stops(|| WaveletMatrix::<Midpe>::new(text));
    assert_stops(|| WaveletTree::<Midpe>::new(text, Shape::Huffman));

    let index = FmIndex::<Midpe>::from_records([("", text)], Options::new()).unwrap();
    assert_stops(|| index.count(text));
    assert_stops(|| index.count_batch(&[text], &mut [0]));
    assert_stops(|| index.locate("e").count());
    assert_stops(|| index.records_with("e"));
    assert_stops(|| index.extract(0..text.len()));
    assert_stops(|| index.longest_matches(text, 1));
    assert_stops(|| index.search("the", Search::new().mismatches(1)));

    let (folder, bytes) = (tempfile::tempdir().unwrap(), index.to_bytes());
    assert_stops(|| FmIndex::<Midpe>::from_bytes(&bytes));
    assert_stops(|| index.save(folder.path().join("index")));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_build_stops_while_it_sorts() {
    let (mut builder, mut text, token) =
        (IndexBuilder::new(Options::new()), vec![0; 20 << 20], Token::new());
    fastrand::Rng::with_seed(1).fill(&mut text);
    builder.push(text).unwrap();
    let (sender, sorting) = std::sync::mpsc::channel();
    std::thread::scope(|scope| {
        let building = scope
            .spawn(|| token.run(|| builder.finish::<Midpe>(move |_| sender.send(()).unwrap())));
        sorting.recv().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(100));
        token.cancel();
        assert!(matches!(building.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn a_token_covers_only_its_own_work() {
    let (outer, inner) = (Token::new(), Token::new());
    let mut numbers: Vec<u32> =
        (0..5_000_000u32).map(|number| number.wrapping_mul(2_654_435_761)).collect();
    let result = outer.run(|| {
        outer.cancel();
        assert!(std::thread::spawn(cancel::check).join().is_ok());
        assert!(inner.run(|| cancel::sort_unstable(&mut numbers)).is_ok());
        cancel::check();
    });
    assert!(result.is_err() && numbers.is_sorted() && outer.run(|| ()).is_err());
    assert!(std::panic::catch_unwind(|| inner.run(|| panic!("not a cancellation"))).is_err());
}
