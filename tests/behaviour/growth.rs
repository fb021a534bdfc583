//! Work that must grow linearly. Each text is so large that quadratic work would not finish.

use derivant::{Document, Error, ErrorKind, Node, NodeKind, Options, Parse, Regex, Span, grammar};

grammar! {
    skip r"\s+";
    token Name: String = "[a-z]+";
    token Number: u8 = "[0-9]+";
    pub struct File = Let*;
    pub struct Let = "let" Name "=" Expr ";";
    pub enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        #[right(2)] Power = Expr "^" Expr,
        Group = "(" Expr ")",
        Number = Number,
        Checked = Checked,
    }
    pub rule Checked -> u8 { "!" =>? Err("refused") }

    // Both readings stay open to the last token, so the text is one stretch.
    pub enum Fork { Loud = Loud File "!", Quiet = Quiet File "." }
    pub struct Loud = "@";
    pub struct Quiet = "@";
}

const UNLIMITED: Options = Options::new().max_errors(usize::MAX);

fn place(error: &Error) -> (usize, usize) {
    (error.line(), error.column())
}

#[test]
fn errors_do_not_each_cost_the_text_before_them() {
    const PADDING: usize = 8_000_000;
    const EACH: usize = 1_000;
    let mistakes = "let a = (1 + 2; let b = 999; let c = !; ";
    for padding in ["\n", " "] {
        let text = padding.repeat(PADDING) + &mistakes.repeat(EACH);
        let errors = File::parse_recovering_with(&text, &UNLIMITED).1;
        for kind in [ErrorKind::Syntax, ErrorKind::Conversion, ErrorKind::Action] {
            assert_eq!(
                errors.iter().filter(|error| error.kind() == kind).count(),
                EACH
            );
        }
        for error in &errors {
            let at = error.span().start;
            let expected = if padding == " " {
                (1, at + 1)
            } else {
                (PADDING + 1, at - PADDING + 1)
            };
            assert_eq!(place(error), expected);
            assert!(error.report("file", &text).len() < 1_000);
        }
    }
}

#[test]
fn unclosed_brackets_do_not_each_cost_the_tokens_before_them() {
    let text = format!(
        "@{}{}.",
        "let a = 1;".repeat(25_000),
        "let b = (1 + 2;".repeat(4_000)
    );
    let errors = Fork::parse_recovering_with(&text, &UNLIMITED).1;
    assert_eq!(errors.len(), 4_000);
    for error in &errors {
        let opening = error.span().start - "(1 + 2".len();
        assert!(
            error
                .related()
                .map(|(span, _)| span)
                .eq([Span::new(opening, opening + 1)])
        );
    }

    let document = Document::<Fork>::new_with(&text, &UNLIMITED);
    assert_eq!(document.errors(), errors);
    assert!(
        document
            .errors()
            .iter()
            .flat_map(Error::related)
            .eq(errors.iter().flat_map(Error::related))
    );
}

#[test]
fn refused_pieces_do_not_each_cost_the_text_before_them() {
    let mut file = File::derivative();
    file.feed(&" ".repeat(8_000_000)).unwrap();
    for line in 1..10_000 {
        let column = if line == 1 { 8_000_002 } else { 2 };
        assert_eq!(place(&file.feed(" ?\n\n").unwrap_err()), (line, column));
        file.feed("\n").unwrap();
    }
}

#[test]
fn every_failed_value_of_a_stream_has_its_place() {
    let text = "let a = 999; let b = !;\r\n".repeat(10_000);
    let places = Let::parse_each(text.as_bytes()).map(|value| place(&value.unwrap_err()));
    assert!(places.eq((1..=10_000).flat_map(|line| [(line, 9), (line, 22)])));
}

/// Checks that children cover their parent and know it, and counts the nodes of one kind.
fn count_nodes(root: Node<'_>, kind: NodeKind) -> usize {
    let mut count = 0;
    for node in root.descendants() {
        count += usize::from(node.kind() == kind);
        let mut at = node.span().start;
        for child in node.children() {
            assert_eq!(child.span().start, at);
            at = child.span().end;
            if child.kind() == NodeKind::Rule {
                assert_eq!(child.parent(), Some(node));
            }
        }
        assert!(at == node.span().end || node.children().len() == 0);
    }
    count
}

#[test]
fn a_deep_tree_is_walked_in_linear_time() {
    const TERMS: usize = 20_000;
    let chain = format!("let a = {}1;", "1^".repeat(TERMS));
    assert_eq!(
        count_nodes(Document::<File>::new(&chain).root(), NodeKind::Token),
        2 * TERMS + 5
    );

    let unclosed = format!("let a = {}1", "(".repeat(TERMS));
    assert_eq!(
        count_nodes(Document::<File>::new(&unclosed).root(), NodeKind::Missing),
        TERMS + 1
    );
}

#[test]
fn a_long_fork_with_errors_is_walked_in_linear_time() {
    let text = format!("@{}.", "let a = 1 ? + 2; let b = (3; ".repeat(1_500));
    let document = Document::<Fork>::new(&text);
    assert_eq!(count_nodes(document.root(), NodeKind::Unexpected), 1_500);
    let missing = document
        .root()
        .descendants()
        .filter(|node| node.kind() == NodeKind::Missing);
    assert_eq!(missing.count(), 1_500);
}

#[test]
fn nested_counts_are_compared() {
    let hundred = Regex::new("([a-z]{1,100} ?){1,100}").unwrap();
    let fewer = Regex::new("([a-z]{1,100} ?){1,99}").unwrap();
    let difference = hundred.shortest_difference(&fewer).unwrap().unwrap();
    assert_eq!(difference, "a ".repeat(99) + "a");
}

#[test]
fn a_token_with_nested_counts_is_lexed() {
    grammar! {
        token Words = "([a-z]{1,100} ?){1,100}" & !"end";
        struct Sentence = Words ".";
    }
    assert!(Sentence::parse(&("a".repeat(10_000) + ".")).is_ok());
    assert_eq!(
        Sentence::parse(&"a".repeat(10_001))
            .unwrap_err()
            .span()
            .start,
        10_000
    );
}
