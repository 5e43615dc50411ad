//! `query`.

use std::io::{self, BufRead, BufReader, Write};

use anyhow::bail;

use crate::input::files::{self, Saved};
use crate::output::messages::{quoted, usage};
use rank_select::any::AnyVector;
use rank_select::formats::Unpacked;
use rank_select::formats::text::decoded;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Question {
    Rank1,
    Rank0,
    Select1,
    Select0,
    Get,
}

#[derive(clap::Args)]
pub struct Query {
    #[command(flatten)]
    saved: Saved,
    #[arg(value_enum, value_name = "QUERY")]
    question: Question,
    /// Positions, or for select numbers from 0; read from stdin if there are none
    #[arg(value_name = "N")]
    arguments: Vec<usize>,
}

/// DOS tools end a file with it.
const END_MARK: u8 = 0x1a;

/// More characters than any `usize` has.
const LONGEST_NUMBER: usize = 32;

impl Query {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        if self.arguments.is_empty() && files::is_standard(&self.saved.file) {
            return Err(usage("stdin cannot hold both the file and the queries"));
        }
        let vector = self.saved.open::<AnyVector>()?;
        if !vector.has_rank() && self.question != Question::Select1 {
            return Err(files::at(&self.saved.file)(format!(
                "{} answers only select1",
                vector.spec()
            )));
        }
        if self.arguments.is_empty() {
            self.answer_stdin(&vector, out)
        } else {
            Ok(self.answer(&vector, &self.arguments, out)?)
        }
    }

    fn answer(
        &self,
        vector: &AnyVector,
        arguments: &[usize],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (mut ranks, mut answers) = (vec![0; arguments.len()], vec![None; arguments.len()]);
        match self.question {
            Question::Rank1 => vector.rank1_batch(arguments, &mut ranks),
            Question::Rank0 => vector.rank0_batch(arguments, &mut ranks),
            Question::Select1 => vector.select1_batch(arguments, &mut answers),
            Question::Select0 => vector.select0_batch(arguments, &mut answers),
            Question::Get => {
                answers = arguments
                    .iter()
                    .map(|&position| vector.get(position).map(usize::from))
                    .collect()
            }
        }
        if matches!(self.question, Question::Rank1 | Question::Rank0) {
            answers = ranks.into_iter().map(Some).collect();
        }
        for answer in answers {
            match answer {
                Some(number) => writeln!(out, "{number}")?,
                None => writeln!(out, "none")?,
            }
        }
        out.flush()
    }

    /// Answers whatever has arrived as one batch, so that a program can also ask line by line.
    fn answer_stdin(&self, vector: &AnyVector, out: &mut dyn Write) -> anyhow::Result<()> {
        let mut stdin = BufReader::with_capacity(1 << 16, io::stdin());
        // Unpacking and decoding wait for more bytes, so only a start that needs them turns them on.
        let start = stdin.fill_buf()?;
        let is_plain = !start.contains(&0)
            && start.iter().take(4).all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
        let mut stdin: Box<dyn BufRead> = match is_plain
            || start.ends_with(b"\n")
                && start.trim_ascii().iter().all(|byte| (b' '..=b'~').contains(byte))
        {
            true => Box::new(stdin),
            false => Box::new(BufReader::new(decoded(Unpacked::new(
                stdin,
                None,
                files::warn_of("-".as_ref()),
            )?)?)),
        };
        let (mut arguments, mut field, mut line, mut previous) = (Vec::new(), Vec::new(), 1, 0);
        loop {
            let piece = stdin.fill_buf()?;
            let len = piece.len();
            for &byte in if len == 0 { b"\n" } else { piece } {
                let follows_return = std::mem::replace(&mut previous, byte) == b'\r';
                if !byte.is_ascii_whitespace() && byte != END_MARK && field.len() < LONGEST_NUMBER {
                    field.push(byte);
                    continue;
                }
                if !field.is_empty() {
                    let Some(number) = str::from_utf8(&field)
                        .ok()
                        .filter(|text| text.len() < LONGEST_NUMBER)
                        .and_then(|text| text.parse().ok())
                    else {
                        self.answer(vector, &arguments, out)?;
                        bail!(
                            "stdin: line {line}: expected a number from 0 to {}, but found {}",
                            usize::MAX,
                            quoted(&field)
                        );
                    };
                    arguments.push(number);
                    field.clear();
                }
                line += u64::from(byte == b'\r' || (byte == b'\n' && !follows_return));
            }
            self.answer(vector, &arguments, out)?;
            if len == 0 {
                return Ok(());
            }
            arguments.clear();
            stdin.consume(len);
        }
    }
}
