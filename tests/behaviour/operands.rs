//! Precedence through wrappers, and `#[above]`.

use crate::failure;
use derivant::{Parse, Print, Span, Verdict, check, grammar};

const TEXTS: [(&str, &str); 4] = [
    ("1+2*3", "(1+(2*3))"),
    ("1*2+3+4", "(((1*2)+3)+4)"),
    ("-1*2", "((-1)*2)"),
    ("1*-2+3", "((1*(-2))+3)"),
];

#[test]
fn an_operand_may_be_a_struct_around_the_operators() {
    grammar! {
        #![print]
        token N = "[0-9]";
        struct Expr = kind:Kind span:@;
        enum Kind {
            #[left(1)] Add = Expr "+" Expr,
            #[left(2)] Mul = Expr "*" Expr,
            #[prefix(3)] Neg = "-" Expr,
            Group = "(" Expr ")",
            N = N,
        }
    }
    fn show(expr: &Expr<'_>, text: &str) -> String {
        match &*expr.kind {
            Kind::Add(a, b) => format!("({}+{})", show(a, text), show(b, text)),
            Kind::Mul(a, b) => format!("({}*{})", show(a, text), show(b, text)),
            Kind::Neg(a) => format!("(-{})", show(a, text)),
            Kind::Group(_) | Kind::N(_) => text[expr.span].into(),
        }
    }
    for (text, tree) in TEXTS {
        let expr = Expr::parse(text).unwrap();
        assert_eq!(
            (show(&expr, text), expr.span),
            (tree.into(), Span::new(0, text.len()))
        );
        assert_eq!(expr.print().unwrap(), text);
    }
    assert_eq!(
        [check::<Expr<'_>>(), check::<Kind<'_>>()],
        [const { Ok(Verdict::Proved) }; 2]
    );
}

#[test]
fn an_operand_may_be_a_rule_with_parameters() {
    grammar! {
        token N = "[0-9]";
        struct Spanned<T> = value:T span:@;
        rule Expr -> String {
            #[left(1)] a:Spanned<Expr> "+" b:Spanned<Expr> => format!("({}+{})", a.value, b.value),
            #[left(2)] a:Expr "*" b:Spanned<Spanned<Expr>> => format!("({a}*{})", b.value.value),
            #[prefix(3)] "-" a:Spanned<Expr> => format!("(-{})", a.value),
            n:N => n.into(),
        }
    }
    assert_eq!(
        TEXTS.map(|(text, _)| Expr::parse(text).unwrap()),
        TEXTS.map(|(_, tree)| tree)
    );
    assert_eq!(check::<Expr>(), Ok(Verdict::Proved));
}

#[test]
fn each_operator_may_have_a_struct_with_the_attribute_on_either_side() {
    grammar! {
        token N = "[0-9]";
        enum Expr { Add = Add, #[left(2)] Mul = Mul, Neg = Neg, N = N }
        #[left(1)] struct Add = Expr "+" Expr;
        struct Mul = Expr "*" Expr;
        #[prefix(3)] struct Neg = "-" Expr;
    }
    fn show(expr: &Expr<'_>) -> String {
        match expr {
            Expr::Add(add) => format!("({}+{})", show(&add.0), show(&add.1)),
            Expr::Mul(mul) => format!("({}*{})", show(&mul.0), show(&mul.1)),
            Expr::Neg(neg) => format!("(-{})", show(&neg.0)),
            Expr::N(n) => n.to_string(),
        }
    }
    assert_eq!(
        TEXTS.map(|(text, _)| show(&Expr::parse(text).unwrap())),
        TEXTS.map(|(_, tree)| tree)
    );
    assert_eq!(check::<Expr<'_>>(), Ok(Verdict::Proved));
    assert!(Add::parse("1*2+3").is_ok() && Mul::parse("1+2*3").is_err());
}

#[test]
fn a_module_has_wrappers_and_above() {
    #[derivant::syntax]
    mod tree {
        #[derive(Debug)]
        #[parse(kind span:@)]
        pub struct Expr {
            pub kind: Box<Kind>,
            pub span: derivant::Span,
        }

        #[derive(Debug)]
        pub enum Kind {
            And(And),
            #[left(2)]
            #[parse(_ "~" #[above(1)] _ "&" _)]
            Between(Expr, Expr, Expr),
            #[parse("[" _* % "&" "]")]
            List(#[above(1)] Vec<Expr>),
            #[parse("1")]
            One,
        }

        #[derive(Debug)]
        #[left(1)]
        #[parse(_ "&" _)]
        pub struct And(pub Expr, pub Expr);
    }
    use tree::{And, Expr, Kind};
    let Kind::And(And(between, last)) = *Expr::parse("1~1&1&1").unwrap().kind else {
        panic!()
    };
    assert!(
        matches!(*between.kind, Kind::Between(ref a, ref b, ref c) if [a, b, c].map(|x| x.span.start) == [0, 2, 4])
    );
    assert_eq!(last.span, Span::new(6, 7));
    assert!(
        matches!(*Expr::parse("[1&1&1]").unwrap().kind, Kind::List(ref items) if items.len() == 3)
    );
}

grammar! {
    skip " +";
    token N = "[0-9]";
    rule Sql -> String {
        #[left(1)] a:Sql "or" b:Sql => format!("({a} or {b})"),
        #[left(2)] a:Sql "and" b:Sql => format!("({a} and {b})"),
        #[prefix(3)] "not" a:Sql => format!("(not {a})"),
        #[left(4)] a:Sql "between" #[above(2)] b:Sql "and" c:Sql => format!("({a} in {b}..{c})"),
        #[postfix(4)] a:Sql "isnull" => format!("({a} isnull)"),
        #[postfix(4)] a:Sql "like" #[above(5)] b:Sql => format!("({a} like {b})"),
        #[left(5)] a:Sql "+" b:Sql => format!("({a} + {b})"),
        #[left(6)] a:Sql "*" b:Sql => format!("({a} * {b})"),
        "[" #[above(4)] a:Sql "]" => a,
        n:N => n.into(),
    }
}

#[test]
fn above_ends_an_inner_operand_and_loses_nothing_around_it() {
    for (text, tree) in [
        ("1 between 2 and 3 and 4", "((1 in 2..3) and 4)"),
        ("1 between 2 + 3 and 4 + 5", "(1 in (2 + 3)..(4 + 5))"),
        ("1 between not 2 and 3", "(1 in (not 2)..3)"),
        ("1 + not 1", "(1 + (not 1))"),
        ("1 isnull + 1", "((1 isnull) + 1)"),
        ("1 like 2 * 3 + 4", "((1 like (2 * 3)) + 4)"),
        ("[not 1 isnull]", "(not (1 isnull))"),
    ] {
        assert_eq!(Sql::parse(text).as_deref(), Ok(tree));
    }
    assert_eq!(failure(Sql::parse("1 between 2 or 3 and 4")), 12..14);
    assert_eq!(failure(Sql::parse("[1 isnull]")), 3..9);
}

#[test]
fn above_restricts_a_left_or_a_right_operand() {
    #[derive(Debug, PartialEq, Parse)]
    enum C {
        #[right(1)]
        #[parse(#[above(2)] _ "=" _)]
        Assign(Box<C>, Box<C>),
        #[left(2)]
        #[parse(_ "+" _)]
        Add(Box<C>, Box<C>),
        #[prefix(0)]
        #[parse("&" #[above(2)] _)]
        Address(Box<C>),
        #[parse("x")]
        X,
    }
    let show = |text| format!("{:?}", C::parse(text).unwrap());
    assert_eq!(show("x=x=x+x"), "Assign(X, Assign(X, Add(X, X)))");
    assert_eq!(show("&x+x"), "Add(Address(X), X)");
    assert_eq!(failure(C::parse("x+x=x")), 3..4);
}

#[test]
fn above_can_open_an_alternative_of_a_rule() {
    grammar! {
        skip " ";
        rule Text -> String {
            #[right(1)] #[above(2)] a:Text "=" b:Text => format!("({a} = {b})"),
            #[left(2)] a:Text "+" b:Text => format!("({a} + {b})"),
            "x" => "x".into(),
        }
    }
    assert_eq!(Text::parse("x=x=x+x").unwrap(), "(x = (x = (x + x)))");
    assert_eq!(failure(Text::parse("x+x=x")), 3..4);
}
