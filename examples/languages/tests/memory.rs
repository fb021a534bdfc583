//! What stays on the heap. It is one test, since the allocator counts for all threads.

use derivant::{Document, Parse, grammar};
use languages::{json, python};
use peak_alloc::PeakAlloc;
use std::io::Read;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most bytes that `run` needs at once.
fn peak<T>(run: impl FnOnce() -> T) -> usize {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    drop(run());
    HEAP.peak_usage() - before
}

#[test]
fn memory_stays_bounded() {
    edits_leave_nothing_behind();
    a_clone_does_not_grow_with_the_text();
    a_stream_needs_only_its_largest_value();
}

fn edits_leave_nothing_behind() {
    let mut document = Document::<json::Value<'_>>::new(format!("[{}1]", "1, ".repeat(1000)));
    let mut rng = fastrand::Rng::with_seed(8);
    let mut usage_after = |edits| {
        for _ in 0..edits / 2 {
            let at = 1 + 3 * rng.usize(..1000);
            document
                .edit(at..at, if rng.u8(..50) == 0 { "]" } else { "2" })
                .unwrap();
            document.edit(at..at + 1, "").unwrap();
        }
        HEAP.current_usage()
    };
    let (early, late) = (
        usage_after(2000),
        usage_after(if cfg!(debug_assertions) {
            10_000
        } else {
            100_000
        }),
    );
    assert!(late < early + 20_000, "{early} and then {late}");
}

fn a_clone_does_not_grow_with_the_text() {
    // A plain list, a fork that lasts, and one token.
    for (opening, item) in [("f(", "a, "), ("(", "a, "), ("'", "abc")] {
        let mut derivative = python::Module::derivative();
        derivative.feed(opening).unwrap();
        (0..100).for_each(|_| derivative.feed(&item.repeat(300)).unwrap());
        assert!(peak(|| derivative.clone()) < 10_000, "{opening}");
    }
}

fn a_stream_needs_only_its_largest_value() {
    grammar! { skip " +"; token Word: String = "[a-z]+"; struct Line = Word ";"; }
    let text = format!("{};", "a".repeat(1000)).repeat(5000);
    let reader = text.as_bytes().chain(std::io::repeat(b' ').take(5_000_000));
    assert!(peak(|| assert_eq!(Line::parse_each(reader).flatten().count(), 5000)) < 1_000_000);
}
