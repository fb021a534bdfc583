//! Algebraic laws, on seeded parsers. Two parsers are equal if they give the same sets of results.

use derivant::combinator::{Arena, Error, Parser};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::fmt::Debug;

type G<'g> = &'g Arena<'g, char>;
type P<'g> = Parser<'g, char, String>;

fn cat<'g>(p: P<'g>, q: P<'g>) -> P<'g> {
    p.then(q).map(|(a, b)| a + &b)
}

fn star(p: P<'_>) -> P<'_> {
    p.nonempty().many().map(|all| all.concat())
}

fn random<'g>(g: G<'g>, rng: &mut Rng, depth: u32) -> P<'g> {
    let kind = if depth == 0 {
        rng.u8(..4)
    } else {
        rng.u8(1..10)
    };
    let label = rng.uppercase().to_string();
    let letter = rng.char('a'..='b');
    let mut inner = || random(g, rng, depth - 1);
    match kind {
        0 => g.empty(),
        1 => g.epsilon(label),
        2 | 3 => g.token(letter).map(move |_| label.clone()),
        4..=6 => inner().or(inner()),
        7 => cat(inner(), inner()),
        8 => star(inner()),
        _ => g.recursive(|this| cat(this, inner().nonempty()).or(inner())),
    }
}

fn words() -> impl Iterator<Item = Vec<char>> {
    (1..16u32).map(|bits| {
        (0..bits.ilog2())
            .map(|at| ['a', 'b'][(bits >> at & 1) as usize])
            .collect()
    })
}

fn results<V: Ord + 'static>(p: Parser<'_, char, V>, word: &[char]) -> BTreeSet<V> {
    match p.parse(word) {
        Err(Error::UnexpectedToken(_) | Error::UnexpectedEnd(_)) => BTreeSet::new(),
        all => all.unwrap().collect(),
    }
}

#[track_caller]
fn same<'g, V: Debug + Ord + 'static>(p: Parser<'g, char, V>, q: Parser<'g, char, V>) {
    words().for_each(|word| assert_eq!(results(p, &word), results(q, &word), "{word:?}"));
}

#[track_caller]
fn same_language<'g, V, W>(p: Parser<'g, char, V>, q: Parser<'g, char, W>) {
    words().for_each(|word| assert_eq!(p.recognize(&word).unwrap(), q.recognize(&word).unwrap()));
}

fn for_all(law: for<'g> fn(G<'g>, [P<'g>; 3])) {
    let (mut rng, mut sentences) = (Rng::with_seed(6), 0);
    for _ in 0..150 {
        let arena = Arena::new();
        let parsers = [(); 3].map(|()| random(&arena, &mut rng, 2));
        sentences += words()
            .filter(|word| parsers[0].recognize(word).unwrap())
            .count();
        law(&arena, parsers);
    }
    assert!(sentences > 150, "{sentences}");
}

#[test]
fn idempotent_semiring() {
    for_all(|g, [p, q, r]| {
        let (zero, one) = (g.empty(), g.epsilon(String::new()));
        same(p.or(q).or(r), p.or(q.or(r)));
        same(p.or(q), q.or(p));
        same(p.or(p), p);
        same(p.or(zero), p);
        same(cat(cat(p, q), r), cat(p, cat(q, r)));
        same(cat(one, p), p);
        same(cat(p, one), p);
        same(cat(zero, p), zero);
        same(cat(p, zero), zero);
        same(cat(p, q.or(r)), cat(p, q).or(cat(p, r)));
        same(cat(p.or(q), r), cat(p, r).or(cat(q, r)));
    });
}

#[test]
fn kleene() {
    for_all(|g, [p, q, _]| {
        let (one, some) = (g.epsilon(String::new()), p.nonempty());
        same(star(p), one.or(cat(some, star(p))));
        same(star(p), one.or(cat(star(p), some)));
        // The star is the least solution, from either side.
        same(g.recursive(|x| q.or(cat(some, x))), cat(star(p), q));
        same(g.recursive(|x| q.or(cat(x, some))), cat(q, star(p)));
        same_language(p.many().many(), p.many());
        same_language(p.or(q).many(), p.many().then(q.then(p.many()).many()));
        same_language(p.many1(), p.then(p.many()));
    });
}

#[test]
fn applicative() {
    for_all(|g, [p, q, r]| {
        let (f, h) = (|s: String| s + "f", |s: String| s.len());
        same(p.map(|v| v), p);
        same(p.map(f).map(h), p.map(move |v| h(f(v))));
        same(g.epsilon("v".into()).map(f), g.epsilon(f("v".into())));
        same(g.epsilon(1).then(p), p.map(|v| (1, v)));
        same(p.then(g.epsilon(1)), p.map(|v| (v, 1)));
        same(
            p.then(q).then(r),
            p.then(q.then(r)).map(|(a, (b, c))| ((a, b), c)),
        );
        same(
            p.map(f).then(q.map(h)),
            p.then(q).map(move |(a, b)| (f(a), h(b))),
        );
    });
}

#[test]
fn monad() {
    for_all(|g, [p, q, r]| {
        let f = move |v: String| cat(g.epsilon(v.clone()), if v.len() % 2 == 1 { q } else { r });
        let h = move |v: String| {
            if v.as_str() < "N" {
                cat(r, g.epsilon(v))
            } else {
                g.epsilon(v)
            }
        };
        same(g.epsilon("v".to_owned()).bind(f), f("v".into()));
        same(p.bind(move |v| g.epsilon(v)), p);
        same(p.bind(f).bind(h), p.bind(move |v| f(v).bind(h)));
        same(p.or(q).bind(f), p.bind(f).or(q.bind(f)));
        same(p.bind(move |a| q.map(move |b| (a.clone(), b))), p.then(q));
    });
}

#[test]
fn a_derivative_matches_what_may_follow() {
    for_all(|_, [p, q, r]| {
        for parser in [
            p,
            cat(q, r),
            p.bind(move |v| if v.len() == 1 { q } else { r }),
        ] {
            let derivatives = ['a', 'b'].map(|token| (token, parser.derive(&token).unwrap()));
            for (word, (token, derivative)) in
                words().flat_map(|w| derivatives.map(|d| (w.clone(), d)))
            {
                assert_eq!(
                    results(derivative, &word),
                    results(parser, &[&[token], &word[..]].concat())
                );
            }
        }
    });
}
