//! The compiled lexer must not read the same text in vain over and over.

use derivant::__private::{Entry, Found, Language};
use derivant::{Options, Parse};
use std::cell::Cell;

derivant::grammar! {
    indentation Newline Indent Dedent;
    skip " +";
    token Name = "[a-z]+";
    token Tag = "<[^>]*>";
    struct Text = Line*;
    enum Line {
        Open = "<" Name Newline,
        Close = ">" Newline,
        Tag = "tag" Tag Newline,
        Block = Name Newline Indent Line+ Dedent,
    }
}

thread_local! {
    static READ: Cell<usize> = const { Cell::new(0) };
}

fn counting_next(bytes: &[u8], start: &mut usize) -> (Found, usize) {
    let lexer = Text::__entry().language.grammar().lexer.unwrap();
    let from = *start;
    let (found, end) = (lexer.next)(bytes, start);
    READ.set(READ.get() + end - from);
    (found, end)
}

#[track_caller]
fn assert_linear(text: &str) {
    static COUNTING: Language = Language::new(|| {
        let mut grammar = Text::__entry().language.grammar().clone();
        grammar.lexer.as_mut().unwrap().next = counting_next;
        grammar
    });
    READ.set(0);
    let entry = Entry {
        language: &COUNTING,
        ..Text::__entry()
    };
    entry.parse(text.into(), &Options::new(), None).unwrap();
    let (read, length) = (READ.get(), text.len());
    assert!((1..10 * length).contains(&read), "read {read} of {length}");
}

#[test]
fn an_unclosed_token_at_the_start_of_each_line() {
    assert_linear(&"< a\n".repeat(1000));
}

#[test]
fn an_unacceptable_token_at_the_start_of_each_line() {
    assert_linear(&("< a\n".repeat(1000) + ">\n"));
}
