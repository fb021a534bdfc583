//! Ambiguous grammars: errors, scores, forests and the search.

use derivant::{ErrorKind, Options, Parse, Verdict, check, grammar};

grammar! {
    #![ambiguous]
    skip r"\s+";
    token Int: i64 = r"[0-9]+";
    token Name = r"[a-z]+";

    pub enum Expr { Sub = Expr "-" Expr, Int = Int }
    pub struct Block = "{" Expr* % ";" "}";
    pub rule Value -> i64 {
        a:Value "-" b:Value => a - b,
        a:Value "/" b:Value =>? a.checked_div(b).ok_or("division by zero"),
        n:Int => n,
    }
    pub enum Statement {
        #[prefer] Declare = Name "*" Name,
        Product = Name "*" (Name | "1"),
        #[avoid] Any = Name "*" Name+,
    }
    pub struct Twice = Name* Name*;
    pub enum Deep { A = Name Name Name Name Name Name, B = (Name Name Name)+ % ",", C = Pair Pair Pair }
    pub struct Pair = Name Name;
    pub enum Late { A = First "x" "1", B = Second "x" "2" }
    pub struct First = "k";
    pub struct Second = "k";
}

#[test]
fn an_ambiguous_text_names_the_rule_the_span_and_two_readings() {
    let text = "{ 7; 1 - 2 - 3; 8 - 9 }";
    let error = Block::parse(text).unwrap_err();
    assert_eq!(
        (error.kind(), &text[error.span()]),
        (ErrorKind::Ambiguous, "1 - 2 - 3")
    );
    assert!(error.message().starts_with("ambiguous Expr: "), "{error}");
    for reading in ["Sub[Sub[1 - 2] - 3]", "Sub[1 - Sub[2 - 3]]"] {
        assert!(error.message().contains(reading), "{error}");
    }
    assert_eq!(Block::recognize(text), Err(error));
    assert!(Block::parse("{ 1 - 2 }").is_ok());
}

#[test]
fn errors_rank_syntax_then_ambiguity_then_actions() {
    assert_eq!(
        Block::parse("{ 1 - 2 - 3; ; }").unwrap_err().kind(),
        ErrorKind::Syntax
    );
    assert_eq!(
        Block::parse("{ 99999999999999999999; 1 - 2 - 3 }")
            .unwrap_err()
            .kind(),
        ErrorKind::Ambiguous
    );
}

#[test]
fn a_forest_counts_and_lists_its_readings() {
    let forest = Value::parse_all("8 - 4 - 2 - 1").unwrap();
    assert_eq!(forest.count(), Some(5));
    let mut values: Vec<i64> = forest.iter().map(Result::unwrap).collect();
    values.sort_unstable();
    assert_eq!(values, [1, 3, 5, 5, 7]);
    let failed = Value::parse_all("1 / 1 - 1")
        .unwrap()
        .iter()
        .filter(Result::is_err)
        .count();
    assert_eq!(failed, 1);
}

#[test]
fn a_huge_forest_is_lazy() {
    let sum = |n| vec!["1"; n].join("-");
    // The 30th Catalan number.
    assert_eq!(
        Expr::parse_all(&sum(31)).unwrap().count(),
        Some(3_814_986_502_092_304)
    );
    let text = sum(90);
    let forest = Expr::parse_all(&text).unwrap();
    assert_eq!(forest.count(), None);
    let trees: Vec<Expr> = forest.iter().take(3).map(Result::unwrap).collect();
    assert!(trees[0] != trees[1] && trees[1] != trees[2] && trees[0] != trees[2]);
}

#[test]
fn runaway_ambiguity_is_an_error_that_names_the_option() {
    let error = Expr::parse_with(
        &vec!["1"; 5000].join("-"),
        &Options::new().max_forest(1 << 20),
    )
    .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ForestLimit);
    assert!(error.message().contains("Options::max_forest"));
}

#[test]
fn the_highest_score_wins_and_the_forest_keeps_all() {
    assert_eq!(Statement::parse("a * b"), Ok(Statement::Declare("a", "b")));
    assert_eq!(
        Statement::parse("a * b c"),
        Ok(Statement::Any("a", vec!["b", "c"]))
    );
    assert_eq!(Statement::parse_all("a * b").unwrap().count(), Some(3));
}

/// The macro offers these where a lookahead or `#[above]` alone could lose a sentence.
#[test]
fn the_mends_that_the_macro_names_lose_no_sentence() {
    grammar! {
        #![ambiguous]
        skip " ";
        enum Sum { Add = Sum "+" Atom, One = Atom }
        enum Atom { Name = "a", Closure = "fn" body:Body }
        enum Body { Open = Sum Longest, Closed = "{}" }
        rule Longest { #[prefer] !"+", () }

        enum Logic {
            #[left(1)] Or = Logic "or" Logic,
            #[left(2)] And = Logic "and" Logic,
            #[left(3)] Between = Logic "between" (Tight | Logic) "and" Logic,
            One = "1",
        }
        rule Tight -> Logic { #[prefer] #[above(2)] Logic }
    }
    assert!(matches!(Sum::parse("fn a + a"), Ok(Sum::One(_))));
    assert!(matches!(Sum::parse("fn fn {} + a"), Ok(Sum::One(_))));
    assert!(matches!(
        Logic::parse("1 between 1 and 1 and 1"),
        Ok(Logic::And(..))
    ));
    assert!(matches!(
        Logic::parse("1 between 1 or 1 and 1"),
        Ok(Logic::Between(..))
    ));
    // `Tight` settles only the texts that have no looser operator in its place.
    let unsettled = Logic::parse("1 between 1 or 1 and 1 and 1").unwrap_err();
    assert_eq!(unsettled.kind(), ErrorKind::Ambiguous);
}

#[test]
fn check_finds_proves_or_says_neither() {
    let found = check::<Twice<'_>>().unwrap_err();
    assert_eq!(
        Twice::parse(found.text()).unwrap_err().kind(),
        ErrorKind::Ambiguous
    );
    assert_ne!(found.readings()[0], found.readings()[1]);
    assert_eq!(check::<Block>().unwrap_err().rule(), "Expr");
    assert_eq!(check::<Deep<'_>>().unwrap_err().text(), "a a a a a a");
    assert_eq!(check::<Pair<'_>>(), Ok(Verdict::Proved));
    assert_eq!(check::<Late>(), Ok(Verdict::NoneFound));
}
