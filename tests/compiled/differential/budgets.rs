//! Grammars and texts at the limits of what is compiled.

use derivant::Parse;

include!(concat!(env!("OUT_DIR"), "/long.rs"));

/// Each word, and the names that are nearly it.
fn near(words: &[&str]) -> impl Iterator<Item = String> {
    let near = |word: &&str| {
        let (upper, short) = (word.to_uppercase(), &word[..word.len() - 1]);
        format!("{word} {upper} {short} {word}_ {word}0 {short}P {word}")
    };
    words.iter().map(near)
}

#[test]
fn hundreds_of_keywords() {
    let twins = pair!(exact_words);
    near(EXACT_WORDS).for_each(|text| twins.agree_on(&text));
}

#[test]
fn hundreds_of_keywords_in_any_case() {
    let twins = pair!(any_case_words);
    near(ANY_CASE_WORDS).for_each(|text| twins.agree_on(&text));
}

fn rows(count: usize) -> String {
    let rows = (0..count).map(|row| format!("<{row}>{}", ".".repeat(50)));
    rows.collect()
}

#[test]
fn more_frames_than_a_byte_can_number() {
    let text = rows(12);
    pair!(many_frames).stepping(&text).agree_around(&[&text]);
}

#[test]
fn more_frames_than_are_compiled() {
    let text = rows(42);
    pair!(too_many_frames).deriving(&text).agree_on(&text);
}

twins! { long_token:
    skip " ";
    token Long = "x{450}y?";
    pub struct Text = Long*;
}

#[test]
fn more_states_than_are_written() {
    let twins = pair!(long_token).deriving(&"x".repeat(450));
    for length in (395..405).chain(448..452).chain([900]) {
        twins.agree_on(&"x".repeat(length));
        twins.agree_on(&format!("{}y ", "x".repeat(length)));
    }
}

twins! { wide_token:
    skip " ";
    token Wide = "[ab]*a[ab]{11};";
    pub struct Text = (Wide | "b;")*;
}

#[test]
fn more_states_than_are_explored() {
    let twins = pair!(wide_token).stepping("b;").deriving("abaabbababbb;");
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let word: String = (0..rng.usize(..30)).map(|_| rng.char('a'..='b')).collect();
        twins.agree_on(&format!("b; {word}; b;"));
    }
}

twins! { string:
    token Quoted = r#""([^"\\]|\\[n"]|\\u[0-9]{4})*""#;
    pub struct Text = Quoted;
}

#[test]
fn a_million_escapes_need_no_stack() {
    let text = format!("\"{}\"", r#"\n\u0041é\"\n"#.repeat(250_000));
    pair!(string).stepping(&text);
    let parse = move || assert!(string::compiled::Text::parse(&text).unwrap().0 == text);
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    thread.spawn(parse).unwrap().join().unwrap();
}

twins! { names_with_nul:
    skip " ";
    token Name = r"[a-z][a-z\x00]*";
    pub struct Text = Word*;
    pub enum Word { If = "if", Iffy = "iffy", Name = Name }
}

#[test]
fn a_name_that_holds_a_nul_is_no_keyword() {
    let twins = pair!(names_with_nul).stepping("if iffy iff x");
    for text in ["if\0", "if\0 if", "i\0f", "iffy\0\0 x\0y", "if \0"] {
        twins.agree_on(text);
    }
}

twins! { names_with_escapes:
    skip " ";
    token Long = "#{450}";
    token Name = r"([a-z]|\\u[0-9]{2})+";
    pub struct Text = Word*;
    pub enum Word { If = "if", Iffy = "iffy", Name = Name, Slash = "\\", Long = Long }
}

#[test]
fn a_name_may_leave_its_loop_where_states_are_too_many() {
    pair!(names_with_escapes).agree_around(&[r"if iffy if\u12 iff\u12y \u12if if\ x\u1"]);
}
