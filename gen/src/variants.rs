//! The variants, one row each. The macro, the presets, the run-time registry, the tuner and the
//! tests all follow from [`VARIANTS`].

/// Every variant, in the order in which users meet them.
pub const VARIANTS: &[Variant] = &[
    Variant {
        name: "mid",
        layout: Layout::Blocks {
            directory: Directory { name: "Middles", sizes: Sizes::DefaultsOnly },
            codec: "Verbatim",
        },
        rule: "SMALLEST",
        defaults: (64, 64),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 100,
    },
    Variant {
        name: "midpe",
        layout: Layout::Blocks {
            directory: Directory { name: "MiddleOffsets", sizes: Sizes::DefaultsOnly },
            codec: "Halves",
        },
        rule: "SMALLEST",
        defaults: (128, 16),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 100,
    },
    Variant {
        name: "plain",
        layout: Layout::Whole("PlainWords"),
        rule: "SMALLEST",
        defaults: (0, 0),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 130,
    },
    Variant {
        name: "entropy",
        layout: Layout::Whole("Phrases"),
        rule: "SMALLEST",
        defaults: (0, 0),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 100,
    },
    Variant {
        name: "sparse",
        layout: Layout::Listed("OneList"),
        rule: "SMALLEST",
        defaults: (0, 0),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 450,
    },
    Variant {
        name: "runs",
        layout: Layout::Listed("RunList"),
        rule: "SMALLEST",
        defaults: (0, 0),
        also_tuned: &[],
        table: None,
        tuned_for_text: true,
        build_percent: 600,
    },
    Variant {
        name: "basic",
        layout: Layout::Blocks { directory: WIDE, codec: "Verbatim" },
        rule: "SMALLEST",
        defaults: (64, 16),
        also_tuned: &[(256, 16)],
        table: Some(TableForm { wide: true, encoding_bits: 0 }),
        tuned_for_text: false,
        build_percent: 140,
    },
    Variant {
        name: "bch",
        layout: Layout::Blocks { directory: MASKED, codec: "Verbatim" },
        rule: "SMALLEST",
        defaults: (64, 32),
        also_tuned: &[(128, 32), (256, 32)],
        table: Some(TableForm { wide: false, encoding_bits: 0 }),
        tuned_for_text: false,
        build_percent: 140,
    },
    Variant {
        name: "mpe1",
        layout: Layout::Blocks { directory: OFFSETS, codec: "MonoPairs" },
        rule: "BOTH_DIGITS",
        defaults: (128, 16),
        also_tuned: &[(256, 32)],
        table: Some(TableForm { wide: false, encoding_bits: 1 }),
        tuned_for_text: true,
        build_percent: 140,
    },
    Variant {
        name: "mpe2",
        layout: Layout::Blocks { directory: OFFSETS, codec: "MonoPairs" },
        rule: "SMALLEST",
        defaults: (128, 16),
        also_tuned: &[(256, 32)],
        table: Some(TableForm { wide: false, encoding_bits: 2 }),
        tuned_for_text: true,
        build_percent: 100,
    },
    Variant {
        name: "mpe3",
        layout: Layout::Blocks { directory: OFFSETS, codec: "MonoPairs" },
        rule: "FOUR_FIFTHS",
        defaults: (128, 16),
        also_tuned: &[(256, 32)],
        table: Some(TableForm { wide: false, encoding_bits: 2 }),
        tuned_for_text: true,
        build_percent: 140,
    },
    Variant {
        name: "cf",
        layout: Layout::Blocks { directory: SLOTS, codec: "Verbatim" },
        rule: "SMALLEST",
        defaults: (64, 16),
        also_tuned: &[(32, 16)],
        table: None,
        tuned_for_text: false,
        build_percent: 240,
    },
    Variant {
        name: "mix",
        layout: Layout::Blocks { directory: OFFSETS, codec: "Mix" },
        rule: "SMALLEST",
        defaults: (128, 16),
        also_tuned: &[(256, 32)],
        table: None,
        tuned_for_text: false,
        build_percent: 140,
    },
    Variant {
        name: "cfc",
        layout: Layout::Blocks { directory: INLINE, codec: "MonoPairs" },
        rule: "SMALLEST",
        defaults: (128, 16),
        also_tuned: &[(256, 32)],
        table: None,
        tuned_for_text: false,
        build_percent: 240,
    },
];

const WIDE: Directory = Directory { name: "Wide", sizes: Sizes::NoSuperblocks };
const SLOTS: Directory = Directory { name: "Slots", sizes: Sizes::NoSuperblocks };
const MASKED: Directory = Directory { name: "Masked", sizes: Sizes::Superblocks };
const OFFSETS: Directory = Directory { name: "Offsets", sizes: Sizes::Superblocks };
const INLINE: Directory = Directory { name: "Inline", sizes: Sizes::Superblocks };

/// A layout, with the rule that builds it.
#[derive(Debug, PartialEq, Eq)]
pub struct Variant {
    /// The name that a user types.
    pub name: &'static str,
    /// The library's types that answer its queries.
    pub layout: Layout,
    /// The library's constant that decides which encoding a block gets.
    pub rule: &'static str,
    /// `k` and `h`, or zeros if it takes none.
    pub defaults: (usize, usize),
    /// The other `k` and `h` that the tuner tries. Each costs the program a compiled copy.
    pub also_tuned: &'static [(usize, usize)],
    /// How the paper's select table is stored, if the paper defines one.
    pub table: Option<TableForm>,
    /// Whether the program compiles a copy at the defaults for searching text indexes.
    pub tuned_for_text: bool,
    /// The most memory that building takes at the defaults, as a percentage of what `mid` takes for
    /// bits that do not compress.
    pub build_percent: usize,
}

/// How a variant stores its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// In blocks.
    Blocks {
        /// What finds a block.
        directory: Directory,
        /// The type that counts inside one.
        codec: &'static str,
    },
    /// By the type of this name, which is its own directory and codec.
    Whole(&'static str),
    /// As a list of ones or of runs, by the type of this name.
    Listed(&'static str),
}

/// A directory of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Directory {
    /// Its type.
    pub name: &'static str,
    /// The `k` and `h` that it takes. The type asserts them too.
    pub sizes: Sizes,
}

/// Which `k` and `h` a directory takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizes {
    /// Any `k`; `h` has no effect.
    NoSuperblocks,
    /// Any `k` and `h` whose superblock a 2-byte rank reaches across.
    Superblocks,
    /// The variant's defaults, which fill its fields exactly.
    DefaultsOnly,
    /// Neither of them.
    Neither,
}

/// The fields of a select table's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TableForm {
    /// Whether an entry holds a whole offset, so that there are no superblocks.
    pub wide: bool,
    /// The bits of a 2-byte offset that name the block's encoding.
    pub encoding_bits: u32,
}

impl Variant {
    /// Whether the two differ only in how they build, and so share their query code.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        self.layout == other.layout
    }

    /// The `k` and `h` that it takes.
    pub fn sizes(&self) -> Sizes {
        match self.layout {
            Layout::Blocks { directory, .. } => directory.sizes,
            Layout::Whole(_) | Layout::Listed(_) => Sizes::Neither,
        }
    }

    /// Whether its SPEC has a `k` and an `h`.
    pub fn has_sizes(&self) -> bool {
        self.sizes() != Sizes::Neither
    }

    /// Whether its size follows the length, and not the ones or the runs.
    pub fn has_blocks(&self) -> bool {
        !matches!(self.layout, Layout::Listed(_))
    }
}

/// The names of some variants, with commas between them.
pub(crate) fn names(include: impl Fn(&Variant) -> bool) -> String {
    let included = VARIANTS.iter().filter(|variant| include(variant));
    included.map(|variant| variant.name).collect::<Vec<_>>().join(", ")
}
