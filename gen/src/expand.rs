//! Turns a combination into a named struct over the library's generic code.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Token, Visibility};

use crate::parse::Call;
use crate::spec::Spec;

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
    let rule = rule(&private, spec);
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

        #library::__implement!(#methods, #name, #layout, #text, #rule);
    }
}

/// The type that answers queries. Variants that differ only in how they build share one.
pub(crate) fn layout_type(private: &TokenStream, spec: Spec) -> TokenStream {
    let rank = spec.rank_part().map(|Spec { block_bytes: k, blocks_per_superblock: h, .. }| {
        blocks_type(private, spec, quote!(#private::Fixed<#k, #h>))
    });
    let table = spec.table_constants().map(|(table, h, form)| {
        let (l, thr) = (table.ones_per_block, table.sparse_threshold);
        let (wide, bits) = (form.wide, form.encoding_bits);
        quote!(#private::Table<#private::FixedTable<#l, #thr, #h, #wide, #bits>>)
    });
    match (rank, table) {
        (Some(rank), Some(table)) => quote!(#private::WithTable<#rank, #table>),
        (rank, table) => quote!(#rank #table),
    }
}

/// A variant's rank layout, which takes its `k` and `h` from the type `constants`.
pub(crate) fn blocks_type(
    private: &TokenStream,
    spec: Spec,
    constants: TokenStream,
) -> TokenStream {
    let directory = format_ident!("{}", spec.variant.directory.name);
    let codec = format_ident!("{}", spec.variant.codec);
    quote!(#private::Blocks<#private::#directory<#constants>, #private::#codec>)
}

fn rule(private: &TokenStream, spec: Spec) -> TokenStream {
    let crate::Rule { both_digits_only, most_percent } = spec.variant.rule;
    quote!(#private::Rule { both_digits_only: #both_digits_only, most_percent: #most_percent })
}
