//! Checks that the grammar with scores is as ambiguous as it claims, and does its twin's work.

use bench::scores::{ambiguous, text, twin};
use derivant::{Parse, Verdict};

#[test]
fn the_trees_are_the_same() {
    let text = text(1000);
    assert_eq!(
        format!("{:?}", ambiguous::Program::parse(&text).unwrap()),
        format!("{:?}", twin::Program::parse(&text).unwrap())
    );
}

#[test]
fn most_lines_are_ambiguous_and_the_twin_never_forks() {
    let text = text(1000);
    let has_two_readings = |line: &&str| {
        ambiguous::Statement::parse_all(line).is_ok_and(|forest| forest.count() > Some(1))
    };
    assert!(text.lines().filter(has_two_readings).count() > 600);
    assert_eq!(derivant::check::<twin::Program<'_>>(), Ok(Verdict::Proved));
}
