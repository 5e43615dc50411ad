//! The ready-made structs and the run-time registry, as source text for the build script.

use quote::quote;

use crate::expand::{default_name, layout_type, named_struct, rank_type, rule};
use crate::spec::{Spec, Table};
use crate::variants::{Sizes, VARIANTS};

const fn table(ones_per_block: usize, sparse_threshold: usize) -> Table {
    Table { ones_per_block, sparse_threshold }
}

/// The paper's two tables, and the one between them.
const TUNED_TABLES: [Table; 3] = [table(128, 4096), table(256, 8192), table(512, 8192)];

fn tables(table: Table) -> impl Iterator<Item = Spec> {
    let variants = VARIANTS.iter().filter(|variant| variant.table.is_some());
    variants.map(move |variant| Spec::select_only(variant, table))
}

/// Every variant at its defaults, and the paper's select tables.
pub fn presets() -> Vec<Spec> {
    let large_blocks = tables(TUNED_TABLES[2]).filter(|spec| spec.variant.name == "bch");
    VARIANTS.iter().map(Spec::rank).chain(tables(TUNED_TABLES[0])).chain(large_blocks).collect()
}

/// The halves that the tuner pairs, each of which the registry compiles as the macro would.
pub fn registry() -> Vec<Spec> {
    let ranks = VARIANTS.iter().flat_map(|variant| {
        let sizes = [&variant.defaults].into_iter().chain(variant.also_tuned);
        sizes.map(|&(block_bytes, blocks_per_superblock)| Spec {
            block_bytes,
            blocks_per_superblock,
            ..Spec::rank(variant)
        })
    });
    ranks.chain(TUNED_TABLES.into_iter().flat_map(tables)).collect()
}

/// The items of the library's `presets` module.
pub fn presets_source() -> String {
    let visibility = syn::parse_quote!(pub);
    let structs = presets().into_iter().map(|spec| {
        let name = default_name(spec);
        let item = named_struct(&quote!(crate), &[], &visibility, &name, spec);
        let kind = if spec.select_only { quote!(select_only) } else { quote!(rank_select) };
        quote!(#item crate::vector::preset!(#kind, #name);)
    });
    quote!(#(#structs)*).to_string()
}

/// The registry's lists of code. Each is keyed by SPEC, or by variant for a copy that takes any
/// constants at run time.
pub fn registry_source() -> String {
    let private = quote!(crate::__private);
    let fixed = |spec: Spec| (spec.to_string(), layout_type(&private, spec));
    let open_ended = VARIANTS
        .iter()
        .filter(|variant| matches!(variant.sizes(), Sizes::Superblocks | Sizes::NoSuperblocks));
    let given = open_ended.map(|variant| {
        (variant.name.to_string(), rank_type(&private, Spec::rank(variant), quote!(Given<_>)))
    });
    let (tables, ranks): (Vec<_>, Vec<_>) = registry().into_iter().partition(|s| s.select_only);
    let for_text = VARIANTS
        .iter()
        .filter(|variant| variant.tuned_for_text || variant.sizes() == Sizes::DefaultsOnly);

    let list = |code, layouts: Vec<(String, _)>| {
        let entries = layouts.iter().map(|(key, layout)| quote!((#key, #code::of::<#layout>())));
        quote!(&[#(#entries),*])
    };
    let ranks = list(quote!(Code), ranks.into_iter().map(fixed).chain(given.clone()).collect());
    let tables = list(quote!(TableCode), tables.into_iter().map(fixed).collect());
    let texts = list(quote!(TextCode), for_text.map(Spec::rank).map(fixed).chain(given).collect());
    let rules = VARIANTS.iter().map(|variant| {
        let (name, rule) = (variant.name, rule(&private, variant));
        quote!((#name, #rule))
    });
    quote! {
        const RULES: &[(&str, Rule)] = &[#(#rules),*];
        const RANKS: &[(&str, Code)] = #ranks;
        const TABLES: &[(&str, TableCode)] = #tables;
        const TEXTS: &[(&str, TextCode)] = #texts;
    }
    .to_string()
}
