//! The user's own types as the grammar.

use derivant::{Parse, Span};

#[derivant::syntax]
#[skip(r"\s+")]
#[soft("as")]
mod shapes {
    use derivant::Span;

    #[derive(Debug, PartialEq)]
    #[parse("let" mutable:"mut"? name ("as" alias)? (":" (keys "=" values)+ % ",")? span:@)]
    pub struct Let<'a> {
        pub mutable: bool,
        #[token("[a-z]+")]
        pub name: &'a str,
        #[token("[a-z]+")]
        pub alias: Option<String>,
        #[token("[a-z]+")]
        pub keys: Vec<char>,
        #[expect(clippy::vec_box)]
        pub values: Vec<Box<Value>>,
        pub span: Span,
    }

    #[derive(Debug, PartialEq, derivant::Parse)]
    pub enum Value {
        #[parse("nil" | "null")]
        Nil,
        Pair(Pair),
        #[parse("<" (number | "-" inner | "=" inner "!") ">")]
        Choice {
            #[token("[0-9]+")]
            number: Option<u8>,
            inner: Option<Box<Self>>,
        },
        #[parse(_:("+" | "*") _:"?"? _:@)]
        Sign(char, bool, Span),
    }

    #[derive(Debug, PartialEq)]
    pub struct Pair(
        #[token("[0-9]+")] pub u8,
        #[token("[0-9]+")] pub f32,
        pub Vec<Dot>,
    );

    #[derive(Debug, PartialEq)]
    #[parse(".")]
    pub struct Dot;

    pub struct NoRule(pub u8);
}

use shapes::{Dot, Let, Pair, Value};

#[test]
fn fields_of_every_kind_are_filled() {
    let plain = Let {
        mutable: false,
        name: "as",
        alias: None,
        keys: vec![],
        values: vec![],
        span: Span::new(0, 6),
    };
    assert_eq!(Let::parse("let as "), Ok(plain));
    let values = vec![
        Box::new(Value::Nil),
        Box::new(Value::Pair(Pair(1, 2.0, vec![Dot, Dot]))),
    ];
    let full = Let {
        mutable: true,
        name: "x",
        alias: Some("y".into()),
        keys: vec!['a', 'b'],
        values,
        span: Span::new(0, 35),
    };
    assert_eq!(Let::parse("let mut x as y: a = null, b = 1 2.."), Ok(full));
    assert_eq!(
        Value::parse(" * ?"),
        Ok(Value::Sign('*', true, Span::new(1, 4)))
    );
    assert_eq!(shapes::NoRule(1).0, 1);
}

#[test]
fn a_choice_fills_the_fields_that_it_names() {
    let inner = Some(Box::new(Value::Choice {
        number: Some(1),
        inner: None,
    }));
    assert_eq!(
        Value::parse("<=<1>!>"),
        Ok(Value::Choice {
            number: None,
            inner
        })
    );
}

#[test]
fn equal_patterns_are_one_token_named_after_the_first_field() {
    assert_eq!(
        Let::parse("let x: ab = nil").unwrap_err().to_string(),
        r#"1:8: invalid name "ab": too many characters in string"#
    );
}

#[test]
fn all_three_forms_give_equal_trees() {
    mod declared {
        derivant::grammar! {
            skip r"\s+";
            token Int: u32 = "[0-9]+";
            pub enum Expr {
                #[left(1)] Add = Expr "+" Expr,
                #[prefix(2)] Negate = "-" Expr,
                List = "[" items:Expr* %% "," "]" span:@,
                Int = Int,
            }
        }
    }
    macro_rules! expr {
        ($(#[$outer:meta])* mod $name:ident { $(#[$own:meta])* }) => {
            $(#[$outer])*
            mod $name {
                #[derive(Debug)]
                $(#[$own])*
                #[expect(dead_code)]
                pub enum Expr {
                    #[left(1)] #[parse(_ "+" _)] Add(Box<Expr>, Box<Expr>),
                    #[prefix(2)] #[parse("-" _)] Negate(Box<Expr>),
                    #[parse("[" items* %% "," "]" span:@)] List { items: Vec<Expr>, span: derivant::Span },
                    Int(#[token("[0-9]+")] u32),
                }
            }
        };
    }
    expr!(mod derived { #[derive(derivant::Parse)] #[skip(r"\s+")] });
    expr!(
        #[derivant::syntax]
        #[skip(r"\s+")]
        mod module {}
    );
    for text in ["-1 + [2, [], -[3 + 4 + 5,]]", "1 + ", "[99999999999]"] {
        let first = format!("{:?}", declared::Expr::parse(text));
        assert_eq!(format!("{:?}", derived::Expr::parse(text)), first);
        assert_eq!(format!("{:?}", module::Expr::parse(text)), first);
    }
}
