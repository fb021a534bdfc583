//! What it costs to build a language from several grammars.

use crate::user::{Edit, Profile, User};
use bench::{inputs, medians, row, seconds, table};
use derivant::Parse;
use fastrand::Rng;
use languages::{json, lua};

derivant::grammar! {
    use json::Value<'src>;
    use lua::Chunk<'src>;
    skip r"\s+";
    token Name = "[a-z]+";
    pub struct Calls = (Name "with" Value "end")*;
    pub struct Script = "<?" Chunk "?>";
}

/// The types of a small language, each with the given attributes.
macro_rules! statements {
    ($(#[$whole:meta])* mod $name:ident { $(#[$each:meta])* }) => {
        $(#[$whole])*
        #[expect(dead_code, reason = "trees are only built")]
        mod $name {
            $(#[$each])*
            #[parse(_*)]
            pub struct Block<'a>(Vec<Statement<'a>>);

            $(#[$each])*
            pub enum Statement<'a> {
                #[parse("let" _ "=" _ ";")]
                Let(#[token("[a-z]+")] &'a str, Expr<'a>),
                #[parse("while" _ "{" _ "}")]
                While(Expr<'a>, Block<'a>),
                #[parse("return" _ ";")]
                Return(Expr<'a>),
            }

            $(#[$each])*
            #[parse("(" Self ")")]
            pub enum Expr<'a> {
                #[left(1)]
                #[parse(_ "+" _)]
                Add(Box<Self>, Box<Self>),
                #[left(2)]
                #[parse(_ "*" _)]
                Multiply(Box<Self>, Box<Self>),
                #[postfix(3)]
                #[parse(_ "(" _* % "," ")")]
                Call(Box<Self>, Vec<Self>),
                #[parse("fn" "{" _ "}")]
                Function(Block<'a>),
                Name(#[token("[a-z]+")] &'a str),
                Number(#[token("[0-9]+")] u32),
            }
        }
    };
}

statements!(
    #[derivant::syntax]
    #[skip(r"\s+")]
    mod module {}
);
statements!(mod derives { #[derive(derivant::Parse)] #[skip(r"\s+")] });

fn block(rng: &mut Rng, statements: usize, depth: u32) -> String {
    let statement = |_| match rng.u8(..8) {
        0 if depth > 0 => format!(
            "while {} {{\n{}}}\n",
            expression(rng, 0),
            block(rng, 4, depth - 1)
        ),
        1 => format!("return {};\n", expression(rng, depth)),
        _ => format!("let total = {};\n", expression(rng, depth)),
    };
    (0..statements).map(statement).collect()
}

fn expression(rng: &mut Rng, depth: u32) -> String {
    let kind = rng.u8(if depth == 0 { 7 } else { 0 }..12);
    let mut inner = || expression(rng, depth - 1);
    match kind {
        0 | 1 => format!("{} + {}", inner(), inner()),
        2 | 3 => format!("({}) * {}", inner(), inner()),
        4 | 5 => format!("apply({}, {})", inner(), inner()),
        6 => format!("fn {{ {} }}", block(rng, 2, depth - 1)),
        7 | 8 => rng.u16(..1000).to_string(),
        _ => "count".to_owned(),
    }
}

fn compare(what: &str, [alone, linked]: [&dyn Fn() -> f64; 2]) {
    let [alone, linked] = medians(21, [alone, linked]);
    let cells = [
        format!("{:.2} ms", alone * 1e3),
        format!("{:.2} ms", linked * 1e3),
        format!("{:.2}", alone / linked),
    ];
    row([what.to_owned()].into_iter().chain(cells));
}

/// A run that parses each text as the rule.
macro_rules! parsing {
    ($rule:ty, $texts:expr) => {
        &|| {
            seconds(|| {
                $texts.iter().for_each(|text| {
                    drop(std::hint::black_box(
                        <$rule>::parse(text).expect("it parses"),
                    ))
                })
            })
        }
    };
}

fn speed() {
    table(
        "Several grammars, and one",
        &["text", "one grammar", "several", "speed"],
    );
    for (name, text) in inputs::json() {
        let (embedded, alone) = ([format!("f with {text} end")], [text]);
        compare(
            &format!("JSON: {name}"),
            [
                parsing!(json::Value<'_>, alone),
                parsing!(Calls<'_>, embedded),
            ],
        );
    }

    let small = r#"{"id": 1234, "name": "a short name", "tags": ["x", "y"], "done": false}"#;
    let alone = [format!("[{}]", [small; 20_000].join(",\n"))];
    let embedded = [format!("f with {small} end\n").repeat(20_000)];
    compare(
        "JSON: 20,000 values of 70 bytes",
        [
            parsing!(json::Value<'_>, alone),
            parsing!(Calls<'_>, embedded),
        ],
    );

    // The semicolons keep the first and the last comment inside Lua, where its own `skip` holds.
    let mut alone = inputs::lua();
    alone.retain(|text| Script::parse(&format!("<?;{text}\n;?>")).is_ok());
    let embedded: Vec<String> = alone.iter().map(|text| format!("<?;{text}\n;?>")).collect();
    compare(
        &format!("Lua: {} files", alone.len()),
        [
            parsing!(lua::Chunk<'_>, alone),
            parsing!(Script<'_>, embedded),
        ],
    );

    let program = [block(&mut Rng::with_seed(1), 10_000, 3)];
    compare(
        "three derives that hold each other, and a module",
        [
            parsing!(module::Block<'_>, program),
            parsing!(derives::Block<'_>, program),
        ],
    );
}

/// The outer grammar is in a crate of its own, so an edit to it must not cost what the inner one does.
fn builds() {
    let main = |inner: &str| {
        format!(
            "derivant::grammar! {{ {inner} pub enum Outer {{ Call = \"with\" Inner \"end\", }} }}\n\
        fn main() {{ println!(\"{{:?}}\", <Outer as derivant::Parse>::parse(&std::env::args().collect::<String>())); }}"
        )
    };
    let manifest = format!(
        "[dependencies]\nderivant.path = {:?}\nlanguages.path = {:?}",
        inputs::project(),
        inputs::project().join("examples/languages")
    );
    let user = User::new(
        "seams",
        &manifest,
        "src/main.rs",
        &[("src/main.rs".into(), String::new())],
    );
    let edit: Edit = ["\"end\",", "\"end\", Stop = \"stop\","];
    table(
        "A debug build after an edit to the outer grammar",
        &["the inner grammar", "time"],
    );
    for (name, inner) in [
        ("none", "pub struct Inner = \"x\";"),
        ("JSON", "use languages::json::Value<'src> as Inner;"),
        (
            "Java",
            "use languages::java::CompilationUnit<'src> as Inner;",
        ),
    ] {
        user.write(&main(inner));
        user.build(Profile::Debug);
        let [time] = medians(5, [&|| user.rebuild(Profile::Debug, edit)]);
        row([name.into(), format!("{time:.1} s")]);
    }
}

pub fn report() {
    speed();
    builds();
}
