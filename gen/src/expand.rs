//! Turns a combination into a named struct over the library's generic code.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token, Visibility};

use crate::parse::Call;
use crate::spec::Spec;
use crate::structs::implementations;
use crate::variants::{Layout, Variant};

/// Expands `LIBRARY_PATH; ARGUMENTS`. The path is the wrapping macro's `$crate`, which stays right
/// when a user renames the dependency.
pub fn expand(input: TokenStream) -> TokenStream {
    let mut conditions = Vec::new();
    let arguments = |input: ParseStream| {
        let library: TokenTree = input.parse()?;
        input.parse::<Token![;]>()?;
        conditions = conditions_of(&input.fork().call(Attribute::parse_outer)?);
        Ok((library, input.parse::<Call>()?))
    };
    let (library, call) = match arguments.parse2(input) {
        Ok(parsed) => parsed,
        Err(error) => {
            let errors = error.into_iter().map(syn::Error::into_compile_error);
            return errors.map(|error| quote!(#(#conditions)* #error)).collect();
        }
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
            #(#conditions)*
            const _: &[::core::primitive::u8] = ::core::include_bytes!(#path);
        ));
    }
    items
}

/// The attributes that leave the struct out, and so must leave out all that goes with it.
fn conditions_of(attributes: &[Attribute]) -> Vec<TokenStream> {
    let conditions = attributes.iter().filter_map(|attribute| condition(&attribute.meta));
    conditions.map(|condition| quote!(#[#condition])).collect()
}

fn condition(meta: &Meta) -> Option<TokenStream> {
    if meta.path().is_ident("cfg") {
        return Some(quote!(#meta));
    }
    let list = meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut parts =
        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?.into_iter();
    let (predicate, inner) =
        (parts.next()?, parts.filter_map(|part| condition(&part)).collect::<Vec<_>>());
    (!inner.is_empty()).then(|| quote!(cfg_attr(#predicate, #(#inner),*)))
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
    let summary = if spec.select_only {
        "A select table"
    } else {
        "A bit vector that answers rank and select"
    };
    let (doc, conditions) = (format!("{summary}: `{spec}`."), conditions_of(attributes));
    let implementations = implementations(library, name, spec);
    quote! {
        #(#attributes)*
        #[doc = ""]
        #[doc = #doc]
        #visibility struct #name(#private::Core<#layout>);

        #(#conditions)*
        const _: () = { #implementations };
    }
}

/// The type that answers queries. Variants that differ only in how they build share one.
pub(crate) fn layout_type(private: &TokenStream, spec: Spec) -> TokenStream {
    let rank = spec.rank_part().map(|Spec { block_bytes: k, blocks_per_superblock: h, .. }| {
        rank_type(private, spec, quote!(#private::Fixed<#k, #h>))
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

/// A variant's rank layout, which takes any `k` and `h` from the type `constants`.
pub(crate) fn rank_type(private: &TokenStream, spec: Spec, constants: TokenStream) -> TokenStream {
    match spec.variant.layout {
        Layout::Blocks { directory, codec } => {
            let (directory, codec) =
                (format_ident!("{}", directory.name), format_ident!("{codec}"));
            quote!(#private::Blocks<#private::#directory<#constants>, #private::#codec>)
        }
        Layout::Whole(name) | Layout::Listed(name) => {
            let name = format_ident!("{name}");
            quote!(#private::#name)
        }
    }
}

pub(crate) fn rule(private: &TokenStream, variant: &Variant) -> TokenStream {
    let name = format_ident!("{}", variant.rule);
    quote!(#private::Rule::#name)
}
