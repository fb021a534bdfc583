//! Generated code is clean under the strictest lints that users set.

#![forbid(unsafe_code)]
#![deny(
    missing_docs,
    missing_debug_implementations,
    rust_2018_idioms,
    unreachable_pub,
    unused
)]
#![deny(
    unused_qualifications,
    unused_results,
    single_use_lifetimes,
    trivial_casts
)]
#![deny(clippy::all, clippy::pedantic)]

use derivant::{Parse, grammar};

grammar! {
    #![state(usize)]
    #![derive(Hash, Eq)]
    skip r"\s+";
    token Name = r"[a-z]+";
    token Int: u32 = r"[0-9]+";
    token Length: usize = r"_+" => |text| text.len() + 1;

    pub struct File = Item* Length?;
    pub enum Item {
        #[left(1)] Sum = left:Item "+" right:Item,
        Nested = "(" (Name Item)? flag:"!"? text:$("a" "b"*) ")" span:@,
        Pairs = "[" Wrapped<Item> ("," Int Name)* "]",
        Unit = "u",
        _ = "{" Item "}",
    }
    pub struct Wrapped<T> = "<" T ">";
    pub rule Count -> u32 {
        #[left(1)] a:Count "-" b:Count =>? a.checked_sub(b).ok_or("negative"),
        Name => { *state += 1; 0 }
        n:Int => n,
    }
}

/// Guards and effects.
pub mod guards {
    derivant::grammar! {
        context derivant::SymbolTable<u8>;
        token Name = r"[a-z]+" if { text.len() < 9 } else "{text}";

        pub struct Names = (Name do { context.insert(text, 1) } "," do {})* if { context.get("a").is_some() } else "no a";
    }
}

/// A tree in an arena, with all that reads one.
pub mod arena {
    derivant::grammar! {
        #![arena(Nodes)]
        #![state(usize)]
        #![visit]
        #![print]
        token Name = r"[a-z]+";

        pub enum Item {
            #[left(1)] Sum = left:Item "+" right:Item,
            Nested = "(" pair:(Name ":" Item)? ")" span:@,
            Rows = "[" (Item+ % "," ";")* "]",
        }
        pub rule Names -> &'src [&'src str] {
            "=" Name+ % ",",
            one:Name => { *state += 1; arena.alloc_extend([one]) }
        }
    }
}

/// Every opt-in.
pub mod tools {
    derivant::grammar! {
        #![visit]
        #![print]
        #![ebnf]
        skip r"\s+";
        token Name = r"[a-z]+";
        token Int: u32 = r"[0-9]+";

        pub struct File = Item* Int?;
        pub enum Item {
            #[left(1)] Sum = left:Item op:("+" | "-") right:Item,
            Nested = "(" pair:(Name Item)? flag:"!"? ")" span:@,
            Pairs = "[" Wrapped<Item> ("," Int Name)* "]",
            Unit = "u",
            _ = "{" Item "}",
            #[error] Invalid = @,
        }
        pub struct Wrapped<T> = "<" T ">";
    }
}

/// Types of the user's.
#[derivant::syntax]
#[print]
#[ebnf]
pub mod own {
    /// A list.
    #[derive(Debug)]
    #[parse("(" (keys ":" values)* % "," ")" (first | "!" second)?)]
    pub struct List<'a> {
        /// Its keys.
        #[token("[a-z]")]
        pub keys: Vec<&'a str>,
        /// Its values.
        pub values: Vec<List<'a>>,
        /// A number.
        #[token("[0-9]")]
        pub first: Option<u8>,
        /// Another.
        #[token("[0-9]")]
        pub second: Option<Box<u8>>,
    }
}

/// Grammars that use each other.
pub mod linked {
    /// A generic type.
    #[derive(Clone, Debug, PartialEq, derivant::Parse)]
    #[print]
    #[visit(Walk)]
    #[from_str]
    #[parse("[" _* "]")]
    pub struct Many<T>(pub Vec<T>, #[parse(default)] pub u8);

    /// A type that holds those of other grammars.
    #[derive(Clone, Debug, PartialEq, derivant::Parse)]
    #[print]
    #[parse(_ "=" _)]
    pub struct Pair<'a>(
        #[token("[a-z]+")] pub std::borrow::Cow<'a, str>,
        pub Many<std::rc::Rc<crate::tools::Item<'a>>>,
    );

    derivant::grammar! {
        #![print]
        #![visit]
        #![ebnf]
        use Pair<'src>;
        pub struct Pairs = Pair* % ";";
    }
}

#[test]
fn it_still_parses() {
    assert_eq!(File::parse("u __"), Ok(File(vec![Item::Unit], Some(3))));
    assert_eq!(Count::parse("2 - x"), Ok(2));
    assert_eq!(
        own::List::parse("(a:()!1)").unwrap().values[0].second,
        Some(Box::new(1))
    );
}
