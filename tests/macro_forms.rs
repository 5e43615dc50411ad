//! Each form of the macro, under the strictest lints.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs)]
#![allow(clippy::non_minimal_cfg, reason = "conditions that always or never hold")]
#![allow(
    uncommon_codepoints,
    confusable_idents,
    reason = "the compiler flags `ℓ` before any macro runs"
)]

use rank_select::rank_select;

rank_select!(mpe3, k = 128, h = 16);
rank_select!(
    /// Documented by its user.
    #[must_use]
    pub(crate) struct Column: bch
);
rank_select!(mpe2, k = 128, h = 16, l = 128, thr = 4096);
rank_select!(struct Ones: bch, ℓ = 512, thr = 8192, select_only,);
rank_select!([bch, mpe2], k = [64, 128], h = 16);

// What a `cfg` leaves out defines nothing, and needs no profile.
rank_select!(#[cfg(any())] struct Column: mix);
rank_select!(#[cfg_attr(all(), must_use, cfg(any()))] struct Column: cf);
rank_select!(#[cfg(any())] struct Column: auto, file = "missing.toml");

/// The macro's output must not lean on the names around it.
#[allow(dead_code)]
pub mod shadowed {
    struct Option;
    struct Result;
    struct Vec;
    mod core {}
    ::rank_select::rank_select!(cf);
}

macro_rules! forwarded {
    ($name:ident, $variant:ident, $k:expr) => {
        rank_select!(struct $name: $variant, k = $k);
    };
}
forwarded!(Forwarded, mix, 32);

#[test]
fn every_form_answers_without_a_trait_in_scope() {
    rank_select!(struct Local: basic);
    macro_rules! check {
        ($($type:ty: $spec:literal),*) => {$(
            let vector = <$type>::from_words(&[0b1010], 4).unwrap();
            assert_eq!((vector.len(), vector.count_zeros(), vector.select1(1)), (4, 2, Some(3)));
            assert_eq!(vector, [false, true, false, true].into_iter().collect());
            assert!(format!("{vector:?}").contains(concat!('"', $spec, '"')), "{vector:?}");
            std::thread::scope(|scope| scope.spawn(|| vector.clone()).join().map(drop).unwrap());
        )*};
    }
    check!(
        Mpe3K128H16: "mpe3,k=128,h=16",
        Column: "bch,k=64,h=32",
        Mpe2K128H16L128Thr4096: "mpe2,k=128,h=16,l=128,thr=4096",
        Ones: "bch,h=16,l=512,thr=8192,select_only",
        BchK64H16: "bch,k=64,h=16",
        BchK128H16: "bch,k=128,h=16",
        Mpe2K64H16: "mpe2,k=64,h=16",
        Mpe2K128H16: "mpe2,k=128,h=16",
        shadowed::CfK64H16: "cf,k=64,h=16",
        Forwarded: "mix,k=32,h=16",
        Local: "basic,k=64,h=16"
    );
}
