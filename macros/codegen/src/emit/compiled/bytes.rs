//! Writes tests for sets of bytes.

use crate::rust::local;
use derivant_engine::memo::run::byte_ranges;
use proc_macro2::TokenStream;
use quote::quote;

/// The most ranges that a loop compares with vectors.
const MAX_RANGES: usize = 6;

/// The offset after a run of these bytes.
pub fn run(members: &[u8]) -> TokenStream {
    let [bytes, at] = ["bytes", "at"].map(local);
    let inside = byte_ranges(|byte| members.contains(&byte));
    let outside = byte_ranges(|byte| !members.contains(&byte));
    let (is_inside, ranges) = if inside.len() <= outside.len() {
        (true, inside)
    } else {
        (false, outside)
    };
    if ranges.len() > MAX_RANGES {
        let pattern = pattern(members);
        return quote!({
            while let __p::Some(#pattern) = #bytes.get(#at) {
                #at += 1;
            }
            #at
        });
    }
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
