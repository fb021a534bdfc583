//! The classes of characters that no pattern tells apart. They are the automaton's columns.

use super::regexes::Regexes;
use crate::support::intern::id;

id! {
    /// Characters that have equal derivatives in every expression.
    pub Class
}

/// A partition of the characters into classes that no pattern tells apart.
pub struct Alphabet {
    /// The first character of each range, ascending from zero.
    starts: Vec<char>,
    /// The class of each range.
    classes: Vec<Class>,
    ascii: Vec<Class>,
    /// One member of each class, readable if it has such a member.
    samples: Vec<char>,
}

impl Alphabet {
    /// Splits the characters up to `last`. No class has members both inside and outside ASCII.
    pub fn new(regexes: &Regexes, last: char) -> Self {
        let after = |c: char| (c..=char::MAX).nth(1);
        let mut starts = vec!['\0', '\u{80}'];
        for ranges in regexes.classes() {
            starts.extend(
                ranges
                    .iter()
                    .flat_map(|&(from, to)| [Some(from), after(to)])
                    .flatten(),
            );
        }
        // The stable sort merges the runs that are already in order.
        starts.sort();
        starts.dedup();
        starts.retain(|&start| start <= last);

        // Each set of ranges splits every class that it meets in two.
        let mut colours: Vec<usize> = starts.iter().map(|c| usize::from(!c.is_ascii())).collect();
        let mut inside = vec![0; 2];
        for ranges in regexes.classes() {
            let fresh = inside.len();
            let mut at = starts.partition_point(|&start| start < ranges[0].0);
            for &(from, to) in ranges {
                while at < starts.len() && starts[at] <= to {
                    if starts[at] >= from {
                        if inside[colours[at]] < fresh {
                            inside[colours[at]] = inside.len();
                            inside.push(0);
                        }
                        colours[at] = inside[colours[at]];
                    }
                    at += 1;
                }
            }
        }

        let mut numbers = vec![None; inside.len()];
        let mut alphabet = Self {
            starts,
            classes: Vec::new(),
            ascii: Vec::new(),
            samples: Vec::new(),
        };
        for (at, colour) in colours.into_iter().enumerate() {
            let start = alphabet.starts[at];
            let range = (start..'\u{80}').take_while(|c| alphabet.starts.get(at + 1) != Some(c));
            let sample = range.min_by_key(|&c| obscurity(c)).unwrap_or(start);
            let class = *numbers[colour].get_or_insert_with(|| {
                alphabet.samples.push(sample);
                Class(alphabet.samples.len() as u32 - 1)
            });
            let best = &mut alphabet.samples[class.index()];
            *best = std::cmp::min_by_key(*best, sample, |&c| obscurity(c));
            alphabet.classes.push(class);
        }
        alphabet.ascii = ('\0'..='\u{7F}').map(|c| alphabet.class(c)).collect();
        alphabet
    }

    pub fn len(&self) -> usize {
        self.samples.len()
    }

    #[inline]
    pub fn class(&self, c: char) -> Class {
        match self.ascii.get(c as usize) {
            Some(&class) => class,
            None => self.classes[self.starts.partition_point(|&start| start <= c) - 1],
        }
    }

    pub(crate) fn sample(&self, class: Class) -> char {
        self.samples[class.index()]
    }

    /// One member of each class, in the order of the classes.
    pub fn samples(&self) -> &[char] {
        &self.samples
    }
}

/// Ranks characters for examples in messages: the lower, the easier to read.
pub(super) fn obscurity(c: char) -> u8 {
    match c {
        'a'..='z' => 0,
        '1'..='9' => 1,
        'A'..='Z' | '0' => 2,
        ' ' => 3,
        '!'..='~' | '\n' => 4,
        _ => 5,
    }
}
