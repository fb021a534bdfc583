//! Nothing tells a parallel parse from a plain one, although its workers build values.

use derivant::__private::parallel::{Division, Parallel};
use derivant::{Error, ErrorKind, Options, Parse, Span, grammar};
use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

/// Notes that some code has run on this thread, and gives its value back.
fn log<T: Debug>(value: T) -> T {
    LOG.with_borrow_mut(|log| log.push(format!("{value:?}")));
    value
}

fn in_pieces<'s, R>(
    text: &'s str,
    options: &Options,
    pieces: usize,
    threads: usize,
) -> Result<R::Output<'s>, Error>
where
    R: Parse<State<'s>: Default>,
{
    let division = Division { pieces, threads };
    let parse = Parallel {
        entry: R::__entry(),
        text,
        options,
        division,
    };
    R::__build(text, &mut Default::default(), parse.source())
}

/// Compares the result and the log with those of `parse`. Returns the kind of the error.
#[track_caller]
fn same_with<R>(text: &str, options: &Options) -> Option<ErrorKind>
where
    R: for<'s> Parse<Output<'s>: Debug, State<'s>: Default>,
{
    let seen = |result: Result<R::Output<'_>, Error>| {
        (result.map(|value| format!("{value:?}")), LOG.take())
    };
    let plain = seen(R::parse_with(text, options));
    // With one thread, all pieces but the first are built before the join begins.
    for (pieces, threads) in [(2, 1), (7, 1), (40, 1), (40, 3)] {
        let parallel = seen(in_pieces::<R>(text, options, pieces, threads));
        assert!(parallel == plain, "{pieces} pieces, {threads} threads");
    }
    plain.0.err().map(|error| error.kind())
}

#[track_caller]
fn same<R>(text: &str) -> Option<ErrorKind>
where
    R: for<'s> Parse<Output<'s>: Debug, State<'s>: Default>,
{
    same_with::<R>(text, &Options::new())
}

/// 2,000 lines, made from their numbers.
fn lines(line: impl Fn(usize) -> String) -> String {
    (0..2000).map(|number| line(number) + "\n").collect()
}

/// The macro takes `vec!` for the standard one, so this is a way to watch pure actions.
#[test]
fn pure_actions_run_ahead_of_the_join() {
    macro_rules! vec {
        ($item:expr) => {
            Vec::from([log($item)])
        };
    }
    grammar! {
        skip r"\s+";
        token Int: u32 = "[0-9]+";
        token Quoted: &'src str = "'[^']*'" => |text| &text[1..text.len() - 1];
        struct File = Line*;
        struct Pair = Int Quoted;
        rule Line -> Vec<Pair> { n:Int text:Quoted ";" => vec![Pair(n, text)] }
    }
    let text = lines(|number| format!("{number} 'é';"));
    let parallel = in_pieces::<File<'_>>(&text, &Options::new(), 2, 1);
    assert!(LOG.take()[0].starts_with("Pair(10"));
    assert_eq!(parallel, File::parse(&text));
}

mod nested {
    use super::*;

    grammar! {
        skip r"\s+";
        token Name = "[a-z]+";
        token Byte: u8 = "[0-9]+";
        token Noted: &'src str = "#[0-9]+" => |text| log(text);

        pub struct File = Item* @;
        pub enum Item {
            Group = "(" lead:Nothing items:Item* %% "," tail:Nothing ")" flag:"!"? span:@,
            Path = Path,
            Text = "<" $(Name*) ">",
            Byte = Byte,
            Noted = Noted,
            Checked = Checked,
        }
        pub struct Nothing = @;
        pub rule Path -> Vec<&'src str> { first:Name => vec![first], all:Path "." last:Name => { all.push(last); all } }
        pub rule Checked -> Span { "?" n:Byte span:@ =>? if log(n) == 255 { Err("too large") } else { Ok(span) } }
    }

    fn line(number: usize) -> String {
        match number % 50 {
            0 => "( a.b.c,".into(),
            49 => ")!".into(),
            7 => format!("( #{number}, ?{} ),", number % 200),
            _ => format!("( ( ), {}, <>, < a b >, ( x.y )! ) ,", number % 200),
        }
    }

    /// The usual lines, with these in the place of some.
    fn text_with(others: &[(usize, &str)]) -> String {
        lines(
            |number| match others.iter().find(|other| other.0 == number) {
                Some(other) => other.1.into(),
                None => line(number),
            },
        )
    }

    #[test]
    fn spans_empty_matches_and_the_order_of_actions_are_kept() {
        assert_eq!(same::<File<'_>>(&text_with(&[])), None);
    }

    #[test]
    fn the_first_failure_counts_and_no_action_runs_after_it() {
        let kind = |others: &[(usize, &str)]| same::<File<'_>>(&text_with(others));
        assert_eq!(
            kind(&[(1210, "256,"), (1720, "?255,")]),
            Some(ErrorKind::Conversion)
        );
        assert_eq!(
            kind(&[(1210, "?255,"), (1720, "256,")]),
            Some(ErrorKind::Action)
        );
        assert_eq!(
            kind(&[(1210, "256,"), (1720, ",,")]),
            Some(ErrorKind::Syntax)
        );
        assert_eq!(kind(&[(1999, "")]), Some(ErrorKind::Syntax));
    }

    #[test]
    fn the_depth_limit_holds_within_a_chunk_and_across_chunks() {
        for (depth, limit, kind) in [
            (10, 40, None),
            (30, 40, Some(ErrorKind::DepthLimit)),
            (400, 900, None),
            (500, 900, Some(ErrorKind::DepthLimit)),
        ] {
            let nest = format!("{}{},", "(\n".repeat(depth), ")\n".repeat(depth));
            let options = Options::new().max_depth(limit);
            assert_eq!(
                same_with::<File<'_>>(&text_with(&[(1210, &nest)]), &options),
                kind
            );
        }
    }
}

#[test]
fn values_need_not_be_send() {
    grammar! {
        skip r"\s+";
        token Name = "[a-z]+";
        rule Shared -> Rc<str> { name:Name => name.into() }
        struct File = (Shared ";")*;
    }
    assert_eq!(same::<File>(&lines(|_| "name;".into())), None);
}

#[test]
fn a_conversion_of_the_users_runs_in_order_even_under_a_standard_name() {
    #[derive(Clone, Debug, PartialEq)]
    struct String;
    impl std::str::FromStr for String {
        type Err = &'static str;
        fn from_str(text: &str) -> Result<Self, Self::Err> {
            log(text);
            Ok(Self)
        }
    }
    grammar! {
        skip r"\s+";
        token Int: String = "[0-9]+";
        struct File = (Int ";")*;
    }
    assert_eq!(same::<File>(&lines(|number| format!("{number};"))), None);
}

/// Each line of a long string looks like an item, so workers guess wrong.
fn with_long_strings(inside: &str) -> String {
    lines(|number| match number % 400 {
        10 => "[".into(),
        390 => "]".into(),
        11..390 => inside.into(),
        _ => "a; b; c;".into(),
    })
}

#[test]
fn no_value_with_a_drop_is_built_for_a_wrong_guess() {
    static DROPS: AtomicIsize = AtomicIsize::new(0);
    grammar! {
        skip r"\s+";
        token Name = "[a-z]+";
        token Long = r"\[[^\]]*\]";
        struct File = Item<Name>*;
        enum Item<T> { Word = T ";", Long = Long }
    }
    impl<T> Drop for Item<'_, T> {
        fn drop(&mut self) {
            DROPS.fetch_add(1, Relaxed);
        }
    }
    let text = with_long_strings("x; y; z;");
    let items = in_pieces::<File<'_>>(&text, &Options::new(), 7, 1).unwrap();
    assert_eq!((DROPS.load(Relaxed), items.0.len()), (0, 290));
}

#[test]
fn a_slice_that_could_panic_is_not_taken_for_a_wrong_guess() {
    static PANICS: AtomicIsize = AtomicIsize::new(0);
    grammar! {
        skip r"\s+";
        token Name: &'src str = r"\w+" => |text| &text[1..];
        token Long = r"\[[^\]]*\]";
        struct File = Item*;
        enum Item { Word = Name ";", Long = Long }
    }
    let (this, usual) = (std::thread::current().id(), std::panic::take_hook());
    std::panic::set_hook(Box::new(move |info| {
        PANICS.fetch_add((std::thread::current().id() == this).into(), Relaxed);
        usual(info);
    }));
    assert_eq!(same::<File<'_>>(&with_long_strings("é; é;")), None);
    assert_eq!(PANICS.load(Relaxed), 0);
}

#[test]
fn forks_and_ties_come_out_alike() {
    grammar! {
        #![ambiguous]
        skip r"\s+";
        fallback ">>";
        token Name = "[a-z]+";
        struct File = (Statement ";")*;
        enum Statement { Declare = Type Name "=" Expr @, Evaluate = Expr @ }
        struct Type = Name ("<" Type ">")? @;
        enum Expr {
            #[left(1)] Less = Expr "<" Expr,
            #[left(2)] Shift = Expr ">>" Expr,
            Name = Name @,
            Tie = "(" Sum ")",
        }
        enum Sum { Add = Sum "+" Sum, One = "1" }
    }
    let text = |sum: &str| {
        lines(|number| match number {
            1500 => format!("({sum});"),
            _ => "a<b<c>> x = y; a<b<c>> x;".into(),
        })
    };
    assert_eq!(same::<File<'_>>(&text("1+1")), None);
    assert_eq!(same::<File<'_>>(&text("1+1+1")), Some(ErrorKind::Ambiguous));
}

#[test]
fn hidden_left_recursion_and_indentation_come_out_alike() {
    grammar! {
        skip r"\s+";
        struct File = (Chain ";")*;
        enum Chain { Longer = Nothing Chain "x" @, Start = "y" }
        struct Nothing = @;
    }
    grammar! {
        indentation Newline Indent Dedent;
        skip " +";
        token Name = "[a-z]+";
        struct Outline = Node*;
        enum Node { Leaf = Name Newline @, Branch = Name ":" Newline Indent Node+ Dedent @ }
    }
    assert_eq!(same::<File>(&lines(|_| "y x x;".into())), None);
    assert_eq!(
        same::<Outline<'_>>(&lines(|_| "a:\n b:\n  c\n d\ne".into())),
        None
    );
}

#[derivant::syntax]
#[skip(r"\s+")]
#[allow(dead_code, reason = "only `Debug` reads the fields")]
mod derived {
    #[derive(Debug)]
    #[parse(items*)]
    pub struct File {
        pub items: Vec<Item>,
    }

    #[derive(Debug)]
    #[parse(number ("=" noted)? ("(" inner ")")? ";")]
    pub struct Item {
        #[token("[0-9]+")]
        pub number: u32,
        #[token("#[0-9]+")]
        pub noted: Option<super::Noted>,
        pub inner: Option<Box<Item>>,
    }
}

#[derive(Debug)]
pub struct Noted;

impl std::str::FromStr for Noted {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        log(text);
        Ok(Self)
    }
}

#[test]
fn derived_types_come_out_alike() {
    let text = lines(|number| format!("{number} (1 (2;);); 3 = #{number};"));
    assert_eq!(same::<derived::File>(&text), None);
}

/// Asking whether the types are `Send` must not take rustc past its recursion limit.
#[test]
fn a_long_ring_of_types_compiles() {
    macro_rules! ring {
        ($($name:ident $next:ident)*) => {
            grammar! { $(enum $name { Leaf = "x", Inner = "(" $next* ")" })* }
        };
    }
    ring!(
        A0 A1 A1 A2 A2 A3 A3 A4 A4 A5 A5 A6 A6 A7 A7 A8 A8 A9 A9 B0 B0 B1 B1 B2 B2 B3 B3 B4 B4 B5 B5 B6
        B6 B7 B7 B8 B8 B9 B9 C0 C0 C1 C1 C2 C2 C3 C3 C4 C4 C5 C5 C6 C6 C7 C7 C8 C8 C9 C9 D0 D0 D1 D1 D2
        D2 D3 D3 D4 D4 D5 D5 D6 D6 D7 D7 D8 D8 D9 D9 A0
    );
    assert_eq!(same::<A0>(&format!("({})", "(x(x))".repeat(1000))), None);
}
