//! The public methods of every structure that has a file.
//!
//! The macro's output sees the features of the user's crate. So each optional part is wrapped in a macro of
//! the library, which keeps or drops it by the library's features.

use proc_macro2::TokenStream;
use quote::quote;

/// For a type that fixes its combination.
pub(crate) fn stored(library: &TokenStream, public: &TokenStream) -> TokenStream {
    let files = files(library, public);
    quote! {
        /// The memory held, or mapped, in all.
        #[inline] #[must_use]
        #public fn size_in_bytes(&self) -> usize { #library::__private::size_in_bytes(self) }

        /// Forces a back end.
        ///
        /// # Errors
        /// If this CPU cannot run it.
        #[inline]
        #public fn with_backend(self, backend: #library::Backend) -> ::core::result::Result<Self, #library::Error> {
            #library::__private::with_backend(self, backend)
        }

        #files
    }
}

pub(crate) fn files(library: &TokenStream, public: &TokenStream) -> TokenStream {
    let (private, result) = (quote!(#library::__private), quote!(::core::result::Result));
    let (opened, done) =
        (quote!(#result<Self, #library::Error>), quote!(#result<(), #library::Error>));
    let (image, path) = (
        quote!(#private::Sealed::__image(self)),
        quote!(impl ::core::convert::AsRef<#private::std::path::Path>),
    );
    quote! {
        /// The bytes of the file that `save` writes.
        #[inline] #[must_use]
        #public fn to_bytes(&self) -> #private::Vec<u8> { #image.to_bytes() }

        /// Checks a file's bytes, and opens an aligned copy of them.
        ///
        /// # Errors
        /// If any byte is missing or changed, or if the bytes hold another type or combination, or
        /// come from a newer release.
        #[inline]
        #public fn from_bytes(bytes: &[u8]) -> #opened { #private::Image::from_bytes(bytes)?.open() }

        /// Checks a file's bytes, and queries them where they are: in a `Vec`, an `Arc` or
        /// `include_bytes!`, say. Any alignment works; 64 bytes is the fastest.
        ///
        /// # Errors
        /// As for `from_bytes`.
        #[inline]
        #public fn from_owned_bytes(
            bytes: impl ::core::convert::AsRef<[u8]> + ::core::marker::Send + ::core::marker::Sync + 'static,
        ) -> #opened {
            #private::Image::from_owned_bytes(bytes)?.open()
        }

        #library::__if_std! {
            /// Writes a file beside `path`, syncs it and renames it, so a failure leaves an old file whole.
            ///
            /// # Errors
            /// If the file cannot be written. The message names the path.
            #[inline]
            #public fn save(&self, path: #path) -> #done { #image.save(path.as_ref()) }

            /// Reads a file into memory, and rejects it if any byte is missing or changed.
            ///
            /// # Errors
            /// If the file cannot be read, if memory runs out, or as for `from_bytes`.
            #[inline]
            #public fn load(path: #path) -> #opened { #private::Image::load(path.as_ref())?.open() }

            /// Opens a file without copying it. Only its header and its length are checked, so damage
            /// elsewhere gives wrong answers, though never a stray read.
            ///
            /// # Safety
            /// Nothing may change or truncate the file while this value or a clone of it lives.
            /// `save` to the same path is fine: it makes a new file.
            ///
            /// # Errors
            /// If the path is no regular file, if the header or the length is wrong, or if the file
            /// holds another type or combination.
            #[inline]
            #[allow(clippy::undocumented_unsafe_blocks, reason = "`quote!` drops the comment")]
            #public unsafe fn map(path: #path) -> #opened {
                // SAFETY: the caller's promise is the same.
                unsafe { #private::Image::map(path.as_ref()) }?.open()
            }

            /// Writes the bytes that `save` would.
            ///
            /// # Errors
            /// If the writer fails.
            #[inline]
            #public fn write_to(&self, mut writer: impl #private::std::io::Write) -> #done {
                #image.write_to(&mut writer).map_err(#library::Error::Io)
            }

            /// Reads one structure with the checks of `load`, and leaves what follows it unread.
            ///
            /// # Errors
            /// If the reader fails, if memory runs out, or as for `from_bytes`.
            #[inline]
            #public fn read_from(mut reader: impl #private::std::io::Read) -> #opened {
                #private::Image::read(&mut reader, ::core::option::Option::None)?.open()
            }
        }
    }
}

pub(crate) fn serde(
    library: &TokenStream,
    generics: &TokenStream,
    name: &TokenStream,
) -> TokenStream {
    let (private, result) = (quote!(#library::__private), quote!(::core::result::Result));
    quote! {
        #library::__if_serde! {
            impl<#generics> #private::serde::Serialize for #name {
                fn serialize<__S: #private::serde::Serializer>(&self, serializer: __S) -> #result<__S::Ok, __S::Error> {
                    #private::Sealed::__image(self).serialize(serializer)
                }
            }

            impl<'de, #generics> #private::serde::Deserialize<'de> for #name {
                fn deserialize<__D: #private::serde::Deserializer<'de>>(deserializer: __D) -> #result<Self, __D::Error> {
                    #private::Image::deserialize(deserializer)
                }
            }
        }
    }
}
