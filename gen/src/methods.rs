//! The public methods of a vector. The macro's structs, the trait `RankSelect` and `AnyVector` all
//! get them from here.
//!
//! The structs live in users' crates, so a new method goes into [`Owner::trait_only`].

use proc_macro2::TokenStream;
use quote::quote;

/// A type or a trait that gets methods.
pub(crate) struct Owner {
    /// The library's path.
    pub library: TokenStream,
    /// `pub`, or nothing in a trait.
    pub public: TokenStream,
    /// What answers the counts and `select1`, what answers the other queries, and a reference to that.
    pub selects: TokenStream,
    pub ranks: TokenStream,
    pub decodes: TokenStream,
}

impl Owner {
    /// `single` is the query that `NAME_batch` and `NAME_each` answer many of.
    fn batches(&self, single: &str, answer: TokenStream, body: TokenStream) -> TokenStream {
        let Self { library, public, ranks, .. } = self;
        let (name, is_rank) = (quote::format_ident!("{single}"), single.starts_with("rank"));
        let direct = match is_rank {
            true => quote!(#ranks.ranks_singly().then_some(#[inline(always)] |at| self.#name(at))),
            false => quote!(::core::option::Option::None::<fn(usize) -> #answer>),
        };
        let [batch, each] = ["batch", "each"].map(|form| quote::format_ident!("{single}_{form}"));
        let [batch_doc, each_doc] =
            ["with the cache misses overlapped", "in order, at the speed of a batch"]
                .map(|how| format!(" `{single}` of each argument, {how}."));
        quote! {
            #[doc = #batch_doc]
            ///
            /// # Panics
            /// If the slices differ in length.
            #[inline]
            #[track_caller]
            #public fn #batch(&self, arguments: &[usize], answers: &mut [#answer]) { #body }

            #[doc = #each_doc]
            ///
            /// It allocates nothing, and reads its input at most 1024 items ahead of its answers.
            #[inline]
            #public fn #each(
                &self,
                arguments: impl ::core::iter::IntoIterator<Item = usize>,
            ) -> impl ::core::iter::Iterator<Item = #answer> {
                #library::__private::each_or(#direct, arguments, |some: &[usize], answers: &mut [_]| self.#batch(some, answers))
            }
        }
    }

    /// What a `select_only` combination answers too.
    pub fn selects(&self) -> TokenStream {
        let Self { library, public, selects, .. } = self;
        let found = quote!(::core::option::Option<usize>);
        let batches = self.batches(
            "select1",
            found.clone(),
            quote!(#selects.select1_batch(arguments, answers)),
        );
        quote! {
            /// The number of bits.
            #[inline] #[must_use]
            #public fn len(&self) -> usize { #selects.counts().len }

            /// Whether there are no bits.
            #[inline] #[must_use]
            #public fn is_empty(&self) -> bool { self.len() == 0 }

            /// The number of ones.
            #[inline] #[must_use]
            #public fn count_ones(&self) -> usize { #selects.counts().ones }

            /// The number of zeros.
            #[inline] #[must_use]
            #public fn count_zeros(&self) -> usize { #selects.counts().of(false) }

            /// The kernels that answer queries.
            #[inline] #[must_use]
            #public fn backend(&self) -> #library::Backend { #selects.backend() }

            /// The position of one number `index`, counted from 0.
            #[inline(always)] #[must_use]
            #public fn select1(&self, index: usize) -> #found { #selects.select1(index) }

            #batches
        }
    }

    /// The queries that need the rank data.
    pub fn ranks(&self) -> TokenStream {
        let Self { library, public, selects, ranks, decodes } = self;
        let (option, range) = (quote!(::core::option::Option), quote!(::core::ops::Range<usize>));
        let to_zeros = quote!(#library::__private::turn_to_zeros(self.len(), arguments, answers));
        let batches = [
            self.batches("rank1", quote!(usize), quote!(#ranks.rank1_batch(arguments, answers))),
            self.batches(
                "rank0",
                quote!(usize),
                quote!(self.rank1_batch(arguments, answers); #to_zeros),
            ),
            self.batches(
                "select0",
                quote!(#option<usize>),
                quote!(#ranks.select0_batch(arguments, answers)),
            ),
        ];
        quote! {
            /// The bit at `position`.
            #[inline(always)] #[must_use]
            #public fn get(&self, position: usize) -> #option<bool> { self.get_rank1(position).map(|(bit, _)| bit) }

            /// The bit at `position` and the ones before it, for the price of one query.
            #[inline(always)] #[must_use]
            #public fn get_rank1(&self, position: usize) -> #option<(bool, usize)> { #ranks.get_rank1(position) }

            /// The ones in `0..min(position, len)`.
            #[inline(always)] #[must_use]
            #public fn rank1(&self, position: usize) -> usize { #ranks.rank1(position) }

            /// The zeros in `0..min(position, len)`.
            #[inline(always)] #[must_use]
            #public fn rank0(&self, position: usize) -> usize {
                position.min(#selects.counts().len).wrapping_sub(self.rank1(position))
            }

            /// The position of zero number `index`, counted from 0.
            #[inline(always)] #[must_use]
            #public fn select0(&self, index: usize) -> #option<usize> { #ranks.select0(index) }

            /// Starts loading the directory entry that a rank or `get` at `position` will read.
            ///
            /// It never waits. The block's own address is in that entry, so a batch hides more.
            #[inline(always)]
            #public fn prefetch(&self, position: usize) { #ranks.prefetch(position) }

            #(#batches)*

            /// `rank1` of both ends, so the numbers of the ones that lie in `positions`.
            #[inline] #[must_use]
            #public fn rank1_range(&self, positions: #range) -> #range { self.rank1(positions.start)..self.rank1(positions.end) }

            /// `rank0` of both ends, so the numbers of the zeros that lie in `positions`.
            #[inline] #[must_use]
            #public fn rank0_range(&self, positions: #range) -> #range { self.rank0(positions.start)..self.rank0(positions.end) }

            /// The last one at or before `position`.
            #[inline] #[must_use]
            #public fn predecessor1(&self, position: usize) -> #option<usize> { #ranks.predecessor1(position) }

            /// The first one at or after `position`.
            #[inline] #[must_use]
            #public fn successor1(&self, position: usize) -> #option<usize> { #ranks.successor1(position) }

            /// The last zero at or before `position`.
            #[inline] #[must_use]
            #public fn predecessor0(&self, position: usize) -> #option<usize> {
                self.select0(self.rank0(position.saturating_add(1)).checked_sub(1)?)
            }

            /// The first zero at or after `position`.
            #[inline] #[must_use]
            #public fn successor0(&self, position: usize) -> #option<usize> { self.select0(self.rank0(position)) }

            /// Every bit, in order.
            #[inline]
            #public fn iter(&self) -> #library::bits::Bits<'_> { #library::__private::iter::bits(#decodes) }

            /// The positions of the ones, in order. It jumps over gaps, and so does its `nth`.
            #[inline]
            #public fn iter_ones(&self) -> #library::bits::Positions<'_> { #library::__private::iter::positions(#decodes, true) }

            /// The positions of the zeros, in order. It jumps over gaps, and so does its `nth`.
            #[inline]
            #public fn iter_zeros(&self) -> #library::bits::Positions<'_> { #library::__private::iter::positions(#decodes, false) }

            /// The plain vector, a word at a time, as `from_words` takes it. Bits past the end are zero.
            #[inline]
            #public fn iter_words(&self) -> #library::bits::Words<'_> { #library::__private::iter::words(#decodes) }

            /// `iter_words`, collected.
            #[inline] #[must_use]
            #public fn to_words(&self) -> #library::__private::Vec<u64> { ::core::iter::Iterator::collect(self.iter_words()) }
        }
    }

    /// What the structs have only through `RankSelect`.
    pub fn trait_only(&self) -> TokenStream {
        let Self { public, decodes, .. } = self;
        quote! {
            /// The bits, in a vector that you can change.
            #[inline] #[must_use]
            #public fn to_bit_vec(&self) -> crate::bits::BitVec { crate::bits::BitVec::from_vec(self.to_words(), self.len()) }

            /// The `width` bits from `position` on, the first of them lowest. It gives `None` if they pass
            /// the end, or are more than 64.
            #[inline] #[must_use]
            #public fn get_bits(&self, position: usize, width: usize) -> Option<u64> { #decodes.get_bits(position, width) }

            /// Each longest run of ones, in order.
            #[inline]
            #public fn iter_runs(&self) -> crate::bits::OneRuns<'_> { crate::vector::iter::runs(#decodes) }

            /// The positions of the ones at or after `position`, in order.
            #[inline(always)]
            #public fn iter_ones_from(&self, position: usize) -> crate::bits::Positions<'_> {
                crate::vector::iter::ones_from(#decodes, position, self.rank1(position)..self.count_ones())
            }
        }
    }

    /// What needs a type for the combination, and so `AnyVector` lacks.
    pub fn typed_selects(&self) -> TokenStream {
        let Self { library, public, .. } = self;
        quote! {
            /// Compresses `len` bits, where bit `i` is `words[i / 64] >> (i % 64) & 1`.
            ///
            /// Bits past `len` are ignored.
            ///
            /// # Errors
            /// If `words` has fewer than `len` bits, if `len` is past the limit, or if memory runs out.
            #[inline]
            #public fn from_words(words: &[u64], len: usize) -> ::core::result::Result<Self, #library::Error> {
                #library::__private::Generated::__from_words(words, len)
            }

            /// Starts a build that never holds the plain vector.
            #[inline]
            #public fn builder() -> #library::Builder<Self> { #library::__private::Generated::__builder() }

            /// `select1` without its check.
            ///
            /// # Safety
            /// `index` must be less than `count_ones()`.
            #[inline] #[must_use]
            #public unsafe fn select1_unchecked(&self, index: usize) -> usize {
                // SAFETY: every index below the count has an answer, whatever the sections hold.
                unsafe { self.select1(index).unwrap_unchecked() }
            }
        }
    }

    /// The same, for the queries that need the rank data. Each `unsafe` passes its caller's promise on.
    pub fn typed_ranks(&self) -> TokenStream {
        let Self { library, public, ranks, .. } = self;
        quote! {
            /// `get` without its check.
            ///
            /// # Safety
            /// `position` must be less than `len()`.
            #[inline] #[must_use]
            #public unsafe fn get_unchecked(&self, position: usize) -> bool {
                unsafe { #ranks.rank1_unchecked::<(bool, usize)>(position).0 }
            }

            /// `rank1` without its check.
            ///
            /// # Safety
            /// `position` must be at most `len()`.
            #[inline] #[must_use]
            #public unsafe fn rank1_unchecked(&self, position: usize) -> usize { unsafe { #ranks.rank1_unchecked(position) } }

            /// `rank0` without its check.
            ///
            /// # Safety
            /// `position` must be at most `len()`.
            #[inline] #[must_use]
            #public unsafe fn rank0_unchecked(&self, position: usize) -> usize {
                position.wrapping_sub(unsafe { self.rank1_unchecked(position) })
            }

            /// `select0` without its check.
            ///
            /// # Safety
            /// `index` must be less than `count_zeros()`.
            #[inline] #[must_use]
            #public unsafe fn select0_unchecked(&self, index: usize) -> usize { unsafe { self.select0(index).unwrap_unchecked() } }

            /// Runs your own loop of queries under one dispatch.
            #[inline]
            #public fn dispatch<Task: #library::QueryLoop>(&self, task: Task) -> Task::Output { #ranks.dispatch(task) }
        }
    }
}

/// The methods of `BitVector` but `iter_ones`, by those of the same names on `inner`, which refers to an
/// `owner`. `own` is the token `self` that `inner` uses.
pub(crate) fn forwarded(own: TokenStream, inner: TokenStream, owner: TokenStream) -> TokenStream {
    let option = quote!(::core::option::Option);
    let methods =
        |names: &str, parameters: TokenStream, arguments: TokenStream, answer: TokenStream| {
            let names = names.split(' ').map(|name| quote::format_ident!("{name}"));
            quote!(#(
            #[inline(always)]
            fn #names(&#own, #parameters) #answer { <#owner>::#names(#inner, #arguments) }
        )*)
        };
    let single = |names, answer: TokenStream| {
        methods(names, quote!(at: usize), quote!(at), quote!(-> #answer))
    };
    let batch = |names, answer: TokenStream| {
        methods(
            names,
            quote!(all: &[usize], answers: &mut [#answer]),
            quote!(all, answers),
            quote!(),
        )
    };
    TokenStream::from_iter([
        methods("len count_ones count_zeros", quote!(), quote!(), quote!(-> usize)),
        methods("is_empty", quote!(), quote!(), quote!(-> bool)),
        single("get", quote!(#option<bool>)),
        single("rank1 rank0", quote!(usize)),
        single(
            "select1 select0 successor1 successor0 predecessor1 predecessor0",
            quote!(#option<usize>),
        ),
        batch("rank1_batch rank0_batch", quote!(usize)),
        batch("select1_batch select0_batch", quote!(#option<usize>)),
    ])
}
