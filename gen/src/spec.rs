//! A combination, with its defaults, its name and its canonical text.

use std::fmt;

use crate::variants::{TableForm, Variant};

/// The parameters of the paper's select table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table {
    /// The paper's ℓ.
    pub ones_per_block: usize,
    /// The paper's thr: a block that spans more bits than this lists its positions.
    pub sparse_threshold: usize,
}

/// One combination. Parsing a SPEC such as `mpe3,k=128,h=16` yields only valid ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The layout.
    pub variant: &'static Variant,
    /// The paper's k.
    pub block_bytes: usize,
    /// The paper's h.
    pub blocks_per_superblock: usize,
    /// The paper's select table, if there is one.
    pub table: Option<Table>,
    /// Whether the table is all there is.
    pub select_only: bool,
}

/// The paper's `h` for a select table.
const TABLE_BLOCKS_PER_SUPERBLOCK: usize = 16;

impl Spec {
    /// A variant at its defaults.
    pub fn rank(variant: &'static Variant) -> Self {
        let (block_bytes, blocks_per_superblock) = variant.defaults;
        Self { variant, block_bytes, blocks_per_superblock, table: None, select_only: false }
    }

    /// A select table alone, with the paper's `h`.
    pub fn select_only(variant: &'static Variant, table: Table) -> Self {
        Self {
            blocks_per_superblock: TABLE_BLOCKS_PER_SUPERBLOCK,
            table: Some(table),
            select_only: true,
            ..Self::rank(variant)
        }
    }

    /// The half of this combination that answers rank.
    pub fn rank_part(self) -> Option<Self> {
        (!self.select_only).then_some(Self { table: None, ..self })
    }

    /// The half of this combination that is the select table.
    ///
    /// Beside rank the table's `h` stops at the paper's 16, so that a large `h` for rank does not
    /// narrow the range of `thr`.
    pub fn table_part(self) -> Option<Self> {
        let mut part = Self::select_only(self.variant, self.table?);
        if self.select_only || self.blocks_per_superblock < part.blocks_per_superblock {
            part.blocks_per_superblock = self.blocks_per_superblock;
        }
        Some(part)
    }

    /// The halves that this combination has.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        [self.rank_part(), self.table_part()].into_iter().flatten()
    }

    /// The select table's parameters, its `h` and its form.
    pub fn table_constants(self) -> Option<(Table, usize, TableForm)> {
        Some((self.table?, self.table_part()?.blocks_per_superblock, self.variant.table?))
    }

    /// [`Variant::build_percent`] for these parameters. A table may list its ones, and small
    /// blocks or superblocks have a large directory.
    pub fn build_percent(self) -> usize {
        let is_default = (self.block_bytes, self.blocks_per_superblock) == self.variant.defaults;
        self.variant.build_percent.max(match self {
            Self { table: Some(_), .. } => 500,
            Self { block_bytes: 32, .. } => 240,
            _ if is_default => 0,
            _ => 140,
        })
    }

    /// The struct's name when the user gives none, such as `Mpe3K128H16`.
    pub fn struct_name(&self) -> String {
        let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..].replace('=', "");
        self.to_string().split([',', '_']).map(capitalized).collect()
    }
}

/// The canonical SPEC. Files store this text, so it cannot change.
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.variant.name)?;
        if !self.variant.has_sizes() {
            return Ok(());
        }
        if !self.select_only {
            write!(f, ",k={}", self.block_bytes)?;
        }
        write!(f, ",h={}", self.blocks_per_superblock)?;
        if let Some(table) = self.table {
            write!(f, ",l={},thr={}", table.ones_per_block, table.sparse_threshold)?;
        }
        if self.select_only {
            write!(f, ",select_only")?;
        }
        Ok(())
    }
}
