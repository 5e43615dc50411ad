//! The macro that users call, and two that its output needs.

/// Defines a struct for one combination of variant and parameters.
///
/// ```
/// use rank_select::rank_select;
///
/// rank_select!(mpe3, k = 128, h = 16);                       // pub struct Mpe3K128H16
/// rank_select!(pub(crate) struct Column: bch);               // your name, default k and h
/// rank_select!(mpe2, k = 128, h = 16, l = 128, thr = 4096);  // Mpe2K128H16L128Thr4096
/// rank_select!(struct Ones: bch, l = 512, thr = 8192, select_only);
/// rank_select!(#[derive(Default, Hash)] struct Key: plain);  // traits that you ask for
/// rank_select!([bch, mpe2], k = [64, 128], h = 16);          // four structs
///
/// let column: Column = [true, false, true].into_iter().collect();
/// assert_eq!(column.rank1(2), 1);
/// assert_eq!(Ones::from_words(&[0b101], 3)?.select1(1), Some(2));
/// # Ok::<(), rank_select::Error>(())
/// ```
///
/// | Part | Values | Meaning |
/// |---|---|---|
/// | variant | `plain`, `mid`, `midpe`, `entropy`, `sparse`, `runs`, `basic`, `bch`, `mpe1`, `mpe2`, `mpe3`, `cf`, `mix`, `cfc` | the layout |
/// | `k` | 32, 64, 128, 256 | bytes in a block; `mid` and `midpe` have only their default `k` and `h`, and `plain`, `entropy`, `sparse` and `runs` take none |
/// | `h` | a power of two, with `k * h` at most 8192 | blocks in a superblock |
/// | `l` (or `ℓ`), `thr` | `l` at most `thr` | add the paper's table, which then answers `select1` |
/// | `select_only` | | keep that table alone |
/// | `auto` | with `file = "…"` and `entry = "…"` | take the combination from `rank-select.toml` |
///
/// The methods are those of [`RankSelect`](crate::RankSelect). A combination that cannot work is
/// a compile error that states the valid range.
#[macro_export]
macro_rules! rank_select {
    ($($arguments:tt)*) => {
        $crate::__private::expand! { $crate; $($arguments)* }
    };
}

/// Keeps its items if the library has feature `std`.
#[cfg(feature = "std")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_std { ($($items:tt)*) => { $($items)* }; }

#[cfg(not(feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_std {
    ($($items:tt)*) => {};
}

/// Keeps its items if the library has feature `serde`.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde { ($($items:tt)*) => { $($items)* }; }

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde {
    ($($items:tt)*) => {};
}
