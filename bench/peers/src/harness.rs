//! Interleaved timing.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// A name, and a function that parses a text, drops the tree and says whether it accepted.
///
/// One-time setup, such as compiling a lexer, lives in the closure's captures and is not timed.
pub type Contender = (&'static str, Box<dyn FnMut(&str) -> bool>);

/// Makes a [`Contender`].
pub fn contender(name: &'static str, run: impl FnMut(&str) -> bool + 'static) -> Contender {
    (name, Box::new(run))
}

/// Drops a tree so that the optimizer cannot skip building it, and says whether there was one.
pub fn consume<T>(tree: Option<T>) -> bool {
    black_box(tree).is_some()
}

/// The names of the contenders that reject `text`.
pub fn rejecters(contenders: &mut [Contender], text: &str) -> Vec<&'static str> {
    contenders.iter_mut().filter_map(|(name, run)| (!run(text)).then_some(*name)).collect()
}

/// The time one contender takes for one pass over all the inputs.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub name: &'static str,
    pub min: Duration,
    pub median: Duration,
}

/// Times the contenders over `rounds` rounds, after one round of warm-up.
///
/// In a round each contender makes one pass over all the inputs. The order is shuffled between
/// rounds, so that none always inherits the heap and caches of the same predecessor. The timings
/// come back in the order of `contenders`.
///
/// # Panics
///
/// If `rounds` is zero or a contender rejects an input.
pub fn race(
    contenders: &mut [Contender],
    inputs: &[impl AsRef<str>],
    rounds: usize,
) -> Vec<Timing> {
    assert!(rounds > 0, "a race needs at least one round");
    for contender in contenders.iter_mut() {
        pass(contender, inputs);
    }

    let mut samples = vec![Vec::with_capacity(rounds); contenders.len()];
    let mut order: Vec<usize> = (0..contenders.len()).collect();
    let mut seed = 0x9E37_79B9_7F4A_7C15;
    for _ in 0..rounds {
        shuffle(&mut order, &mut seed);
        for &index in &order {
            samples[index].push(pass(&mut contenders[index], inputs));
        }
    }

    contenders
        .iter()
        .zip(samples)
        .map(|(&(name, _), mut times)| {
            times.sort_unstable();
            Timing {
                name,
                min: times[0],
                median: (times[(rounds - 1) / 2] + times[rounds / 2]) / 2,
            }
        })
        .collect()
}

fn pass((name, run): &mut Contender, inputs: &[impl AsRef<str>]) -> Duration {
    let start = Instant::now();
    for (index, input) in inputs.iter().enumerate() {
        let accepted = run(black_box(input.as_ref()));
        assert!(accepted, "{name} rejected input {index}");
    }
    start.elapsed()
}

/// Fisher-Yates, driven by a xorshift generator.
fn shuffle(items: &mut [usize], seed: &mut u64) {
    for last in 1..items.len() {
        *seed ^= *seed << 13;
        *seed ^= *seed >> 7;
        *seed ^= *seed << 17;
        items.swap(last, (*seed % (last as u64 + 1)) as usize);
    }
}
