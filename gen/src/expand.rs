//! Turns a combination into a named struct over the library's generic code.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Token, Visibility};

use crate::parse::Call;
use crate::spec::{Spec, Variant};

/// Expands `LIBRARY_PATH; ARGUMENTS`. The path is the wrapping macro's `$crate`, which stays right
/// when a user renames the dependency.
pub fn expand(input: TokenStream) -> TokenStream {
    let arguments = |input: ParseStream| {
        let library: TokenTree = input.parse()?;
        input.parse::<Token![;]>()?;
        Ok((library, input.parse::<Call>()?))
    };
    let (library, call) = match arguments.parse2(input) {
        Ok(parsed) => parsed,
        Err(error) => return error.to_compile_error(),
    };
    let library = quote!(#library);
    let mut items = TokenStream::new();
    for &spec in &call.specs {
        let name = call.name.clone().unwrap_or_else(|| default_name(spec));
        items.extend(named_struct(&library, &call.attributes, &call.visibility, &name, spec));
    }
    if let Some(path) = call.profile {
        let path = path.to_string_lossy();
        // Makes the profile an input of the build, so that editing it recompiles the crate.
        items.extend(quote!(
            const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
        ));
    }
    items
}

pub(crate) fn default_name(spec: Spec) -> Ident {
    Ident::new(&spec.struct_name(), Span::call_site())
}

pub(crate) fn named_struct(
    library: &TokenStream,
    attributes: &[Attribute],
    visibility: &Visibility,
    name: &Ident,
    spec: Spec,
) -> TokenStream {
    let private = quote!(#library::__private);
    let layout = layout_type(&private, spec);
    let recipe = recipe(&private, spec);
    let text = spec.to_string();
    let (summary, methods) = match spec.select_only {
        true => ("A select table", quote!(select_only)),
        false => ("A compressed bit vector that answers rank and select", quote!(rank_select)),
    };
    let doc = format!("{summary}: `{text}`.");
    quote! {
        #(#attributes)*
        #[doc = ""]
        #[doc = #doc]
        #visibility struct #name(#private::Core<#layout>);

        #library::__implement!(#methods, #name, #layout, #text, #recipe);
    }
}

/// The type that answers queries. Variants that differ only in how they build share one.
pub(crate) fn layout_type(private: &TokenStream, spec: Spec) -> TokenStream {
    let Spec { variant, block_bytes: k, blocks_per_superblock: h, .. } = spec;
    match (spec.rank_part(), spec.table_part(), spec.table) {
        (Some(rank), Some(table), _) => {
            let (rank, table) = (layout_type(private, rank), layout_type(private, table));
            quote!(#private::WithTable<#rank, #table>)
        }
        (None, _, Some(table)) => {
            let (l, thr) = (table.ones_per_block, table.sparse_threshold);
            let wide = !variant.has_superblocks();
            let bits = variant.table_encoding_bits();
            quote!(#private::Table<#l, #thr, #h, #wide, #bits>)
        }
        _ => {
            let (directory, codec) = match variant {
                Variant::Basic => (quote!(Wide<#k>), quote!(Verbatim)),
                Variant::Bch => (quote!(Masked<#k, #h>), quote!(Verbatim)),
                Variant::Cf => (quote!(Slots<#k>), quote!(Verbatim)),
                Variant::Cfc => (quote!(Inline<#k, #h>), quote!(MonoPairs)),
                Variant::Mix => (quote!(Offsets<#k, #h>), quote!(Mix)),
                Variant::Mpe1 | Variant::Mpe2 | Variant::Mpe3 => {
                    (quote!(Offsets<#k, #h>), quote!(MonoPairs))
                }
            };
            quote!(#private::Blocks<#private::#directory, #private::#codec>)
        }
    }
}

/// The constants that the encoder builds from.
pub(crate) fn recipe(private: &TokenStream, spec: Spec) -> TokenStream {
    let variant = format_ident!("{}", format!("{:?}", spec.variant));
    let mut recipe = quote!(#private::Recipe::new(#private::Variant::#variant));
    if let Some(Spec { block_bytes: k, blocks_per_superblock: h, .. }) = spec.rank_part() {
        recipe.extend(quote!(.with_blocks(#k, #h)));
    }
    if let Some(Spec { table: Some(table), blocks_per_superblock: h, .. }) = spec.table_part() {
        let (l, thr) = (table.ones_per_block, table.sparse_threshold);
        let bits = spec.variant.table_encoding_bits();
        recipe.extend(quote!(.with_table(#l, #thr, #h, #bits)));
    }
    recipe
}
