//! The macro that users call, and the trait implementations that its output asks for.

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

#[doc(hidden)]
#[macro_export]
macro_rules! __implement {
    (rank_select, $name:ident, $layout:ty, $spec:literal, $rule:expr, $build_percent:literal) => {
        $crate::__implement!(common, $name, $layout, $spec, $rule, $build_percent);

        impl $name {
            $crate::__rank_methods!(pub);
        }

        impl $crate::RankSelect for $name {
            #[inline(always)]
            fn as_bit_vector(&self) -> &(impl $crate::traits::BitVector + ::core::marker::Send + ::core::marker::Sync + 'static) {
                self
            }
        }

        impl $crate::traits::BitVector for $name {
            $crate::__forward_queries!(|vector| vector, $name);

            #[inline]
            fn iter_ones(&self) -> $crate::traits::Ones<'_> {
                $crate::traits::Ones::__of(&self.0)
            }
        }
    };
    (select_only, $name:ident, $layout:ty, $spec:literal, $rule:expr, $build_percent:literal) => {
        $crate::__implement!(common, $name, $layout, $spec, $rule, $build_percent);

        impl $crate::bits::SelectOnly for $name {}
    };
    (common, $name:ident, $layout:ty, $spec:literal, $rule:expr, $build_percent:literal) => {
        impl $name {
            $crate::__common_methods!(pub);
            $crate::__stored_methods!(pub);
        }

        // SAFETY: these only wrap and unwrap the core, and the probe finds any `Drop`.
        unsafe impl $crate::__private::Generated for $name {
            type __Layout = $layout;
            const __SPEC: &'static str = $spec;
            const __RULE: $crate::__private::Rule = $rule;
            const __BUILD_PERCENT: ::core::primitive::usize = $build_percent;
            const __HAS_DROP: bool = {
                #[allow(unused_imports, reason = "a struct with `Drop` does not need it")]
                use $crate::__private::HasNoDrop as _;
                $crate::__private::DropProbe::<$name>::__HAS_DROP
            };

            #[inline]
            fn __from_core(core: $crate::__private::Core<$layout>) -> Self {
                Self(core)
            }

            #[inline(always)]
            fn __core(&self) -> &$crate::__private::Core<$layout> {
                &self.0
            }

            #[inline]
            fn __core_mut(&mut self) -> &mut $crate::__private::Core<$layout> {
                &mut self.0
            }
        }

        /// Clones share their bytes, unless those are borrowed.
        impl ::core::clone::Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                Self(::core::clone::Clone::clone(&self.0))
            }
        }

        /// Compares the bits, whatever the back ends.
        #[automatically_derived]
        impl ::core::cmp::PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl ::core::cmp::Eq for $name {}

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.0.summarize(f, ::core::stringify!($name), $spec)
            }
        }

        /// Panics if memory runs out; `builder` reports that as an error.
        impl ::core::iter::FromIterator<bool> for $name {
            fn from_iter<__I: ::core::iter::IntoIterator<Item = bool>>(bits: __I) -> Self {
                $crate::__private::Generated::__collect(bits)
            }
        }

        $crate::__serde!($name);
    };
}
