//! A grammar as a page of railroad diagrams.

use super::Parse;
use derivant_engine::grammar::notation::{Term, alternatives, ebnf};
use derivant_engine::grammar::{Grammar, RuleId};
use railroad::svg::encode_minimal as escaped;
use railroad::{
    Choice, Comment, Diagram, Empty, Link, Node as Drawing, NonTerminal, Optional, Repeat, Sequence,
};
use railroad::{SimpleEnd, SimpleStart, Terminal};

const STYLE: &str = "body { font-family: sans-serif; margin: 2em } section > div { overflow-x: auto } \
    svg.railroad { max-width: none; background: none } pre { white-space: pre-wrap }";

/// An HTML page with a railroad diagram, and the EBNF, of `R` and of each rule that it reaches.
///
/// The page stands alone: it loads nothing, and has no script.
///
/// ```
/// # use derivant::grammar;
/// grammar! { struct List = "[" List* % "," "]"; }
/// assert!(derivant::railroad::<List>().contains("<svg"));
/// ```
#[must_use]
pub fn railroad<R: Parse>() -> String {
    let entry = R::__entry();
    let grammar = entry.language.grammar();
    let mut rules = vec![entry.rule];
    let mut sections = Vec::new();
    while let Some(&rule) = rules.get(sections.len()) {
        let ways = alternatives(grammar, rule).map(|(term, note)| {
            let note = note.map(|note| Box::new(Comment::new(note)) as Box<dyn Drawing>);
            Sequence::new(
                [draw(&term, grammar, &mut rules)]
                    .into_iter()
                    .chain(note)
                    .collect(),
            )
        });
        let parts: Vec<Box<dyn Drawing>> = vec![
            Box::new(SimpleStart),
            Box::new(Choice::new(ways.collect())),
            Box::new(SimpleEnd),
        ];
        let diagram = Diagram::new(Sequence::new(parts));
        let name = &grammar.rules[rule.index()].name;
        let text = ebnf(grammar, rule);
        sections.push(format!(
            "<section id=\"rule{}\"><h2>{}</h2><div><div style=\"width: {}px\">{diagram}</div></div><pre>{}</pre></section>\n",
            rule.index(),
            escaped(name),
            diagram.width(),
            escaped(&text),
        ));
    }
    let title = escaped(&grammar.rules[entry.rule.index()].name);
    let css = railroad::DEFAULT_CSS;
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title>\n\
         <style>{css}{STYLE}</style>\n<h1>The grammar of {title}</h1>\n{}</html>\n",
        sections.concat()
    )
}

/// Adds the rules that it meets to `rules`.
fn draw(term: &Term, grammar: &Grammar, rules: &mut Vec<RuleId>) -> Box<dyn Drawing> {
    let mut inner = |term| draw(term, grammar, rules);
    match term {
        Term::Token(text) => Box::new(Terminal::new(text.clone())),
        Term::Not(token) => Box::new(Comment::new(format!("not before {token}"))),
        Term::Optional(term) => Box::new(Optional::new(inner(term))),
        Term::Repeat(repeat) => Box::new(Repeat::new(inner(&repeat[0]), inner(&repeat[1]))),
        Term::Sequence(terms) if terms.is_empty() => Box::new(Empty),
        Term::Sequence(terms) => Box::new(Sequence::new(terms.iter().map(inner).collect())),
        Term::Choice(terms) => Box::new(Choice::new(terms.iter().map(inner).collect())),
        Term::Rule(rule) => {
            if !rules.contains(rule) {
                rules.push(*rule);
            }
            let name = NonTerminal::new(grammar.rules[rule.index()].name.to_string());
            Box::new(Link::new(name, format!("#rule{}", rule.index())))
        }
    }
}
