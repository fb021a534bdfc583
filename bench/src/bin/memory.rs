//! Peak heap use. It is a program of its own, since counting slows the allocator.

use bench::jobs::{self, Job};
use bench::{inputs, row, seconds, table};
use derivant::{Document, Parse, grammar};
use languages::{json::Value, lua::Chunk, python::Module};
use peak_alloc::PeakAlloc;
use peers::consume;
use std::io::{self, Read};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most bytes in use at once, after a first parse has filled the memo.
fn peak(job: Job, text: &str) -> f64 {
    assert!(job(text));
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    job(text);
    (HEAP.peak_usage() - before) as f64
}

fn size(bytes: f64) -> String {
    if bytes < 1e5 {
        format!("{:.1} kB", bytes / 1e3)
    } else {
        format!("{:.1} MB", bytes / 1e6)
    }
}

fn compare(name: &str, text: &str, jobs: [Job; 3]) {
    let [ours, theirs, recognize] = jobs.map(|job| peak(job, text));
    row([
        name.into(),
        size(ours),
        size(theirs),
        format!("{:.2}", ours / theirs),
        size(recognize),
    ]);
}

fn document<R: Parse>(language: &str) -> String {
    let text = inputs::joined(language, 10_000_000);
    drop(Document::<R>::new(&text));
    let (before, _kept) = (HEAP.current_usage(), Document::<R>::new(&text));
    format!(
        "{:.1}",
        (HEAP.current_usage() - before) as f64 / text.len() as f64
    )
}

grammar! {
    skip r"[ \t\r\n]+";
    token Number: f64 = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?";
    token Text: String = r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#;
    enum Owned {
        Null = "null",
        True = "true",
        False = "false",
        Number = Number,
        Text = Text,
        Array = "[" Owned* % "," "]",
        Object = "{" (Text ":" Owned)* % "," "}",
    }
}

/// The same bytes again and again.
struct Repeated<'a> {
    all: &'a [u8],
    rest: &'a [u8],
    times: usize,
}

impl Read for Repeated<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.is_empty() && self.times > 0 {
            (self.rest, self.times) = (self.all, self.times - 1);
        }
        self.rest.read(buffer)
    }
}

/// A gigabyte of JSON Lines: the records of one of the files, each on a line.
fn stream() {
    let [.., (_, text)] = inputs::json();
    let records = &text[text.find('[').expect("a list") + 1..text.rfind(']').expect("a list")];
    let lines = records.replace('\n', "").replace("},", "}\n") + "\n";
    let reader = Repeated {
        all: lines.as_bytes(),
        rest: &[],
        times: 1_000_000_000usize.div_ceil(lines.len()),
    };
    let (before, mut count) = (HEAP.current_usage(), 0);
    HEAP.reset_peak_usage();
    let time = seconds(|| {
        Owned::parse_each(reader)
            .for_each(|value| count += usize::from(consume(Some(value.expect("a value")))))
    });
    table(
        "`parse_each` on 1 GB of JSON Lines",
        &["values", "peak memory", "time, with the counting allocator"],
    );
    row([
        count.to_string(),
        size((HEAP.peak_usage() - before) as f64),
        format!("{time:.1} s"),
    ]);
}

fn main() {
    let scalings = jobs::scalings();
    table(
        "Peak memory",
        &[
            "text",
            "`parse`",
            "LALRPOP with logos",
            "ratio",
            "`recognize`",
        ],
    );
    for (name, text) in inputs::json() {
        let peer = |text: &str| consume(peers::json::lalrpop_logos::parse(text));
        compare(
            name,
            &text,
            [jobs::json, peer, |text| Value::recognize(text).is_ok()],
        );
    }
    let lua = scalings
        .iter()
        .find(|scaling| scaling.name == "Lua")
        .expect("Lua is scaled");
    let peer = |text: &str| consume(peers::lua::lalrpop_logos::parse(text));
    compare(
        "Lua, joined",
        &lua.texts[0],
        [jobs::lua, peer, |text| Chunk::recognize(text).is_ok()],
    );

    table(
        "Memory for ten times the input",
        &["text", "once", "ten times", "ratio"],
    );
    for scaling in scalings {
        let [once, tenfold] = scaling.texts.map(|text| peak(scaling.job, &text));
        row([
            scaling.name.into(),
            size(once),
            size(tenfold),
            format!("{:.1}", tenfold / once),
        ]);
    }

    table(
        "The bytes that a `Document` takes for each byte of text",
        &["JSON", "Lua", "Python"],
    );
    row([
        document::<Value<'_>>("JSON"),
        document::<Chunk<'_>>("Lua"),
        document::<Module<'_>>("Python"),
    ]);
    stream();
}
