//! The grammars that trip derivative parsers.

use derivant::combinator::{Arena, Error, Parser};

fn accepts<V>(parser: Parser<'_, char, V>, text: &str) -> bool {
    parser.recognize(text.chars()).unwrap()
}

#[test]
fn all_bracketings_are_found() {
    let arena = Arena::new();
    let a = arena.recursive(|a| {
        a.then(a)
            .map(|(x, y)| format!("({x}{y})"))
            .or(arena.token('a').map(String::from))
    });
    let mut trees: Vec<String> = a.parse("aaa".chars()).unwrap().collect();
    trees.sort();
    assert_eq!(trees, ["((aa)a)", "(a(aa))"]);
    assert_eq!(a.parse(['a'; 20]).unwrap().total(), Some(1_767_263_190));

    let mut many = a.parse(['a'; 50]).unwrap();
    assert_eq!(many.total(), None);
    assert_ne!(many.next().unwrap(), many.nth(1 << 30).unwrap());
}

#[test]
fn rules_without_a_way_out_match_nothing() {
    let arena = Arena::new();
    let either = arena.recursive::<()>(|l| l.or(l));
    let square = arena.recursive::<()>(|p| p.then_skip(p));
    let itself = arena.recursive::<()>(|p| p);
    let forty = arena.recursive::<()>(|first| (0..40).fold(first, |r, _| r.or(r)));
    for parser in [either, square, itself, forty] {
        assert_eq!(parser.nullable(), Ok(false));
        assert_eq!(parser.parse_null().unwrap().count(), 0);
        assert_eq!(
            parser.parse("xx".chars()).unwrap_err(),
            Error::UnexpectedToken(0)
        );
    }
}

#[test]
fn left_recursion_counts() {
    let arena = Arena::new();
    let l = arena.recursive(|l| {
        l.then(arena.token('x'))
            .map(|(n, _)| n + 1)
            .or(arena.epsilon(0))
    });
    for n in 0..5 {
        assert_eq!(l.parse(vec!['x'; n]).unwrap().collect::<Vec<_>>(), [n]);
    }
    assert_eq!(
        l.parse("xxyx".chars()).unwrap_err(),
        Error::UnexpectedToken(2)
    );
}

#[test]
fn a_rule_that_derives_itself_is_recognized_but_not_listed() {
    let arena = Arena::new();
    let s = arena.recursive(|s| s.or(arena.token('k')));
    assert_eq!(
        ["", "k", "kk"].map(|text| accepts(s, text)),
        [false, true, false]
    );
    for _ in 0..2 {
        assert_eq!(s.parse(['k']).unwrap_err(), Error::Infinite);
    }
    let k = arena.token('k').optional();
    assert_eq!(k.many().parse(['k']).unwrap_err(), Error::Infinite);
    assert_eq!(
        k.nonempty()
            .many()
            .parse(['k'])
            .unwrap()
            .collect::<Vec<_>>(),
        [[Some('k')]]
    );
}

#[test]
fn nullability_through_mutual_recursion() {
    let arena = Arena::new();
    let (r, declared) = arena.declare();
    let q = r.or(arena.epsilon(' '));
    let p = q.then(r);
    assert_eq!(p.nullable(), Err(Error::Undefined));
    declared.define(q.or(arena.token('k')));
    assert_eq!(
        ["", "k", "kk", "kkk"].map(|text| accepts(p, text)),
        [true, true, true, false]
    );
}

#[test]
fn floating_point_numbers() {
    let arena = Arena::new();
    let (sign, digit) = (
        arena.sat(|c| "+-".contains(*c)),
        arena.sat(char::is_ascii_digit),
    );
    let float = sign
        .optional()
        .then(digit.many())
        .then(arena.token('.'))
        .then(digit.many1());
    let regex = derivant::Regex::new(r"[+-]?[0-9]*\.[0-9]+").unwrap();
    for (text, wanted) in [
        ("-2.0", true),
        (".5", true),
        ("+12.12", true),
        ("1", false),
        ("1.", false),
        ("", false),
    ] {
        assert_eq!(
            (accepts(float, text), regex.is_match(text)),
            (wanted, wanted),
            "{text}"
        );
    }
    assert_eq!(
        float.parse("1.".chars()).unwrap_err(),
        Error::UnexpectedEnd(2)
    );
}

#[test]
fn bind_counts_three_letters() {
    let arena = Arena::new();
    let times = |c, n| (0..n).fold(arena.epsilon(n), |all, _| all.then_skip(arena.token(c)));
    let abc = arena
        .token('a')
        .many()
        .bind(|all| times('b', all.len()).bind(|n| times('c', n)));
    for code in 0..125 {
        let [a, b, c] = [code / 25, code / 5 % 5, code % 5];
        let text = "a".repeat(a) + &"b".repeat(b) + &"c".repeat(c);
        let found = abc.parse(text.chars()).map(Vec::from_iter).ok();
        assert_eq!(found, (a == b && b == c).then(|| vec![a]), "{text}");
    }
}

#[test]
fn bind_may_be_left_recursive() {
    let arena = Arena::new();
    let next = |n: u32| arena.select(move |&token| (token == n + 1).then_some(token));
    let rising = arena.recursive(|this| this.bind(next).or(arena.epsilon(0)));
    assert_eq!(rising.parse([1, 2, 3]).unwrap().collect::<Vec<_>>(), [3]);
    assert_eq!(rising.recognize([1, 3]), Ok(false));

    let up_to_three = |n: u32| {
        if n < 3 {
            arena.epsilon(n + 1)
        } else {
            arena.empty()
        }
    };
    let few = arena.recursive(|this| this.bind(up_to_three).or(arena.epsilon(0)));
    assert_eq!(few.parse_null().unwrap().sum::<u32>(), 6);
}

#[test]
fn a_derivative_can_be_kept_and_fed_again() {
    let arena = Arena::new();
    let list = arena.sat(char::is_ascii_digit).separated(arena.token(','));
    let kept = list.derive(&'1').unwrap().derive(&',').unwrap();
    for digit in ['2', '3', '2'] {
        assert_eq!(
            kept.parse([digit]).unwrap().collect::<Vec<_>>(),
            [['1', digit]]
        );
    }
    assert_eq!((kept.nullable(), list.nullable()), (Ok(false), Ok(true)));
}

#[test]
fn tokens_may_borrow() {
    let text = String::from("one three");
    let arena = Arena::new();
    let lengths = arena.select(|word: &&str| Some(word.len())).many();
    assert_eq!(
        lengths.parse(text.split(' ')).unwrap().next(),
        Some(vec![3, 5])
    );
}

#[test]
fn limits_are_errors() {
    fn endless<'g>(arena: &'g Arena<'g, char>) -> Parser<'g, char, ()> {
        arena.epsilon(()).bind(move |()| endless(arena))
    }
    let arena = Arena::with_max_nodes(100_000);
    assert_eq!(endless(&arena).nullable(), Err(Error::DepthLimit));
    let a = arena.recursive(|a| a.then_skip(a).or(arena.token('a')));
    assert_eq!(a.recognize(['a'; 1000]), Err(Error::SizeLimit));
    assert_eq!(a.recognize(['a'; 10]), Ok(true));
    let huge = (0..60).fold(arena.epsilon(()), |half, _| half.then_skip(half));
    assert_eq!(huge.parse_null().unwrap_err(), Error::SizeLimit);
    let nosy = arena.token('a').bind(|_| arena.epsilon(a.nullable()));
    assert_eq!(
        nosy.parse(['a']).unwrap().next(),
        Some(Err(Error::Reentered))
    );
}

#[test]
fn a_drawing_keeps_labels_as_text() {
    let arena = Arena::new();
    let parser = arena.token("\"]; &lt;").or(arena.token("b"));
    let wanted = r#"digraph parser {
  ordering=out;
  n0 [label="∪", peripheries=1];
  n0 -> n1;
  n0 -> n2;
  n1 [label="\"\\\"]; &amp;lt;\"", peripheries=1];
  n2 [label="\"b\"", peripheries=1];
}
"#;
    assert_eq!(parser.to_dot(), wanted);
    assert!(
        parser
            .derive(&"b")
            .unwrap()
            .to_dot()
            .contains("n0 [label=\"ε\", peripheries=2];\n}")
    );
}
