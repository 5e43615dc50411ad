//! The public methods of every stored structure, written once.
//!
//! A macro's output sees the calling crate's features, so each optional part has an empty twin.

#[doc(hidden)]
#[macro_export]
macro_rules! __stored_methods {
    ($($public:ident)?) => {
        /// The memory held, or mapped, in all.
        #[inline]
        #[must_use]
        $($public)? fn size_in_bytes(&self) -> usize {
            $crate::__private::size_in_bytes(self)
        }

        /// Forces a back end.
        ///
        /// # Errors
        /// If this CPU cannot run it.
        #[inline]
        $($public)? fn with_backend(self, backend: $crate::Backend) -> ::core::result::Result<Self, $crate::Error> {
            $crate::__private::with_backend(self, backend)
        }

        $crate::__file_methods!($($public)?);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __file_methods {
    ($($public:ident)?) => {
        /// The bytes of the file that `save` writes.
        #[inline]
        #[must_use]
        $($public)? fn to_bytes(&self) -> $crate::__private::Vec<u8> {
            $crate::__private::image_of(self).to_bytes()
        }

        /// Checks a file's bytes, and opens an aligned copy of them.
        ///
        /// # Errors
        /// If any byte is missing or changed, or if the bytes hold another type or combination, or
        /// come from a newer release.
        #[inline]
        $($public)? fn from_bytes(bytes: &[u8]) -> ::core::result::Result<Self, $crate::Error> {
            $crate::__private::Image::from_bytes(bytes)?.open()
        }

        /// Checks a file's bytes, and queries them where they are: in a `Vec`, an `Arc` or
        /// `include_bytes!`, say. Any alignment works; 64 bytes is the fastest.
        ///
        /// # Errors
        /// As for `from_bytes`.
        #[inline]
        $($public)? fn from_owned_bytes(
            bytes: impl ::core::convert::AsRef<[u8]> + ::core::marker::Send + ::core::marker::Sync + 'static,
        ) -> ::core::result::Result<Self, $crate::Error> {
            $crate::__private::Image::from_owned_bytes(bytes)?.open()
        }

        $crate::__io_methods!($($public)?);
    };
}

#[cfg(feature = "std")]
#[doc(hidden)]
#[macro_export]
macro_rules! __io_methods {
    ($($public:ident)?) => {
        /// Writes a file beside `path`, syncs it and renames it, so a failure leaves an old file whole.
        ///
        /// # Errors
        /// If the file cannot be written. The message names the path.
        #[inline]
        $($public)? fn save(
            &self,
            path: impl ::core::convert::AsRef<$crate::__private::std::path::Path>,
        ) -> ::core::result::Result<(), $crate::Error> {
            $crate::__private::image_of(self).save(path.as_ref())
        }

        /// Reads a file into memory, and rejects it if any byte is missing or changed.
        ///
        /// # Errors
        /// If the file cannot be read, if memory runs out, or as for `from_bytes`.
        #[inline]
        $($public)? fn load(
            path: impl ::core::convert::AsRef<$crate::__private::std::path::Path>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            $crate::__private::Image::load(path.as_ref())?.open()
        }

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
        $($public)? unsafe fn map(
            path: impl ::core::convert::AsRef<$crate::__private::std::path::Path>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            // SAFETY: the caller's promise is the same.
            unsafe { $crate::__private::Image::map(path.as_ref()) }?.open()
        }

        /// Writes the bytes that `save` would.
        ///
        /// # Errors
        /// If the writer fails.
        #[inline]
        $($public)? fn write_to(
            &self,
            mut writer: impl $crate::__private::std::io::Write,
        ) -> ::core::result::Result<(), $crate::Error> {
            $crate::__private::image_of(self).write_to(&mut writer).map_err($crate::Error::Io)
        }

        /// Reads one structure with the checks of `load`, and leaves what follows it unread.
        ///
        /// # Errors
        /// If the reader fails, if memory runs out, or as for `from_bytes`.
        #[inline]
        $($public)? fn read_from(
            mut reader: impl $crate::__private::std::io::Read,
        ) -> ::core::result::Result<Self, $crate::Error> {
            let image = $crate::__private::Image::read(&mut reader, ::core::option::Option::None)?;
            image.open()
        }
    };
}

#[cfg(not(feature = "std"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __io_methods {
    ($($public:ident)?) => {};
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident $(<$vector:ident>)?) => {
        impl$(<$vector: $crate::RankSelect>)? $crate::__private::serde::Serialize for $name$(<$vector>)? {
            fn serialize<__S: $crate::__private::serde::Serializer>(
                &self,
                serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::image_of(self).serialize(serializer)
            }
        }

        impl<'de $(, $vector: $crate::RankSelect)?> $crate::__private::serde::Deserialize<'de> for $name$(<$vector>)? {
            fn deserialize<__D: $crate::__private::serde::Deserializer<'de>>(
                deserializer: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $crate::__private::Image::deserialize(deserializer)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($name:ident $(<$vector:ident>)?) => {};
}
