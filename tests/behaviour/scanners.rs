//! Tokens that functions recognise.

use crate::{expected, failure};
use derivant::{Parse, Scanner, grammar};

fn comment(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
    let mut depth = usize::from(scanner.eat("(*"));
    let opened = depth > 0;
    while depth > 0 {
        if scanner.eat("(*") {
            depth += 1;
        } else if scanner.eat("*)") {
            depth -= 1;
        } else {
            scanner.bump().ok_or("unclosed comment")?;
        }
    }
    Ok(opened)
}

#[test]
fn comments_can_nest() {
    grammar! { skip " "; skip scan(comment); token Id = "[a-z]+"; struct Anywhere = Id*; }
    grammar! { skip " "; skip scan(comment, r"\(\*"); token Id = "[a-z]+"; struct Opened = (Id | "(")*; }
    // The second round takes the moves that the first has learnt.
    for _ in 0..2 {
        assert_eq!(
            Anywhere::parse("a (* x (* y *) z *) b(**)"),
            Ok(Anywhere(vec!["a", "b"]))
        );
        assert_eq!(
            Opened::parse("a ((* x (* é *) z *) b"),
            Ok(Opened(vec!["a", "(", "b"]))
        );
        let error = Anywhere::parse("a (* (* *) b").unwrap_err();
        assert_eq!(
            (error.to_string(), error.span().range()),
            ("1:3: unclosed comment".into(), 2..4)
        );
        assert_eq!(expected(&error), ["Id", "end of input"]);
    }
}

#[test]
fn scanners_share_a_state_that_changes_only_when_they_win() {
    fn opening(scanner: &mut Scanner<'_, String>) -> bool {
        let found = scanner.eat("<<") && scanner.eat_while(|c| c.is_ascii_uppercase()) > 0;
        *scanner.state_mut() = format!("\n{}", scanner.text().trim_start_matches('<'));
        found
    }
    fn body(scanner: &mut Scanner<'_, String>) -> Result<bool, String> {
        let end = scanner.state().clone();
        if !scanner.eat("\n") {
            return Ok(false);
        }
        if scanner.eat_through(&end) {
            Ok(true)
        } else {
            Err(format!("no {} ends this", end.trim()))
        }
    }
    grammar! {
        skip " ";
        token Opening = scan(opening);
        token Body = scan(body);
        token Longer = "<<[A-Z]+!";
        struct Here = Opening (Longer | "," Opening)? Body;
    }
    assert_eq!(
        Here::parse("<<A <<B!\nx\nB\nA"),
        Ok(Here("<<A", Some("<<B!"), "\nx\nB\nA"))
    );
    assert_eq!(
        Here::parse("<<A, <<B\nA").unwrap_err().message(),
        "no B ends this"
    );
}

#[test]
fn an_empty_token_can_ask_what_is_acceptable() {
    /// Ends a statement at a line break, unless an operand must follow.
    fn end(scanner: &mut Scanner<'_>) -> bool {
        scanner.peek().is_none_or(|c| c == '\n') && scanner.accepts("+")
    }
    grammar! {
        skip " " | "\n";
        token Name = "[a-z]+";
        token End = scan(end);
        struct Program = (Name+ % "+" (End | ";") @)*;
        struct Endless = Name "+"? End*;
    }
    let spans: Vec<_> = Program::parse("a +\nb  \nc; d ")
        .unwrap()
        .0
        .iter()
        .map(|s| s.2.range())
        .collect();
    assert_eq!(spans, [0..5, 8..10, 11..12]);
    assert_eq!(failure(Program::parse("a b")), 2..3);
    assert_eq!(Endless::parse("a").unwrap().2.len(), 1);
}

#[test]
fn a_scanner_that_never_stops_making_empty_tokens_is_an_error() {
    fn tick(scanner: &mut Scanner<'_, u64>) -> bool {
        *scanner.state_mut() += 1;
        true
    }
    grammar! { token Tick = scan(tick); struct Ticks = Tick*; }
    assert!(
        Ticks::recognize("")
            .unwrap_err()
            .message()
            .contains("empty tokens")
    );
}
