//! How the number of nodes grows with the input.

use derivant::combinator::{Arena, Parser};

type Make = for<'g> fn(&'g Arena<'g, char>) -> Parser<'g, char, char>;

/// The nodes for the text of twice the size, as a multiple of those for `size`.
fn growth(make: Make, text: fn(usize) -> String, size: usize) -> f64 {
    let [once, twice] = [size, 2 * size].map(|size| {
        let arena = Arena::new();
        assert!(
            make(&arena)
                .parse(text(size).chars())
                .unwrap()
                .next()
                .is_some()
        );
        arena.nodes() as f64
    });
    twice / once
}

#[test]
fn lists_and_brackets_are_linear_and_need_no_stack() {
    let lists: [Make; 3] = [
        |g| g.token('x').many().map(|_| ' '),
        |g| g.recursive(|l| l.then_skip(g.token('x')).or(g.epsilon(' '))),
        |g| g.recursive(|r| g.token('x').then_skip(r).or(g.epsilon(' '))),
    ];
    for make in lists {
        assert!(growth(make, |n| "x".repeat(n), 20_000) < 2.05);
    }
    let nest: Make = |g| {
        g.recursive(|s| {
            g.token('(')
                .then_skip(s)
                .then_skip(g.token(')'))
                .or(g.epsilon(' '))
        })
    };
    assert!(growth(nest, |n| "(".repeat(n) + &")".repeat(n), 20_000) < 2.05);
}

#[test]
fn dead_left_recursion_is_dropped() {
    let sums: Make = |g| {
        let list =
            |item, sign| g.recursive(|l| l.then_skip(g.token(sign)).then_skip(item).or(item));
        list(list(g.token('1'), '*'), '+')
    };
    assert!(growth(sums, |n| "1*1+".repeat(n) + "1", 1000) < 2.05);
}

#[test]
fn ambiguity_is_cubic() {
    let pairs: Make = |g| g.recursive(|s| s.then_skip(s).or(g.token('b')));
    let triples: Make = |g| {
        g.recursive(|s| {
            s.then_skip(s)
                .then_skip(s)
                .or(s.then_skip(s))
                .or(g.token('b'))
        })
    };
    let open: Make = |g| {
        let b = g.token('b');
        g.recursive(|s| {
            b.then_skip(s)
                .then_skip(s)
                .then_skip(s)
                .or(b.then_skip(s))
                .or(b)
        })
    };
    for make in [pairs, triples, open] {
        let growth = growth(make, |n| "b".repeat(n), 40);
        assert!(growth < 8.6, "{growth}");
    }
}

#[test]
fn a_deep_grammar_needs_no_stack() {
    let arena = Arena::new();
    let deep = (0..100_000).fold(arena.empty(), |all, n| all.or(arena.token(n)));
    assert_eq!(deep.parse([7]).unwrap().collect::<Vec<_>>(), [7]);
}
