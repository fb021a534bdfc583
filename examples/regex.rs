//! Says for each text whether a pattern matches all of it.
//!
//! `cargo run --example regex -- '[+-]?[0-9]*\.[0-9]+' -2.0 1`

use derivant::Regex;
use std::process::ExitCode;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os()
        .skip(1)
        .map(|text| text.to_string_lossy().into_owned());
    match arguments.next().map(|pattern| Regex::new(&pattern)) {
        Some(Ok(regex)) => {
            arguments.for_each(|text| println!("{}", regex.is_match(&text)));
            return ExitCode::SUCCESS;
        }
        Some(Err(error)) => eprintln!("error: {error}"),
        None => eprintln!("usage: regex PATTERN TEXT..."),
    }
    ExitCode::from(2)
}
