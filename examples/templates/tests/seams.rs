//! What works on one grammar works on the three together.

use derivant::{Document, Parse, Print, check, railroad, sentences};
use expressions::Expr;
use languages::json::Value;
use std::process::Command;
use templates::{Part, Template};

#[test]
fn the_command_renders_the_sample() {
    let output = Command::new(env!("CARGO_BIN_EXE_templates"))
        .args(["samples/order.txt", "samples/order.json"])
        .output()
        .unwrap();
    let text = "Dear customer,\n\n- tea: 4.5\n- a cup: 12\n- a gift: free\n";
    assert_eq!(String::from_utf8(output.stdout).unwrap(), text);
}

#[test]
fn the_braces_of_json_do_not_close_a_tag() {
    let template = Template::parse(r#" {{{"a":{"b":[1]}}}} }"#).unwrap();
    assert_eq!(template.render(&mut Vec::new()), r#" {"a":{"b":[1]}} }"#);
}

#[test]
fn a_keyword_of_templates_is_a_name_in_expressions() {
    let template = Template::parse("{% if end %}{{ end }}{% end %}").unwrap();
    assert_eq!(template.render(&mut vec![("end", Value::Num(1.0))]), "1");
}

#[test]
fn each_language_reports_its_errors_in_one_list() {
    let (template, errors) =
        Template::parse_recovering("{{ [1 2] }}\n{{ a + }}\n{% for x [] %}{% end %}");
    let messages: Vec<String> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(
        messages,
        [
            r#"1:7: missing ",""#,
            "2:8: missing an expression",
            r#"3:10: missing "in""#
        ]
    );
    assert!(matches!(
        template.unwrap().parts[..],
        [Part::Value(_), _, Part::Value(_), _, Part::For { .. }]
    ));
}

#[test]
fn an_edit_inside_json_changes_the_template() {
    let mut document = Document::<Template<'_>>::new("a{{ 1 == [1] }}");
    document.edit(9..12, "1").unwrap();
    assert_eq!(document.parse().unwrap().render(&mut Vec::new()), "atrue");
}

#[test]
fn random_templates_print_and_parse_back() {
    let mut with_objects = 0;
    for text in sentences::<Template<'_>>(1, 40).take(300) {
        let template = Template::parse(&text).unwrap();
        // A random exponent can make a number infinite, which has no text.
        if format!("{template:?}").contains("inf)") {
            continue;
        }
        with_objects += usize::from(format!("{template:?}").contains("Literal(Object("));
        assert_eq!(
            Template::parse(&template.print().unwrap()),
            Ok(template),
            "{text}"
        );
    }
    assert!(with_objects > 0);
}

#[test]
fn the_printer_uses_each_language() {
    let template = Template::parse(r#"a {{ (( b or c ) . d) + { "e" : [ 1.50 ] } }}"#).unwrap();
    assert_eq!(template.print().unwrap(), r#"a {{(b or c).d+{"e":[1.5]}}}"#);
}

#[test]
fn the_diagrams_and_their_ebnf_show_all_three() {
    let page = railroad::<Template<'_>>();
    for rule in ["Template", "Part", "Expr", "Value", "Boolean"] {
        assert!(page.contains(&format!("{rule} ::=")), "{rule}");
    }
}

#[test]
fn no_seam_is_ambiguous_or_loses_a_sentence() {
    check::<Expr<'_>>().unwrap();
    check::<Template<'_>>().unwrap();
}
