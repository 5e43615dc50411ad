//! The combinations that the library's tests run on, as source text for the build script.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::bounds;
use crate::expand::default_name;
use crate::spec::Spec;
use crate::variants::{Sizes, VARIANTS, Variant};

/// A variant at its defaults and at each corner of its `k` and `h`, with a name for each.
fn corners(variant: &'static Variant) -> Vec<(String, Spec)> {
    let spec = |block_bytes, blocks_per_superblock| Spec {
        block_bytes,
        blocks_per_superblock,
        ..Spec::rank(variant)
    };
    let most_blocks = |block_bytes| {
        let all = (0..usize::BITS).map(|power| spec(block_bytes, 1 << power));
        all.rev().find(|&spec| bounds::check(spec).is_ok())
    };
    // Whichever of 64 and 128 is not the default, so that every `k` occurs.
    let other_k = 64 + 128 - variant.defaults.0;
    let corners = match variant.sizes() {
        Sizes::DefaultsOnly | Sizes::Neither => vec![],
        Sizes::NoSuperblocks => {
            vec![("smallest", Some(spec(32, 1))), ("largest", most_blocks(256))]
        }
        Sizes::Superblocks => vec![
            ("fewest_blocks", Some(spec(other_k, 1))),
            ("most_blocks", most_blocks(32)),
            ("largest", most_blocks(256)),
        ],
    };
    let named = corners
        .into_iter()
        .filter_map(|(corner, spec)| Some((format!("{}_{corner}", variant.name), spec?)));
    [(variant.name.to_string(), Spec::rank(variant))].into_iter().chain(named).collect()
}

/// Two macros for tests to include: `for_each_variant!(check(ARGUMENTS))` calls `check` with each preset's
/// type, and `with_corners!(callback)` hands `NAME: [SPEC]` for each corner to a macro.
///
/// # Panics
/// If the table of variants has a name that is no identifier.
pub fn test_lists_source() -> String {
    let presets = VARIANTS.iter().map(|variant| default_name(Spec::rank(variant)));
    let corners = VARIANTS.iter().flat_map(corners).map(|(name, spec)| {
        let name = format_ident!("{name}");
        let spec: TokenStream = spec.to_string().parse().expect("a SPEC is made of tokens");
        quote!(#name: [#spec])
    });
    quote! {
        #[allow(unused_macros, reason = "each test program uses its own part")]
        macro_rules! for_each_variant {
            ($check:ident $arguments:tt) => {{ #($check::<rank_select::presets::#presets> $arguments;)* }};
        }

        #[allow(unused_macros, reason = "each test program uses its own part")]
        macro_rules! with_corners {
            ($callback:ident) => { $callback! { #(#corners)* } };
        }
    }
    .to_string()
}
