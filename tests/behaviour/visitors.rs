//! `#![visit]`.

use derivant::{Parse, Span, grammar};

grammar! {
    #![visit(Walk)]
    skip " +";
    token Name = "[a-z]+";
    pub struct HTTPCall = "call" Expr @;
    pub enum Expr {
        Name = Name,
        Quote = "'" Expr,
        Record = "{" fields:(Name ":" Expr)* % "," "}" rest:Pair<Expr>?,
        _ = Wrapped,
    }
    enum Wrapped -> Expr { Call = "(" HTTPCall ")" }
    pub struct Pair<T> = "<" T T ">";
}

#[test]
fn defaults_walk_in_order_and_an_override_can_stop() {
    #[derive(Default)]
    struct Names<'a>(Vec<&'a str>, Vec<Span>);

    impl<'a> Walk<'a> for Names<'a> {
        fn visit_expr(&mut self, expr: &'a Expr<'a>) {
            match expr {
                Expr::Name(name) => self.0.push(name),
                Expr::Quote(_) => {}
                _ => self.walk_expr(expr),
            }
        }

        fn visit_span(&mut self, span: &'a Span) {
            self.1.push(*span);
        }
    }

    let (tree, mut names) = (
        HTTPCall::parse("call {k: a, l: 'b} <c (call d)>").unwrap(),
        Names::default(),
    );
    names.visit_http_call(&tree);
    assert_eq!(
        (names.0, names.1),
        (
            vec!["a", "c", "d"],
            vec![Span::new(23, 29), Span::new(0, 31)]
        )
    );
}

#[test]
fn a_mutable_visitor_rewrites() {
    struct Rename<'a>(&'a str);

    impl<'a> WalkMut<'a> for Rename<'a> {
        fn visit_expr_mut(&mut self, expr: &mut Expr<'a>) {
            self.walk_expr_mut(expr);
            if let Expr::Name(name) = expr {
                *name = self.0;
            }
        }
    }

    let (new, mut tree) = (String::from("z"), Expr::parse("{k: 'a} <b c>").unwrap());
    Rename(&new).visit_expr_mut(&mut tree);
    assert_eq!(Ok(tree), Expr::parse("{k: 'z} <z z>"));
}
