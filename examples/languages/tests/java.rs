//! The places where Java's grammar is easy to get wrong.

use derivant::{ErrorKind, Parse};
use languages::java::{
    BinaryOperator, CompilationUnit, Expression, LambdaBody, Statement, Type, decode,
};

fn expression(text: &str) -> Expression<'_> {
    Expression::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn in_method(statements: &str) -> Result<(), ErrorKind> {
    let text = format!("class A {{ void f() {{ {statements} }} }}");
    CompilationUnit::parse(&text)
        .map(drop)
        .map_err(|error| error.kind())
}

#[test]
fn a_lambda_in_a_cast_takes_every_operator() {
    let Expression::Cast { value, .. } = expression("(T) x -> a <= b") else {
        panic!("no cast")
    };
    let Expression::Lambda { body, .. } = *value else {
        panic!("no lambda")
    };
    let LambdaBody::Expression(body) = *body else {
        panic!("a block")
    };
    assert!(matches!(
        *body,
        Expression::Binary {
            op: BinaryOperator::Le,
            ..
        }
    ));
    assert!(matches!(
        expression("s + (T) x -> a + b"),
        Expression::Binary { .. }
    ));
}

#[test]
fn angle_brackets_and_parentheses_are_told_from_operators() {
    assert!(matches!(
        expression("x instanceof A<B<C>> d"),
        Expression::Matches { .. }
    ));
    assert!(matches!(
        expression("a < b >> c"),
        Expression::Binary {
            op: BinaryOperator::Lt,
            ..
        }
    ));
    assert!(matches!(
        expression("(a<b<c<d>>>) e"),
        Expression::Cast { .. }
    ));
    assert!(matches!(expression("(a) - b"), Expression::Binary { .. }));
    assert!(matches!(expression("(int) - b"), Expression::Cast { .. }));
    let call = expression("f(x instanceof A a, b)");
    assert!(matches!(call, Expression::Call { arguments, .. } if arguments.len() == 2));
}

#[test]
fn a_name_is_a_type_or_a_package_only_where_it_must_be() {
    assert!(matches!(
        expression("a.b::c"),
        Expression::MethodReference { .. }
    ));
    assert!(matches!(
        expression("a<b>::c"),
        Expression::TypeMethodReference { .. }
    ));
    assert!(matches!(Type::parse("a.b.C"), Ok(Type::Qualified { .. })));
    assert!(matches!(
        Type::parse("a.record.C"),
        Ok(Type::InPackage { .. })
    ));
}

#[test]
fn an_else_belongs_to_the_nearest_if() {
    let Ok(Statement::If { then, .. }) = Statement::parse("if (a) if (b) c(); else d();") else {
        panic!("the outer `if` has an `else`")
    };
    assert!(matches!(*then, Statement::IfElse { .. }));
}

#[test]
fn contextual_keywords_are_names_where_the_specification_says() {
    for right in [
        "var var = 1; int record, sealed, permits, yield; record = non-sealed;",
        "record R(int record) { R {} } non-sealed class B {}",
        "yield (1); yield = 1; yield++; a.yield(1, 2); record::f.g();",
        "switch (a) { case (T) b -> c -> d; }",
    ] {
        assert_eq!(in_method(right), Ok(()), "{right}");
    }
    for wrong in [
        "class var {}",
        "record a;",
        "yield(1, 2);",
        "int goto;",
        "int _;",
        "a = b++c;",
    ] {
        assert_eq!(in_method(wrong), Err(ErrorKind::Syntax), "{wrong}");
    }
}

#[test]
fn an_annotation_may_be_repeated_but_not_a_keyword() {
    assert!(CompilationUnit::parse("@A public @A final class B {}").is_ok());
    let error = CompilationUnit::parse("class A { final static @B final int c; }").unwrap_err();
    assert_eq!(error.to_string(), "1:11: a modifier is repeated");
}

#[test]
fn unicode_escapes_are_translated_first() {
    for (source, text) in [
        (r"\u0061 \uuu00e9", "a é"),
        (r"\\u0061 \\\u0061", r"\\u0061 \\a"),
        (r"\uD83D\uDE00 \uD83D\u0061", r"😀 \uD83Da"),
        ("a\x1A", "a"),
    ] {
        assert_eq!(decode(source.as_bytes()).as_deref(), Ok(text));
    }
    for wrong in [r"// c:\users", r"\u+061", r"\u00", r"\u000é"] {
        assert!(decode(wrong.as_bytes()).is_err(), "{wrong}");
    }
    assert!(matches!(expression(r"'\uD83D'"), Expression::Literal(..)));
}
