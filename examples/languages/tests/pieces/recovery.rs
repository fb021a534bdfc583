//! Recovery in the real languages.

use derivant::{Document, Parse};
use languages::{java, lua, python, sql};

fn messages<R: Parse>(text: &str) -> Vec<String> {
    Document::<R>::new(text)
        .errors()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn a_missing_operand_is_named_as_a_part() {
    assert_eq!(
        messages::<lua::Chunk<'_>>("f(1 + )\nx ="),
        ["1:7: missing an expression", "2:4: missing an expression"]
    );
    assert_eq!(
        messages::<python::Module<'_>>("f(1 + )\n"),
        ["1:7: missing an expression"]
    );
}

#[test]
fn each_fault_of_indentation_is_one_error() {
    for (text, wanted) in [
        ("a\n  b\n  c\nd\n", "2:3: unexpected indentation"),
        (
            "if a:\n    b\n  c\n  d\n    e\nf\n",
            "3:3: this indentation matches no enclosing block (unexpected indentation)",
        ),
        ("if a\n  b\n  c\nd\n", r#"1:5: missing ":""#),
        ("if a:\n  f(b\n  c = 1\nd\n", r#"3:3: missing ")""#),
    ] {
        assert_eq!(messages::<python::Module<'_>>(text), [wanted]);
    }
}

#[test]
fn an_unclosed_comment_takes_the_rest() {
    let (chunk, errors) = lua::Chunk::parse_recovering("f() --[[ --[[ g()");
    assert_eq!(chunk.unwrap().block.statements.len(), 1);
    assert_eq!(
        errors.iter().map(|own| own.message()).collect::<Vec<_>>(),
        [r#"unfinished long comment (unexpected "--[[ --[[ g()")"#]
    );
}

#[test]
fn a_refused_newline_is_no_progress() {
    let text = "def f():\n    match s\u{4}{\n0[\"n\n".repeat(7);
    let (module, errors) = python::Module::parse_recovering(&text);
    assert!(
        module.is_some() && errors.is_sorted_by(|a, b| a.span().start < b.span().start),
        "{errors:?}"
    );
}

#[test]
fn java_keeps_the_members_around_its_errors() {
    let text = "class A {\n  void f() { g(1; }\n  int b = = 2;\n  A() {}\n}";
    let (unit, errors) = java::CompilationUnit::parse_recovering(text);
    assert_eq!(
        errors.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [r#"2:17: missing ")""#, r#"3:11: unexpected "=""#]
    );
    let Some(java::CompilationUnit::Ordinary(unit)) = unit else {
        panic!("{unit:?}")
    };
    assert!(matches!(&unit.types[..], [java::Declaration::Class(class)] if class.body.len() == 3));
}

#[test]
fn sql_keeps_the_statements_around_its_errors() {
    let text = "select f(1 from t;\ndelete t where a = 2;\ncommit";
    let (script, errors) = sql::Script::parse_recovering(text);
    assert_eq!(
        errors.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [r#"1:12: missing ")""#, r#"2:8: missing "from""#]
    );
    assert_eq!(script.unwrap().statements.len(), 3);
}
