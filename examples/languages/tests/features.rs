//! What the optional features give.

use derivant::{Parse, Span, grammar, sentences};
use languages::{json, lua, python};
use miette::{Diagnostic, NarratableReportHandler, Report};

#[test]
fn a_page_of_diagrams_keeps_literals_as_text() {
    grammar! {
        token Name = "[a-z]+";
        enum Tag {
            #[left(1)] Join = Tag "</svg><script>&" Tag,
            List = "[" (Name "=" Wrap<"</pre>">?)* % ("," | ";") "]" !"!",
        }
        struct Wrap<T> = T+ "!";
    }
    let page = derivant::railroad::<Tag<'_>>();
    assert_eq!(
        ["<svg", "</svg>", "</pre>", "<script"].map(|tag| page.matches(tag).count()),
        [2, 2, 2, 0]
    );
    let page = page
        .replace("&quot;", "\"")
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&amp;", "&");
    let ebnf = r#"Tag ::=
    Tag "</svg><script>&" Tag  /* left 1 */
  | "[" (Name "=" Wrap<"</pre>">? (("," | ";") Name "=" Wrap<"</pre>">?)*)? "]" !"!""#;
    assert!(
        page.contains(ebnf) && page.contains(r#"Wrap<"</pre>"> ::= "</pre>"+ "!""#),
        "{page}"
    );
}

#[test]
fn miette_draws_an_error_with_its_labels() {
    let text = "f(1\nreturn";
    let error = lua::Chunk::parse_recovering(text).1.remove(0);
    assert_eq!(
        error
            .labels()
            .unwrap()
            .map(|label| label.offset())
            .collect::<Vec<_>>(),
        [4, 1]
    );
    let (report, mut drawn) = (Report::new(error).with_source_code(text), String::new());
    NarratableReportHandler::new()
        .render_report(&mut drawn, report.as_ref())
        .unwrap();
    assert!(
        drawn.contains(r#"this "(" is not closed"#) && drawn.contains("help: expected"),
        "{drawn}"
    );
}

#[test]
fn a_span_goes_through_serde() {
    let text = serde_json::to_string(&Span::new(1, 2)).unwrap();
    assert_eq!(
        (&*text, serde_json::from_str(&text).ok()),
        (r#"{"start":1,"end":2}"#, Some(Span::new(1, 2)))
    );
}

#[test]
fn random_sentences_of_real_languages_parse() {
    fn check<R: Parse>() {
        let texts: Vec<String> = sentences::<R>(9, 100).take(60).collect();
        texts
            .iter()
            .for_each(|text| assert_eq!(R::recognize(text), Ok(()), "{text}"));
        assert!(
            texts.iter().filter(|text| text.len() > 60).count() > 10,
            "{texts:?}"
        );
    }
    check::<json::Value<'_>>();
    check::<lua::Chunk<'_>>();
    check::<python::Module<'_>>();
    assert!(
        sentences::<json::Value<'_>>(1, 50)
            .take(100)
            .all(|text| serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok())
    );
}
