//! In a release build, a small bracketed rule is read by its own compiled steps. That must change no result.
//!
//! A stream never takes that shortcut, so it is the oracle.

use derivant::{Error, ErrorKind, Options, Parse, Span, grammar};
use std::fmt::Debug;

mod tree {
    derivant::grammar! {
        skip r"\s+" | "#[^\n]*";
        token Number: u8 = "[0-9]+";
        pub enum Tree { Leaf = Number, Node = "(" children:Tree* % "," ")" span:@ }
    }
}

grammar! {
    use tree::Tree;
    skip " +";
    struct Trees = Item*;
    enum Item {
        Alone = Tree,
        Named = "x" "=" value:Tree span:@,
        // Both start alike, so the parser forks at the tree.
        Left = "?" Left Tree "<",
        Right = "?" Right Tree ">",
        // So it does here, on the opening bracket.
        Own = "!" "(" "x" ")",
        Used = "!" Tree,
    }
    struct Left = ".";
    struct Right = ".";
}

fn streamed(text: &str) -> Result<Trees, Error> {
    let mut stream = Trees::derivative();
    stream.feed(text)?;
    stream.parse()
}

fn outcome<T: Debug>(result: Result<T, Error>) -> Result<T, (ErrorKind, usize)> {
    result.map_err(|error| (error.kind(), error.span().start))
}

#[test]
fn values_and_errors_are_those_of_a_stream() {
    let mut rng = fastrand::Rng::with_seed(3);
    let pieces = [
        "(1, (2))", "( )", "(#\n)", "7", " ", "x=", "?.", "<", ">", "!", "(x)", "(", ")", ",",
        "(300)", "\n", "#",
    ];
    let mut valid = 0;
    for _ in 0..5000 {
        let mut piece = |_| {
            let among = [7, pieces.len()][rng.usize(..2)];
            pieces[rng.usize(..among)]
        };
        let text: String = (0..4).map(&mut piece).collect();
        let parsed = outcome(Trees::parse(&text));
        let recognized = !matches!(parsed, Err((ErrorKind::Syntax, _)));
        assert_eq!(Trees::recognize(&text).is_ok(), recognized, "{text:?}");
        assert_eq!(parsed, outcome(streamed(&text)), "{text:?}");
        valid += usize::from(parsed.is_ok());
    }
    assert!(valid > 300, "{valid}");
}

#[test]
fn forks_at_the_seam_keep_their_readings() {
    let items = Trees::parse("?.(1)> ?.(2)< !(x) !(3)").unwrap().0;
    assert!(matches!(
        items[..],
        [Item::Right(..), Item::Left(..), Item::Own, Item::Used(_)]
    ));
}

#[test]
fn spans_count_from_the_start_of_the_whole_text() {
    let Item::Named {
        value: tree::Tree::Node { span: inner, .. },
        span,
    } = Trees::parse("() x = ( 1 ) ").unwrap().0.remove(1)
    else {
        panic!()
    };
    assert_eq!((inner, span), (Span::new(7, 12), Span::new(3, 12)));
}

#[test]
fn nesting_may_be_deeper_than_compiled_steps_follow() {
    let nested = |depth| format!("x = {}{} (1) 2", "(".repeat(depth), ")".repeat(depth));
    for depth in [100, 255, 256, 257, 2000] {
        let parsed = Trees::parse(&nested(depth)).unwrap();
        assert!(
            parsed.0.len() == 3 && Ok(parsed) == streamed(&nested(depth)),
            "{depth}"
        );
    }
    let shallow = Options::new().max_depth(50);
    assert_eq!(
        Trees::parse_with(&nested(60), &shallow).unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
    assert_eq!(
        Trees::parse(&nested(100_000)).unwrap_err().kind(),
        ErrorKind::DepthLimit
    );
}

#[test]
fn a_later_syntax_error_comes_before_a_failed_conversion() {
    assert_eq!(
        outcome(Trees::parse("(1, 300) 2")),
        Err((ErrorKind::Conversion, 4))
    );
    assert_eq!(
        outcome(Trees::parse("(1, 300) )")),
        Err((ErrorKind::Syntax, 9))
    );
}
