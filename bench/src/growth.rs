//! How time grows with the input: linearly on one stack, and at worst with its cube.

use bench::jobs::{self, Job, Sum, Triple};
use bench::{row, table};
use derivant::Parse;
use peers::ambiguous::{Grammar, contenders};
use peers::{Timing, consume, contender, race};

fn milliseconds(timing: &Timing) -> f64 {
    timing.median.as_secs_f64() * 1e3
}

pub fn forests() {
    let columns = [
        "grammar",
        "letters",
        "derivant",
        "gearley",
        "rustemo",
        "derivant's growth",
    ];
    table("Whole forests of ambiguous grammars", &columns);
    let jobs: [(Grammar, Job, usize); 2] = [
        (Grammar::Sum, |text| consume(Sum::parse_all(text).ok()), 100),
        (
            Grammar::Triple,
            |text| consume(Triple::parse_all(text).ok()),
            50,
        ),
    ];
    for (grammar, job, letters) in jobs {
        let mut half = None;
        for letters in [letters, 2 * letters] {
            let mut all = vec![contender("derivant", job)];
            all.extend(contenders(grammar));
            // rustemo's forest for three children grows with the fourth power: gigabytes here.
            all.truncate(if grammar == Grammar::Triple && half.is_some() {
                2
            } else {
                3
            });
            let times: Vec<f64> = race(&mut all, &[grammar.input(letters)], 3)
                .iter()
                .map(milliseconds)
                .collect();
            let growth = half
                .replace(times[0])
                .map(|half| format!("{:.1}", times[0] / half));
            let rules = format!("`{}`", grammar.rules().replace('|', "\\|"));
            let cell = |at| {
                times
                    .get(at)
                    .map_or("not run".into(), |time| format!("{time:.1} ms"))
            };
            let cells = (0..3).map(cell);
            row([rules, letters.to_string()]
                .into_iter()
                .chain(cells)
                .chain([growth.unwrap_or_default()]));
        }
    }
}

pub fn scaling() {
    table(
        "Time for ten times the input",
        &["text", "once", "ten times", "ratio"],
    );
    for jobs::Scaling { name, job, texts } in jobs::scalings() {
        let mut both = texts.map(|text| contender(name, move |_| job(&text)));
        let timings = race(&mut both, &[""], 11);
        let [once, tenfold] = [0, 1].map(|at| milliseconds(&timings[at]));
        let ratio = format!("{:.1}", tenfold / once);
        row([
            name.into(),
            format!("{once:.1} ms"),
            format!("{tenfold:.1} ms"),
            ratio,
        ]);
    }
}

/// C's guards, as their context grows.
pub fn contexts() {
    fn each(count: usize, line: impl Fn(usize) -> String) -> String {
        (0..count).map(line).collect()
    }
    type Text = fn(usize) -> String;
    let shapes: [(&str, usize, Text); 3] = [
        ("typedefs, each of the one before", 10_000, |count| {
            "typedef int t0;".to_owned()
                + &each(count, |at| format!("typedef t{at} t{};\n", at + 1))
        }),
        (
            "typedefs, and as many functions that hide one",
            10_000,
            |count| {
                each(count, |at| {
                    format!("typedef int t{at}; void f{at}(int t{at}) {{ t{at} * 2; }}\n")
                })
            },
        ),
        ("nested scopes, each with a typedef", 1000, |count| {
            let open = each(count, |at| format!("{{ typedef int t{at}; t{at} * p;\n"));
            format!("void f(void) {open}{}", "}".repeat(count))
        }),
    ];
    table(
        "C, for ten times the typedefs and scopes",
        &["text", "`n`", "time", "at ten times", "ratio"],
    );
    for (name, count, text) in shapes {
        let recognize = |text: String| {
            contender(name, move |_| {
                languages::c::TranslationUnit::recognize(&text).is_ok()
            })
        };
        let timings = race(&mut [count, 10 * count].map(text).map(recognize), &[""], 11);
        let [once, tenfold] = [0, 1].map(|at| milliseconds(&timings[at]));
        row([
            name.into(),
            count.to_string(),
            format!("{once:.1} ms"),
            format!("{tenfold:.1} ms"),
            format!("{:.1}", tenfold / once),
        ]);
    }
}
