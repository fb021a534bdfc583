//! Whatever parses must print, and parse back to an equal value.

use crate::support::{entry, language, rule, token};
use derivant_runtime::__private::*;
use derivant_runtime::Options;
use fastrand::Rng;

/// The name of a token or a rule whose value is dropped, or of a production that only groups.
const UNNAMED: &str = "_";

/// What the types of `grammar!` would hold.
#[derive(Debug, PartialEq)]
enum Value {
    Text(String),
    Option(Option<Box<Value>>),
    Node(u32, Vec<Value>),
}

/// Asserts that the value of `text`, as the first rule, prints as a text with an equal value.
/// Returns that text, or `None` if `text` does not parse.
///
/// Each production makes a node of its children. Literals that must be there are dropped, and so
/// are tokens and rules that are named `_`. A production that is named `_` hands on its one value.
pub fn assert_prints(grammar: &Grammar, text: &str) -> Option<String> {
    let language = language(grammar.clone());
    let value = parse(&language, text)?;
    let recipes = (0..grammar.productions.len()).map(|production| recipe(grammar, production));
    let variants = vec!["node"; grammar.productions.len()];
    let printers = Printers {
        recipes: recipes.collect::<Vec<_>>().leak(),
        variants: variants.leak(),
        uses: Vec::new,
    };
    let context = || {
        format!(
            "{text:?} in {:?} with {:?}",
            grammar.productions, grammar.tokens
        )
    };
    // The root is a node, as every printed type is.
    let Value::Node(..) = value else { return None };
    let printed = Printer::new().print(entry(&language), printers, &value, describe_node);
    let printed = printed.unwrap_or_else(|error| panic!("{error}: {}", context()));
    assert_eq!(
        parse(&language, &printed),
        Some(value),
        "{printed:?} for {}",
        context()
    );
    Some(printed)
}

/// The children of a production, each with whether its value is kept.
fn children(grammar: &Grammar, production: &Production) -> Vec<(Symbol, bool)> {
    let is_kept = |symbol: Symbol, atom| match atom {
        _ if !production.reduces => true,
        Atom::Rule(rule) => grammar.rules[rule.index()].name != UNNAMED,
        Atom::Token(token) => {
            let token = &grammar.tokens[token.index()];
            let is_optional = matches!(symbol, Symbol::Optional(_));
            token.name != UNNAMED && (is_optional || !token.class.is_literal())
        }
    };
    let symbols = production.symbols.iter();
    symbols
        .filter_map(|&symbol| Some((symbol, is_kept(symbol, symbol.atom()?))))
        .collect()
}

fn hands_on(production: &Production, children: &[(Symbol, bool)]) -> bool {
    let kept: Vec<_> = children.iter().filter(|(_, is_kept)| *is_kept).collect();
    (production.name == UNNAMED || !production.reduces) && matches!(kept[..], [(Symbol::One(_), _)])
}

fn recipe(grammar: &Grammar, number: usize) -> Recipe {
    let production = &grammar.productions[number];
    let children = children(grammar, production);
    let kept = (0..children.len()).filter(|&child| children[child].1);
    let fields = kept.map(Recipe::Child).collect::<Vec<_>>().leak();
    if hands_on(production, &children) {
        return fields[0];
    }
    Recipe::Node(number as u32, Box::leak(Box::new(Recipe::Tuple(fields))))
}

fn parse(language: &Language, text: &str) -> Option<Value> {
    let mut tape = Tape::default();
    entry(language)
        .parse(text.into(), &Options::new(), Some(&mut tape))
        .ok()?;
    let mut spans = tape.tokens.iter();
    let mut stack = Vec::new();
    for op in tape.ops {
        match op.kind() {
            OpKind::Shift(TokenId::END) | OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => {}
            OpKind::Shift(_) => stack.push(Value::Text(text[*spans.next().unwrap()].into())),
            OpKind::Reduce(id, mask) => reduce(language.grammar(), id, mask, &mut stack),
        }
    }
    stack.pop()
}

fn reduce(grammar: &Grammar, id: ProductionId, mut mask: u32, stack: &mut Vec<Value>) {
    let production = &grammar.productions[id.index()];
    let children = children(grammar, production);
    let mut values = stack
        .split_off(stack.len() - production.children(mask).count())
        .into_iter();
    let mut fields = Vec::new();
    for &(symbol, is_kept) in &children {
        let value = if let Symbol::Optional(_) = symbol {
            let is_present = mask & 1 == 1;
            mask >>= 1;
            Value::Option(is_present.then(|| Box::new(values.next().unwrap())))
        } else {
            values.next().unwrap()
        };
        fields.extend(is_kept.then_some(value));
    }
    let is_node = !hands_on(production, &children);
    stack.push(if is_node {
        Value::Node(id.0, fields)
    } else {
        fields.remove(0)
    });
}

fn describe_node<'v>(data: &mut Data<'v>, node: &'v Value) -> Datum {
    let Value::Node(variant, fields) = node else {
        unreachable!("only nodes are passed")
    };
    let fields = fields.iter().enumerate();
    let fields = fields.map(|(at, field)| describe(data, field, *variant, &[Selector::Part(at)]));
    let fields: Vec<Datum> = fields.collect();
    data.variant(*variant, &fields)
}

fn describe<'v>(data: &mut Data<'v>, value: &'v Value, variant: u32, path: &[Selector]) -> Datum {
    match value {
        Value::Text(text) => data.text(FieldPath(variant, path.to_vec().leak()), text),
        Value::Option(item) => {
            let path = [path, &[Selector::Item]].concat();
            data.list(item, |data, item| describe(data, item, variant, &path))
        }
        Value::Node(..) => data.node(value, describe_node),
    }
}

/// The tokens of the random grammars, from 1, each with texts that it matches.
const TEXTS: [&[&str]; 10] = [
    &["("],
    &[")"],
    &["+"],
    &["++"],
    &["*"],
    &["+*+"],
    &["a"],
    &["a", "b", "ab"],
    &["b", "1", "b1"],
    &["a", "b", "aa", "c"],
];

fn with_tokens(rng: &mut Rng) -> (Grammar, &'static str) {
    let mut grammar = Grammar::new(Unit::Char, true);
    for [literal] in TEXTS[..6].iter().map(|texts| [texts[0]]) {
        grammar.token(
            literal,
            TokenClass::Punctuation,
            Pattern::text(literal),
            false,
        );
    }
    grammar.token("a", TokenClass::Word, Pattern::text("a"), false);
    let keyword = TokenId(grammar.tokens.len() as u32 - 1);
    grammar.rivalry(
        keyword,
        if rng.bool() {
            Rivalry::Hard
        } else {
            Rivalry::Soft
        },
        false,
    );
    let run_of = |class| Pattern::class(class).repeat(1, None);
    grammar.token("Name", TokenClass::Reserving, run_of("ab"), false);
    grammar.token(
        "Code",
        TokenClass::Unreserved,
        run_of("11bb"),
        rng.u8(..4) == 0,
    );
    grammar.token(UNNAMED, TokenClass::Unreserved, run_of("ac"), false);
    let skip = [" ", " ", "~", "*~", ""][rng.usize(..5)];
    if !skip.is_empty() {
        grammar.token("skip", TokenClass::Skip, Pattern::text(skip), false);
    }
    (grammar, skip)
}

fn random_grammar(rng: &mut Rng) -> (Grammar, &'static str) {
    let (mut grammar, skip) = with_tokens(rng);
    let rules = rng.usize(1..=3);
    for number in 0..rules {
        grammar.rule(
            if number > 0 && rng.u8(..4) == 0 {
                UNNAMED
            } else {
                "R"
            },
            false,
        );
        let id = RuleId(number as u32);
        let score = |rng: &mut Rng| if rng.u8(..3) == 0 { rng.i8(-1..=1) } else { 0 };
        for _ in 0..rng.usize(1..=3) {
            let symbols: Vec<_> = (0..rng.usize(..4)).map(|_| symbol(rng, rules)).collect();
            let name = if rng.u8(..6) == 0 { UNNAMED } else { "P" };
            grammar.production(id, name, &symbols, true, None, score(rng));
        }
        for _ in 0..rng.usize(..3) {
            let operand = rule(number);
            let sign = token(rng.usize(3..=7));
            let (symbols, fixity) = match rng.u8(..5) {
                0 => (vec![sign, operand], Fixity::Prefix),
                1 => (vec![operand, sign], Fixity::Postfix),
                2 => (vec![operand, sign, operand], Fixity::Right),
                3 => (vec![operand, sign, operand], Fixity::Nonassoc),
                _ => (vec![operand, sign, operand], Fixity::Left),
            };
            let operator = (rng.u8(..4) > 0).then(|| (fixity, rng.u32(..3)));
            grammar.production(id, "P", &symbols, true, operator, score(rng));
        }
        if rng.u8(..4) > 0 {
            grammar.production(
                id,
                UNNAMED,
                &[token(1), rule(number), token(2)],
                true,
                None,
                0,
            );
        }
    }
    (grammar, skip)
}

fn symbol(rng: &mut Rng, rules: usize) -> Symbol {
    let some_token = rng.usize(1..=TEXTS.len());
    let plain = if rng.u8(..3) == 0 {
        rule(rng.usize(..rules))
    } else {
        token(some_token)
    };
    match rng.u8(..8) {
        0 | 1 => Symbol::Optional(plain.atom().unwrap()),
        2 => Symbol::Not(TokenId(some_token as u32)),
        _ => plain,
    }
}

/// Adds the tokens of a random derivation, heedless of lookaheads. `None` if it grows too deep.
fn derive(grammar: &Grammar, atom: Atom, depth: u32, rng: &mut Rng) -> Option<Vec<&'static str>> {
    let rule = match atom {
        Atom::Token(token) => return Some(vec![*rng.choice(TEXTS[token.index() - 1])?]),
        Atom::Rule(rule) => rule,
    };
    let productions: Vec<_> = grammar
        .productions
        .iter()
        .filter(|p| p.rule == rule)
        .collect();
    let production = rng.choice(productions)?;
    let mut words = Vec::new();
    for child in production.children(rng.u32(production.masks())) {
        words.extend(derive(grammar, child, depth.checked_sub(1)?, rng)?);
    }
    Some(words)
}

#[test]
fn whatever_a_random_grammar_parses_prints() {
    let mut printed = 0;
    let mut changed = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (grammar, skip) = random_grammar(rng);
        if crate::random::has_cycle(&grammar) {
            continue;
        }
        let mut texts = std::collections::BTreeSet::new();
        for _ in 0..30 {
            let words = derive(&grammar, Atom::Rule(RuleId(0)), 5, rng).unwrap_or_default();
            let spaced = words
                .iter()
                .flat_map(|&word| [word, if rng.u8(..4) > 0 { skip } else { "" }]);
            texts.insert(spaced.collect::<String>());
        }
        for text in &texts {
            if let Some(result) = assert_prints(&grammar, text) {
                printed += 1;
                changed += usize::from(result != *text);
            }
        }
    }
    assert!(printed > 500 && changed > 250, "{printed} {changed}");
}
