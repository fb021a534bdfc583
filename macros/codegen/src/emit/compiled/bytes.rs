//! Writes tests for sets of bytes.

use crate::rust::local;
use derivant_engine::memo::run::byte_ranges;
use proc_macro2::TokenStream;
use quote::quote;
use std::cmp::Reverse;

/// The most ranges that a loop compares with vectors.
const MAX_RANGES: usize = 6;

/// The offset after a run of these bytes.
pub fn run(members: &[u8]) -> TokenStream {
    let [bytes, at] = ["bytes", "at"].map(local);
    let inside = byte_ranges(|byte| members.contains(&byte));
    let outside = byte_ranges(|byte| !members.contains(&byte));
    if inside.len().min(outside.len()) <= MAX_RANGES {
        return match inside.len() <= outside.len() {
            true => skip_ranges(true, &inside),
            false => skip_ranges(false, &outside),
        };
    }
    // Vectors take the likeliest bytes, and the others go one at a time.
    let likeliest = likeliest(inside);
    let is_left = |byte: &u8| {
        !likeliest
            .iter()
            .any(|(from, to)| (from..=to).contains(&byte))
    };
    let others: Vec<u8> = members.iter().copied().filter(is_left).collect();
    let (skip, others) = (skip_ranges(true, &likeliest), pattern(&others));
    quote!(loop {
        #at = #skip;
        let __p::Some(#others) = #bytes.get(#at) else { break #at };
        #at += 1;
    })
}

/// The ranges with the most printable ASCII, as many as vectors can take.
fn likeliest(mut ranges: Vec<(u8, u8)>) -> Vec<(u8, u8)> {
    let printable = |&(from, to): &(u8, u8)| (from.max(b' ')..=to.min(b'~')).len();
    ranges.sort_by_key(|range| Reverse(printable(range)));
    let useful = ranges.partition_point(|range| printable(range) > 0);
    ranges.truncate(useful.clamp(1, MAX_RANGES));
    ranges
}

fn skip_ranges(is_inside: bool, ranges: &[(u8, u8)]) -> TokenStream {
    let [bytes, at] = ["bytes", "at"].map(local);
    let count = ranges.len();
    let ranges = ranges.iter().map(|(from, to)| quote!((#from, #to)));
    quote!(__p::skip_ranges::<#is_inside, #count>(#bytes, #at, [#(#ranges),*]))
}

/// A pattern that matches these bytes.
pub fn pattern(members: &[u8]) -> TokenStream {
    let ranges = byte_ranges(|byte| members.contains(&byte));
    let ranges = ranges.iter().map(|(from, to)| quote!(#from..=#to));
    quote!(#(#ranges)|*)
}
