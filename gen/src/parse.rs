//! The macro's grammar, which is also the grammar of a SPEC.
//!
//! ```text
//! [ATTRIBUTES] [VISIBILITY] [struct NAME:] VARIANTS {, KEY = VALUES} [, select_only]
//! [ATTRIBUTES] [VISIBILITY] struct NAME: auto [, file = "PATH"] [, entry = "NAME"]
//! ```

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, Ident, LitInt, LitStr, Result, Token, Visibility};

use crate::spec::{Spec, Table};
use crate::variants::{self, VARIANTS, Variant};
use crate::{bounds, profile};

/// The arguments of one macro call.
pub(crate) struct Call {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Option<Ident>,
    pub specs: Vec<Spec>,
    /// The profile that `auto` read.
    pub profile: Option<PathBuf>,
}

impl Parse for Call {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let mut visibility = input.parse()?;
        let mut name: Option<Ident> = None;
        if input.parse::<Option<Token![struct]>>()?.is_some() {
            name = Some(input.parse()?);
            input.parse::<Token![:]>()?;
        } else if matches!(visibility, Visibility::Inherited) {
            visibility = syn::parse_quote!(pub);
        }

        if input.fork().parse::<Ident>().is_ok_and(|word| word == "auto") {
            let (spec, path) = auto(input, name.is_some())?;
            return Ok(Self {
                attributes,
                visibility,
                name,
                specs: vec![spec],
                profile: Some(path),
            });
        }
        let specs = combinations(input)?;
        if let Some(name) = name.as_ref().filter(|_| specs.len() > 1) {
            let message = format!(
                "one name cannot serve {} combinations: drop the name, or give one value for each key",
                specs.len()
            );
            return Err(Error::new(name.span(), message));
        }
        Ok(Self { attributes, visibility, name, specs, profile: None })
    }
}

impl FromStr for Spec {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        // The parser recurses into brackets, and a SPEC may come from a file.
        if text.contains(['[', '(', '{']) {
            return Err("a SPEC names one combination, without brackets".into());
        }
        Ok(combinations.parse_str(text).map_err(|error| error.to_string())?[0])
    }
}

fn auto(input: ParseStream, named: bool) -> Result<(Spec, PathBuf)> {
    let auto: Ident = input.parse()?;
    if !named {
        let message = "`auto` needs a name: `rank_select!(pub struct Index: auto)`";
        return Err(Error::new(auto.span(), message));
    }
    let mut values = BTreeMap::new();
    options(input, &["file", "entry"], |key, _| {
        input.parse::<Token![=]>()?;
        values.insert(key, input.parse::<LitStr>()?.value());
        Ok(())
    })?;
    let value = |key, default| values.get(key).map_or(default, String::as_str);
    let folder = std::env::var_os("CARGO_MANIFEST_DIR");
    let path = profile::locate(folder.as_deref(), value("file", profile::DEFAULT_FILE))
        .map_err(|message| Error::new(auto.span(), message))?;
    match profile::read(&path, value("entry", profile::DEFAULT_ENTRY)) {
        Ok(spec) => Ok((spec, path)),
        Err(message) => Err(Error::new(auto.span(), message)),
    }
}

/// Reads `, KEY ...` to the end of the input; `rest` reads what follows each key.
fn options(
    input: ParseStream,
    keys: &[&'static str],
    mut rest: impl FnMut(&'static str, Span) -> Result<()>,
) -> Result<()> {
    let mut seen = Vec::new();
    while !input.is_empty() {
        input.parse::<Token![,]>()?;
        if input.is_empty() {
            break;
        }
        let allowed = format!("the keys are {}", keys.join(", "));
        let word = input
            .call(Ident::parse_any)
            .map_err(|error| Error::new(error.span(), format!("expected a key; {allowed}")))?;
        let text = word.to_string().replace('ℓ', "l");
        let Some(&key) = keys.iter().find(|key| **key == text) else {
            return Err(Error::new(word.span(), format!("unknown key `{word}`; {allowed}")));
        };
        if seen.contains(&key) {
            return Err(Error::new(word.span(), format!("`{key}` is given twice")));
        }
        seen.push(key);
        rest(key, word.span())?;
    }
    Ok(())
}

/// One item, or several in brackets.
fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    if !input.peek(syn::token::Bracket) {
        return Ok(vec![item(input)?]);
    }
    let items;
    let brackets = syn::bracketed!(items in input);
    if items.is_empty() {
        return Err(Error::new(brackets.span.join(), "a list needs at least one item"));
    }
    Ok(items.parse_terminated(item, Token![,])?.into_iter().collect())
}

fn variant(input: ParseStream) -> Result<(&'static Variant, Span)> {
    let allowed = format!("the variants are {}", variants::names(|_| true));
    let word = input
        .call(Ident::parse_any)
        .map_err(|error| Error::new(error.span(), format!("expected a variant; {allowed}")))?;
    match VARIANTS.iter().find(|variant| word == variant.name) {
        Some(variant) => Ok((variant, word.span())),
        None => Err(Error::new(word.span(), format!("unknown variant `{word}`; {allowed}"))),
    }
}

fn number(input: ParseStream) -> Result<(usize, Span)> {
    let expected = |error: Error| {
        Error::new(error.span(), "expected a whole number such as 128, or a list such as [64, 128]")
    };
    let literal: LitInt = input.parse().map_err(expected)?;
    Ok((literal.base10_parse().map_err(expected)?, literal.span()))
}

/// A value and its token for each numeric key that was given.
type Choice = BTreeMap<&'static str, (usize, Span)>;

fn combinations(input: ParseStream) -> Result<Vec<Spec>> {
    let variants = list(input, variant)?;
    let mut choices = vec![Choice::new()];
    let mut keys = BTreeMap::new();
    options(input, &["k", "h", "l", "thr", "select_only"], |key, span| {
        keys.insert(key, span);
        if key != "select_only" {
            input.parse::<Token![=]>()?;
            let values = list(input, number)?;
            let with =
                |choice: &Choice, value| choice.clone().into_iter().chain([(key, value)]).collect();
            choices =
                choices.iter().flat_map(|c| values.iter().map(move |&v| with(c, v))).collect();
        }
        Ok(())
    })?;
    for (key, needed) in [("l", "thr"), ("thr", "l"), ("select_only", "l")] {
        if let Some(&span) = keys.get(key).filter(|_| !keys.contains_key(needed)) {
            let message = "a select table needs both `l` and `thr`, such as `l = 128, thr = 4096`";
            return Err(Error::new(span, message));
        }
    }

    let mut specs = Vec::new();
    for (variant, span) in variants {
        if let Some(&span) = keys.get("l").filter(|_| variant.table.is_none()) {
            let message = format!(
                "{} has no select table; `l` and `thr` go with {}",
                variant.name,
                variants::names(|variant| variant.table.is_some())
            );
            return Err(Error::new(span, message));
        }
        if let Some(&span) = keys.get("k").or(keys.get("h")).filter(|_| !variant.has_sizes()) {
            return Err(Error::new(span, format!("{} takes no `k` or `h`", variant.name)));
        }
        for choice in &choices {
            let spec = combination(variant, choice, keys.contains_key("select_only")).map_err(
                |(key, message)| Error::new(choice.get(key).map_or(span, |value| value.1), message),
            )?;
            if !specs.contains(&spec) {
                specs.push(spec);
            }
        }
    }
    Ok(specs)
}

fn combination(
    variant: &'static Variant,
    choice: &Choice,
    select_only: bool,
) -> std::result::Result<Spec, (&'static str, String)> {
    let value = |key| choice.get(key).map(|value| value.0);
    let table = value("l")
        .zip(value("thr"))
        .map(|(ones_per_block, sparse_threshold)| Table { ones_per_block, sparse_threshold });
    let defaults = match table {
        Some(table) if select_only => Spec::select_only(variant, table),
        _ => Spec { table, ..Spec::rank(variant) },
    };
    let spec = Spec {
        block_bytes: value("k").unwrap_or(defaults.block_bytes),
        blocks_per_superblock: value("h").unwrap_or(defaults.blocks_per_superblock),
        ..defaults
    };
    bounds::check(spec)?;
    // `k` means nothing to a table alone.
    Ok(spec.table_part().filter(|_| select_only).unwrap_or(spec))
}
