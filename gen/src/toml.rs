//! The keys and the strings of a TOML file.
//!
//! Every dependent compiles this crate, and `auto` needs only one string from its profile. A full
//! TOML crate would add seven packages to each build.

/// A table or a value.
#[derive(Debug, PartialEq)]
pub struct Item {
    /// Its keys, from the top of the file down. A member of an array has `[offset]` among them.
    pub path: Vec<String>,
    /// Where it starts in the text.
    pub offset: usize,
    pub value: Value,
}

#[derive(Debug, PartialEq)]
pub enum Value {
    Table,
    String(String),
    Other,
}

/// Where the text stops being TOML, and why.
pub type Problem = (usize, String);

/// Deeper arrays and tables are an error, before they overflow the stack.
const MOST_DEPTH: usize = 64;

struct Parser<'a> {
    len: usize,
    rest: &'a str,
    items: Vec<Item>,
}

/// Every table header and every value, in order.
pub fn parse(text: &str) -> Result<Vec<Item>, Problem> {
    let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
    let (mut parser, mut table) = (Parser { len: text.len(), rest, items: Vec::new() }, Vec::new());
    while !parser.skip_blank_lines().is_empty() {
        let offset = parser.offset();
        if parser.take("[[") {
            table = parser.keys(&[], "]]")?;
            table.push(format!("[{offset}]"));
            parser.add(table.clone(), offset, Value::Table)?;
        } else if parser.take("[") {
            table = parser.keys(&[], "]")?;
            parser.add(table.clone(), offset, Value::Table)?;
        } else {
            parser.pair(&table)?;
        }
        parser.skip_spaces();
        if !(parser.rest.is_empty() || parser.rest.starts_with(['#', '\r', '\n'])) {
            return parser.expected("the end of the line");
        }
    }
    Ok(parser.items)
}

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.len - self.rest.len()
    }

    fn expected<T>(&self, what: &str) -> Result<T, Problem> {
        Err((self.offset(), format!("expected {what}")))
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, is_taken: fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.find(|c| !is_taken(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn skip_spaces(&mut self) {
        self.take_while(|c| matches!(c, ' ' | '\t'));
    }

    fn skip_blank_lines(&mut self) -> &'a str {
        loop {
            self.take_while(|c| c.is_ascii_whitespace());
            if !self.take("#") {
                return self.rest;
            }
            self.take_while(|c| c != '\n');
        }
    }

    fn add(&mut self, path: Vec<String>, offset: usize, value: Value) -> Result<(), Problem> {
        let is_in_array = |path: &[String]| {
            self.items.iter().any(|item| {
                item.path.split_last().is_some_and(|(last, array)| {
                    last.starts_with('[') && path.len() > array.len() && path.starts_with(array)
                }) && !path.starts_with(&item.path)
            })
        };
        let clashes = |item: &Item| {
            item.path == path || (item.value != Value::Table && path.starts_with(&item.path))
        };
        // The tables below an array of tables may repeat, once for each member.
        if self.items.iter().any(clashes) && !is_in_array(&path) {
            return Err((offset, format!("duplicate key `{}`", path.join("."))));
        }
        self.items.push(Item { path, offset, value });
        Ok(())
    }

    /// A dotted key below `table`, and the token that ends it.
    fn keys(&mut self, table: &[String], end: &str) -> Result<Vec<String>, Problem> {
        let mut path = table.to_vec();
        loop {
            self.skip_spaces();
            path.push(match self.string()? {
                Some(quoted) => quoted,
                None => match self.take_while(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) {
                    "" => return self.expected("a key"),
                    bare => bare.into(),
                },
            });
            self.skip_spaces();
            if self.take(end) {
                return Ok(path);
            } else if !self.take(".") {
                return self.expected(&format!("`{end}`"));
            }
        }
    }

    fn pair(&mut self, table: &[String]) -> Result<(), Problem> {
        let path = self.keys(table, "=")?;
        self.skip_spaces();
        self.value(path)
    }

    fn value(&mut self, path: Vec<String>) -> Result<(), Problem> {
        let offset = self.offset();
        if path.len() > MOST_DEPTH {
            return self.expected("fewer levels of keys and arrays");
        } else if let Some(string) = self.string()? {
            return self.add(path, offset, Value::String(string));
        } else if self.take("{") {
            self.add(path.clone(), offset, Value::Table)?;
            return self.list("}", &|parser| parser.pair(&path));
        } else if self.take("[") {
            self.list("]", &|parser| {
                parser.value([&path[..], &[format!("[{}]", parser.offset())]].concat())
            })?;
        } else {
            let word = self.take_while(|c| c.is_ascii_alphanumeric() || "_:.+- ".contains(c));
            let word = word.trim_end().trim_start_matches(['+', '-']);
            if !word.starts_with(|c: char| c.is_ascii_digit())
                && !matches!(word, "true" | "false" | "inf" | "nan")
            {
                return Err((offset, "expected a value; a string needs quotes".into()));
            }
        }
        self.add(path, offset, Value::Other)
    }

    fn list(
        &mut self,
        end: &str,
        member: &dyn Fn(&mut Self) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        while !self.skip_blank_lines().starts_with(end) {
            member(self)?;
            if !self.skip_blank_lines().starts_with(end) && !self.take(",") {
                return self.expected(&format!("`,` or `{end}`"));
            }
        }
        self.take(end);
        Ok(())
    }

    /// A string in any of the four kinds of quotes, if one starts here.
    fn string(&mut self) -> Result<Option<String>, Problem> {
        let offset = self.offset();
        let Some(quotes) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|&q| self.take(q)) else {
            return Ok(None);
        };
        let (is_long, mut string) = (quotes.len() == 3, String::new());
        if is_long && !self.take("\n") {
            self.take("\r\n");
        }
        // In a long string, quotes just before the closing ones belong to the text.
        while !self.rest.starts_with(quotes) || (is_long && self.rest[1..].starts_with(quotes)) {
            let mut characters = self.rest.chars();
            let Some(next) = characters.next().filter(|&next| is_long || next != '\n') else {
                return Err((offset, format!("this string lacks its closing `{quotes}`")));
            };
            self.rest = characters.as_str();
            if next != '\\' || quotes.starts_with('\'') {
                string.push(next);
            } else if is_long && self.rest.starts_with(|c: char| c.is_ascii_whitespace()) {
                self.take_while(|c| c.is_ascii_whitespace());
            } else {
                string.push(self.escape()?);
            }
        }
        self.take(quotes);
        Ok(Some(string))
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<char, Problem> {
        let letters = ["b", "e", "f", "n", "r", "t", "\"", "\\"];
        let mut letters = letters.into_iter().zip("\x08\x1b\x0c\n\r\t\"\\".chars());
        if let Some((_, meant)) = letters.find(|letter| self.take(letter.0)) {
            return Ok(meant);
        }
        let code = [("x", 2), ("u", 4), ("U", 8)].into_iter().find(|code| self.take(code.0));
        let coded = code.and_then(|(_, len)| {
            let digits;
            (digits, self.rest) = self.rest.split_at_checked(len)?;
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        });
        coded.map_or_else(|| self.expected("an escape such as `\\n` or `\\u2113`"), Ok)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ours(text: &str) -> Option<Option<String>> {
        let spec = parse(text).ok()?.into_iter().find(|item| item.path == ["a", "spec"]);
        Some(spec.and_then(|item| match item.value {
            Value::String(string) => Some(string),
            _ => None,
        }))
    }

    fn theirs(text: &str) -> Option<Option<String>> {
        let document = toml_edit::Document::parse(text).ok()?;
        Some(document.get("a").and_then(|a| a.get("spec")?.as_str().map(String::from)))
    }

    #[test]
    fn it_agrees_with_a_full_parser() {
        let texts = [
            "\u{feff}# [a]\r\n[ a ] # x\r\n spec='mid' # \"\r\n",
            "a.spec = \"bch, \\u2113=\\t\\\"\"",
            "a = { n = [1, [2.5e3, -inf], { spec = 'x' }], \"spec\" = 'mid' }",
            "[b]\nspec = 'x'\ntext = '''\n[a]\nspec = 'y'\n'''\n['a']\nspec = \"\"\"\nmid,\\\n  k=64\"\"\"\"",
            "[a]\nlist = [\n 'x]', # ]\n \"y\",\n]\nwhen = 1979-05-27 07:32:00Z\nspec = ''",
            "[[b]]\nx = 1\n[b.c]\ny = 1\n[[b]]\nx = 1\n[b.c]\ny = 2\n[a.z]\n[a]\nspec = 'mid'",
            "[[a]]\nspec = 'mid'",
            "[a.b]\nspec = 'mid'",
            "[a]\nspec = 5",
            "[a]\nspec = mid",
            "[a]\nspec = 'mid'\nspec = 'mix'",
            "[a]\nspec = 'mid'\n[a]\nx = 1",
            "a = 1\na.spec = 'mid'",
            "[a]\nspec = 'mid' x",
            "[a]\nspec = \"mid\n\"",
            "[a]\nspec = \"\\q\"",
            "[a]\nspec = \"\\u21",
            "[a]\nx = [1 2",
            "[a\nspec = 'mid'",
            "<<<<<<< HEAD\n[a]\nspec = 'mid'",
            &format!("a = {}", "[".repeat(100_000)),
        ];
        for text in texts {
            assert_eq!(ours(text), theirs(text), "{text}");
        }
        assert_eq!(texts.iter().filter(|text| ours(text).flatten().is_some()).count(), 6);
    }
}
