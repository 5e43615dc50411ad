//! The names of the library's enums on the command line. Deriving them would make clap a part of
//! the library's interface.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use rank_select::Backend;
use rank_select::tune::{Mode, Operation};

pub struct Choices<T>(Vec<(PossibleValue, T)>);

impl<T: Copy + Send + Sync + 'static> Choices<T> {
    pub fn find(&self, name: &str) -> Option<T> {
        self.0.iter().find(|choice| choice.0.matches(name, true)).map(|choice| choice.1)
    }

    pub fn parser(self) -> impl TypedValueParser<Value = T> {
        let names = PossibleValuesParser::new(self.0.iter().map(|choice| choice.0.clone()));
        let choices = std::sync::Arc::new(self);
        names.try_map(move |name| choices.find(&name).ok_or("unknown name"))
    }
}

pub fn backends() -> Choices<Backend> {
    let names = ["portable", "popcnt", "avx2", "avx512", "neon"];
    Choices(names.map(|name| (name.into(), name.parse().expect("the library knows it"))).into())
}

pub fn operations() -> Choices<Operation> {
    Choices(vec![
        (PossibleValue::new("rank1").alias("rank"), Operation::Rank1),
        (PossibleValue::new("select1").alias("select"), Operation::Select1),
        (PossibleValue::new("select0"), Operation::Select0),
        (PossibleValue::new("get"), Operation::Get),
    ])
}

pub fn modes() -> Choices<Mode> {
    Choices(vec![
        (PossibleValue::new("loop").help("Independent single calls"), Mode::Loop),
        (PossibleValue::new("chain").help("Each query depends on the last answer"), Mode::Chain),
        (PossibleValue::new("batch").help("Slices of queries"), Mode::Batch),
    ])
}
