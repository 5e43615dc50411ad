//! The procedural macro behind `rank_select::rank_select!`. It has no stable interface of its own.

use proc_macro::TokenStream;

/// Expands `LIBRARY_PATH; ARGUMENTS`, where the arguments are those of `rank_select!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    rank_select_gen::expand(input.into()).into()
}
