//! A combination, with its defaults, its name and its canonical text.

use std::fmt;

/// A layout's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// Full-width headers and verbatim blocks.
    Basic,
    /// Compressed headers and verbatim blocks.
    Bch,
    /// Drops the mono-pairs of both digits, or none.
    Mpe1,
    /// Drops the mono-pairs of whichever digits pay.
    Mpe2,
    /// Like `Mpe2`, but leaves weakly compressible blocks verbatim.
    Mpe3,
    /// Ranks stored beside their blocks.
    Cf,
    /// Mono-bytes or a list of positions, whichever is smaller.
    Mix,
    /// `Mpe2`'s blocks, with their headers beside them.
    Cfc,
}

impl Variant {
    /// Every variant.
    pub const ALL: [Self; 8] = [
        Self::Basic,
        Self::Bch,
        Self::Mpe1,
        Self::Mpe2,
        Self::Mpe3,
        Self::Cf,
        Self::Mix,
        Self::Cfc,
    ];

    /// The name that a user types.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether the paper defines a select table for this variant.
    pub fn has_table(self) -> bool {
        !matches!(self, Self::Cf | Self::Mix | Self::Cfc)
    }

    /// Whether headers hold differences from a superblock's base, so that `h` matters.
    pub fn has_superblocks(self) -> bool {
        !matches!(self, Self::Basic | Self::Cf)
    }

    /// The bits of a select table's 2-byte offset that name the block's encoding.
    pub fn table_encoding_bits(self) -> u32 {
        match self {
            Self::Mpe1 => 1,
            Self::Mpe2 | Self::Mpe3 => 2,
            _ => 0,
        }
    }
}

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
    pub variant: Variant,
    /// The paper's k.
    pub block_bytes: usize,
    /// The paper's h.
    pub blocks_per_superblock: usize,
    /// The paper's select table, if there is one.
    pub table: Option<Table>,
    /// Whether the table is all there is.
    pub select_only: bool,
}

const DEFAULT_BLOCKS_PER_SUPERBLOCK: usize = 16;

impl Spec {
    /// The paper's rank configuration of a variant.
    pub fn rank(variant: Variant) -> Self {
        let (block_bytes, blocks_per_superblock) = match variant {
            Variant::Bch => (64, 32),
            Variant::Basic | Variant::Cf => (64, DEFAULT_BLOCKS_PER_SUPERBLOCK),
            _ => (128, DEFAULT_BLOCKS_PER_SUPERBLOCK),
        };
        Self { variant, block_bytes, blocks_per_superblock, table: None, select_only: false }
    }

    /// A select table alone, with the paper's `h`.
    pub fn select_only(variant: Variant, table: Table) -> Self {
        Self {
            blocks_per_superblock: DEFAULT_BLOCKS_PER_SUPERBLOCK,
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

    /// The struct's name when the user gives none, such as `Mpe3K128H16`.
    pub fn struct_name(&self) -> String {
        let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..].replace('=', "");
        self.to_string().split([',', '_']).map(capitalized).collect()
    }
}

/// The canonical SPEC. Files store this text, so it cannot change.
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.variant.name())?;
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
