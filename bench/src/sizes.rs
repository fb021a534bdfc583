//! How the builds and the first parse grow with the size of the grammar.

use crate::user::{Profile, User};
use bench::{medians, row, table};
use std::process::Command;

/// The rules of a grammar of this size, and a text that uses each of its parts once.
type Shape = fn(usize) -> (String, String);

const SHAPES: [(&str, usize, Shape); 4] = [
    ("alternatives", 400, alternatives),
    ("keywords", 200, |count| keywords(count, "", false)),
    ("soft keywords in any case", 200, |count| {
        keywords(count, "i", true)
    }),
    ("rules", 100, rules),
];

/// A word of five letters that no other number has, up to 200,000.
fn word(number: usize) -> String {
    let (consonants, vowels) = (&b"bcdfghjklmnpqrstvwxz"[..], &b"aeiou"[..]);
    let mut rest = number * 7919;
    let letter = |letters: &[u8]| {
        let letter = letters[rest % letters.len()];
        rest /= letters.len();
        char::from(letter)
    };
    [consonants, vowels, consonants, vowels, consonants]
        .into_iter()
        .map(letter)
        .collect()
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// One enum, whose alternatives differ in three out of twenty words.
fn alternatives(count: usize) -> (String, String) {
    let words = |at: usize| [at % 20, at / 20 % 20, at / 400].map(word);
    let variants = each(count, |at| {
        let [one, two, three] = words(at);
        format!("V{at} = {one:?} {two:?} {three:?} Name,\n")
    });
    let text = each(count, |at| words(at).join(" ") + " x;");
    (format!("pub enum Item {{ {variants} }}"), text)
}

fn keywords(count: usize, suffix: &str, are_soft: bool) -> (String, String) {
    let literals: Vec<String> = (0..count)
        .map(|at| format!("{:?}{suffix}", word(at)))
        .collect();
    let choice = literals.join(" | ");
    let mut rules = format!("pub struct Item = ({choice}) Name;");
    if are_soft {
        rules += &format!("soft {};", literals.join(" "));
    }
    (rules, each(count, |at| word(at) + " x;"))
}

/// A type for each rule, and all of them recursive with each other.
fn rules(count: usize) -> (String, String) {
    let variants = each(count, |at| format!("V{at} = R{at},"));
    let structs = each(count, |at| {
        let keyword = word(at);
        format!("pub struct R{at} = {keyword:?} name:Name inner:(\"(\" Item \")\")?;\n")
    });
    let text = each(count, |at| word(at) + " x;");
    (format!("pub enum Item {{ {variants} }} {structs}"), text)
}

/// A program that prints the milliseconds of its one parse.
fn program((rules, text): (String, String)) -> String {
    format!(
        r#"derivant::grammar! {{
            skip " +";
            token Name = "[A-Za-z]+";
            pub struct File = (Item ";")*;
            {rules}
        }}
        fn main() {{
            let start = std::time::Instant::now();
            let file = <File as derivant::Parse>::parse({text:?});
            print!("{{}}", start.elapsed().as_secs_f64() * 1e3);
            assert!(file.is_ok());
        }}"#
    )
}

/// The seconds of each kind of build, and the milliseconds of the first parse.
fn measure(user: &User, program: &str) -> [f64; 4] {
    user.write(program);
    let [check, debug, release] = PROFILES.map(|profile| user.build(profile));
    let first_parse = || {
        let output = Command::new(user.program()).output().expect("it runs");
        assert!(output.status.success());
        let printed = String::from_utf8_lossy(&output.stdout);
        printed.parse().expect("it prints a time")
    };
    let [first] = medians(9, [&first_parse]);
    [check, debug, release, first]
}

const PROFILES: [Profile; 3] = [Profile::Check, Profile::Debug, Profile::Release];

pub fn report() {
    let main = "src/main.rs";
    let user = User::of_derivant("sizes", main, &[(main.into(), "fn main() {}".into())]);
    for profile in PROFILES {
        user.build(profile);
    }
    let columns = ["grammar", "check", "debug", "release", "first parse"];
    table(
        "Builds and the first parse, for ten times the grammar",
        &columns,
    );
    for (what, count, shape) in SHAPES {
        let counts = [count, 10 * count];
        let [small, large] = counts.map(|count| measure(&user, &program(shape(count))));
        let cells = ["s", "s", "s", "ms"]
            .into_iter()
            .enumerate()
            .map(|(at, unit)| {
                let (small, large) = (small[at], large[at]);
                format!("{small:.1} and {large:.1} {unit} (× {:.1})", large / small)
            });
        let name = format!("{} and {} {what}", counts[0], counts[1]);
        row([name].into_iter().chain(cells));
    }
}
