//! The ready-made structs and the run-time registry, as source text for the build script.

use quote::quote;

use crate::bounds::BLOCK_BYTES;
use crate::expand::{default_name, layout_type, named_struct, recipe};
use crate::spec::{Spec, Table, Variant};

const fn table(ones_per_block: usize, sparse_threshold: usize) -> Table {
    Table { ones_per_block, sparse_threshold }
}

fn tables(table: Table) -> impl Iterator<Item = Spec> {
    let variants = Variant::ALL.into_iter().filter(|variant| variant.has_table());
    variants.map(move |variant| Spec::select_only(variant, table))
}

/// Every variant at its defaults, and the paper's select tables.
pub fn presets() -> Vec<Spec> {
    let ranks = Variant::ALL.into_iter().map(Spec::rank);
    let large_blocks = Spec::select_only(Variant::Bch, table(512, 8192));
    ranks.chain(tables(table(128, 4096))).chain([large_blocks]).collect()
}

const REGISTRY_SUPERBLOCKS: [usize; 2] = [16, 32];
const REGISTRY_TABLES: [Table; 3] = [table(128, 4096), table(256, 8192), table(512, 8192)];

/// The registry in words.
pub fn registry_summary() -> String {
    let tables = REGISTRY_TABLES.map(|table| (table.ones_per_block, table.sparse_threshold));
    format!(
        "{} with k in {BLOCK_BYTES:?} and h in {REGISTRY_SUPERBLOCKS:?}, and select tables with (l, thr) in {tables:?}, beside those or alone with h = 16",
        Variant::ALL.map(Variant::name).join(", ")
    )
}

/// The halves that the registry compiles in. It pairs them at run time, so the cost is their sum.
pub fn registry() -> Vec<Spec> {
    let mut specs = Vec::new();
    for variant in Variant::ALL {
        for block_bytes in BLOCK_BYTES {
            for blocks_per_superblock in REGISTRY_SUPERBLOCKS {
                specs.push(Spec { block_bytes, blocks_per_superblock, ..Spec::rank(variant) });
            }
        }
    }
    specs.extend(REGISTRY_TABLES.into_iter().flat_map(tables));
    specs
}

/// The items of the library's `presets` module.
pub fn presets_source() -> String {
    let visibility = syn::parse_quote!(pub);
    let structs = presets()
        .into_iter()
        .map(|spec| named_struct(&quote!(crate), &[], &visibility, &default_name(spec), spec));
    quote!(#(#structs)*).to_string()
}

/// An expression for the registry's slice of entries.
pub fn registry_source() -> String {
    let private = quote!(crate::__private);
    let entries = registry().into_iter().map(|spec| {
        let (text, layout, recipe) =
            (spec.to_string(), layout_type(&private, spec), recipe(&private, spec));
        let constructor = if spec.select_only { quote!(table) } else { quote!(rank) };
        quote!(Entry::#constructor::<#layout>(#text, #recipe))
    });
    quote!(&[#(#entries),*]).to_string()
}
