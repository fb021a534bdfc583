//! A calculator that asks for another line while the input is incomplete, and completes on Tab.
//!
//! `cargo run --example repl`

use derivant::{Derivative, Expected, Parse, grammar};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::{
    Context, Editor, Helper, highlight::Highlighter, hint::Hinter, validate::Validator,
};

grammar! {
    skip r"\s+";
    token Number: f64 = r"[0-9]+(\.[0-9]+)?";

    rule Value -> f64 {
        #[prefix(0)] "if" test:Value "then" a:Value "else" b:Value => if test == 0.0 { b } else { a },
        #[left(1)] a:Value "+" b:Value => a + b,
        #[left(1)] a:Value "-" b:Value => a - b,
        #[left(2)] a:Value "*" b:Value => a * b,
        #[left(2)] a:Value "/" b:Value =>? if b == 0.0 { Err("division by zero") } else { Ok(a / b) },
        #[prefix(3)] "-" a:Value => -a,
        "sqrt" "(" a:Value ")" => a.sqrt(),
        "sum" "(" all:Value* % "," ")" => all.iter().sum(),
        "pi" => std::f64::consts::PI,
        "(" a:Value ")" => a,
        n:Number => n,
    }
}

/// The derivative by the lines of the entry so far.
struct Entry(Derivative<Value>);

impl Completer for Entry {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let mut derivative = self.0.clone();
        if derivative.feed(&line[..cursor]).is_err() {
            return Ok((cursor, Vec::new()));
        }
        let (word, tokens) = derivative.completions();
        let literals = tokens.into_iter().filter_map(|token| match token {
            Expected::Literal(text) => Some(text.into_owned()),
            _ => None,
        });
        Ok((cursor.saturating_sub(word.len()), literals.collect()))
    }
}

impl Helper for Entry {}
impl Highlighter for Entry {}
impl Validator for Entry {}
impl Hinter for Entry {
    type Hint = String;
}

fn main() -> rustyline::Result<()> {
    let (mut editor, mut entry) = (Editor::<Entry, _>::new()?, Value::derivative());
    loop {
        editor.set_helper(Some(Entry(entry.clone())));
        let line = match editor.readline(if entry.text().is_empty() { "> " } else { ". " }) {
            Ok(line) if line.trim().is_empty() => continue,
            Ok(line) => line + "\n",
            Err(ReadlineError::Interrupted) => {
                entry = Value::derivative();
                continue;
            }
            Err(ReadlineError::Eof) if entry.text().is_empty() => return Ok(()),
            // The entry stays incomplete, and `parse` says what it lacks.
            Err(ReadlineError::Eof) => String::new(),
            Err(error) => return Err(error),
        };
        editor.add_history_entry(line.trim_end())?;
        let text = entry.text().to_owned() + &line;
        match entry.feed(&line) {
            Ok(()) if !entry.is_complete() && !line.is_empty() => continue,
            fed => match fed.and_then(|()| entry.parse()) {
                Ok(value) => println!("{value}"),
                Err(error) => eprintln!("{}", error.report("input", text)),
            },
        }
        entry = Value::derivative();
    }
}
