//! What all structures of a run-time variant implement alike.

/// The type has the fields `spec` and `sections`, the methods `backend` and `size_in_bytes`, and a
/// function `open`. `$shared` are the fields that a clone shares.
macro_rules! any_structure {
    ($name:ident, $content:ident, [$($shared:ident),*]) => {
        impl $name {
            /// The combination, with every default written out.
            #[must_use]
            pub fn spec(&self) -> String {
                self.spec.to_string()
            }

            /// Forces a back end.
            ///
            /// # Errors
            /// If this CPU cannot run it.
            pub fn with_backend(self, backend: Backend) -> Result<Self, Error> {
                self.sections.open(|reader| Self::open(self.spec, reader, Cpu::new(backend)?))
            }

            file_methods!();
        }

        impl $crate::file::Sealed for $name {
            fn __image(&self) -> $crate::file::LentImage<'_> {
                $crate::file::LentImage::new(Content::$content, self.spec(), &self.sections)
            }

            fn __from_image(image: $crate::file::Image) -> Result<Self, Error> {
                image.check_content(Content::$content, &image.spec)?;
                let spec = registry::spec_of(&image)?;
                image.sections.open(|reader| Self::open(spec, reader, Cpu::best()))
            }
        }

        /// Clones share their bytes, unless those are borrowed.
        impl Clone for $name {
            fn clone(&self) -> Self {
                let open = |reader: &mut Reader| Self::open(self.spec, reader, Cpu::new(self.backend())?);
                self.sections.reopen_if_borrowed(open).unwrap_or_else(|| Self {
                    spec: self.spec,
                    sections: self.sections.clone(),
                    $($shared: self.$shared.clone(),)*
                })
            }
        }

        /// Compares the combinations and the saved bytes, whatever the back ends.
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.spec == other.spec && self.sections == other.sections
            }
        }

        impl Eq for $name {}

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(&self.sections, state)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut fields = f.debug_struct(stringify!($name));
                fields.field("spec", &self.spec()).field("len", &self.len());
                fields.field("bytes", &self.size_in_bytes()).finish_non_exhaustive()
            }
        }

        serde_traits!([] $name);
    };
}
pub(super) use any_structure;
