//! The methods and the traits of a generated struct, and the same methods as macros for the library's
//! other types.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::expand::{layout_type, rule};
use crate::file_methods;
use crate::methods::{Owner, forwarded};
use crate::spec::Spec;

/// The items that go with `struct NAME(Core<LAYOUT>)`.
pub(crate) fn implementations(library: &TokenStream, name: &Ident, spec: Spec) -> TokenStream {
    let (private, public, core) = (quote!(#library::__private), quote!(pub), quote!(self.0));
    let (layout, rule) = (layout_type(&private, spec), rule(&private, spec.variant));
    let (text, build_percent) = (spec.to_string(), spec.build_percent());
    let (stored, serde) = (
        file_methods::stored(library, &public),
        file_methods::serde(library, &quote!(), &quote!(#name)),
    );
    let owner = Owner {
        library: library.clone(),
        public,
        selects: core.clone(),
        ranks: core,
        decodes: quote!(&self.0),
    };
    let selects = [owner.typed_selects(), owner.selects()];
    let ranks = if spec.select_only {
        quote!(impl #library::bits::SelectOnly for #name {})
    } else {
        let ranks = [owner.ranks(), owner.typed_ranks()];
        let forwarded = forwarded(quote!(self), quote!(self), quote!(#name));
        quote! {
            impl #name { #(#ranks)* }

            impl #library::RankSelect for #name {
                #[inline(always)]
                fn as_bit_vector(&self) -> &(impl #library::traits::BitVector + ::core::marker::Send + ::core::marker::Sync + 'static) {
                    self
                }
            }

            impl #library::traits::BitVector for #name {
                #forwarded

                #[inline]
                fn iter_ones(&self) -> #library::traits::Ones<'_> { #library::traits::Ones::__of(&self.0) }
            }
        }
    };
    quote! {
        impl #name { #(#selects)* #stored }
        #ranks
        #serde

        // SAFETY: these only wrap and unwrap the core, and the probe finds any `Drop`.
        unsafe impl #private::Generated for #name {
            type __Layout = #layout;
            const __SPEC: &'static str = #text;
            const __RULE: #private::Rule = #rule;
            const __BUILD_PERCENT: ::core::primitive::usize = #build_percent;
            const __HAS_DROP: bool = {
                #[allow(unused_imports, reason = "a struct with `Drop` does not need it")]
                use #private::HasNoDrop as _;
                #private::DropProbe::<#name>::__HAS_DROP
            };

            #[inline]
            fn __from_core(core: #private::Core<#layout>) -> Self { Self(core) }
            #[inline(always)]
            fn __core(&self) -> &#private::Core<#layout> { &self.0 }
            #[inline]
            fn __core_mut(&mut self) -> &mut #private::Core<#layout> { &mut self.0 }
        }

        /// Clones share their bytes, unless those are borrowed.
        impl ::core::clone::Clone for #name {
            #[inline]
            fn clone(&self) -> Self { Self(::core::clone::Clone::clone(&self.0)) }
        }

        /// Compares the bits, whatever the back ends.
        #[automatically_derived]
        impl ::core::cmp::PartialEq for #name {
            #[inline]
            fn eq(&self, other: &Self) -> bool { self.0 == other.0 }
        }

        impl ::core::cmp::Eq for #name {}

        impl ::core::fmt::Debug for #name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                self.0.summarize(f, ::core::stringify!(#name), #text)
            }
        }

        /// Panics if memory runs out; `builder` reports that as an error.
        impl ::core::iter::FromIterator<bool> for #name {
            fn from_iter<__I: ::core::iter::IntoIterator<Item = bool>>(bits: __I) -> Self {
                #private::Generated::__collect(bits)
            }
        }
    }
}

/// The library's private macros, which give its own types and traits the methods of the structs.
pub fn methods_source() -> String {
    let (library, public) = (quote!(crate), quote!(pub));
    let owner = |public, selects, ranks: TokenStream| Owner {
        library: library.clone(),
        public,
        selects,
        decodes: ranks.clone(),
        ranks,
    };
    let own = owner(quote!(), quote!(self.__core()), quote!(self.__core()));
    let in_trait =
        [own.typed_selects(), own.selects(), own.ranks(), own.typed_ranks(), own.trait_only()];
    let in_trait_stored = file_methods::stored(&library, &own.public);
    let any = owner(public.clone(), quote!(self.ones), quote!(self.ranks()));
    let any = [any.selects(), any.ranks(), any.trait_only()];
    let (stored, files) =
        (file_methods::stored(&library, &public), file_methods::files(&library, &public));
    let serde = file_methods::serde(&library, &quote!($($generics)*), &quote!($name));
    let forwarded = forwarded(quote!($own), quote!($inner), quote!($owner));
    quote! {
        macro_rules! rank_select_methods { () => { #(#in_trait)* #in_trait_stored }; }
        macro_rules! stored_methods { () => { #stored }; }
        macro_rules! serde_traits { ([$($generics:tt)*] $name:ty) => { #serde }; }
        macro_rules! forward_queries { ($own:ident => $inner:expr, $owner:ty) => { #forwarded }; }
        #[cfg(feature = "matrix")]
        macro_rules! any_vector_methods { () => { #(#any)* }; }
        #[cfg(feature = "matrix")]
        macro_rules! file_methods { () => { #files }; }
    }
    .to_string()
}
