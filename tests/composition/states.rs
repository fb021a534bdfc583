//! A state with a lifetime of its own, and one that several grammars share.

use derivant::{Document, Parse, grammar};

/// Gives each word that it knows the text that it knows it by.
pub struct Dictionary<'d> {
    words: &'d [&'d str],
    lookups: usize,
}

impl<'d> Dictionary<'d> {
    fn find(&mut self, word: &str) -> Result<&'d str, &'static str> {
        self.lookups += 1;
        self.words
            .iter()
            .copied()
            .find(|known| *known == word)
            .ok_or("no such word")
    }
}

mod words {
    derivant::grammar! {
        #![state(super::Dictionary<'d>)]
        #![visit]
        skip " ";
        token Word: &'d str = "[a-z]+" =>? |text| state.find(text);
        token Note = "#[a-z]*";

        pub enum Phrase { Word = Word, Group = "(" Phrase* ")" }
        pub struct Noted = Phrase Note;
        pub rule Length -> usize { word:Word => word.len() }
        pub struct Lengths = Length*;
    }
}

#[test]
fn values_outlive_the_text() {
    let known = [String::from("a"), String::from("bc")];
    let known = known.each_ref().map(String::as_str);
    let mut dictionary = Dictionary {
        words: &known,
        lookups: 0,
    };
    let mut phrases = Vec::new();
    for text in ["a", "(bc a)"].map(String::from) {
        phrases.push(words::Phrase::parse_with_state(&text, &mut dictionary).unwrap());
    }
    assert_eq!(
        format!("{phrases:?}"),
        r#"[Word("a"), Group([Word("bc"), Word("a")])]"#
    );
    assert_eq!(dictionary.lookups, 3);
}

#[test]
fn every_kind_of_rule_takes_a_state_that_outlives_the_text() {
    let mut dictionary = Dictionary {
        words: &["a", "bc"],
        lookups: 0,
    };
    for _ in 0..2 {
        let (text, noted) = (String::from("bc"), String::from("a #b"));
        assert_eq!(
            words::Noted::parse_with_state(&noted, &mut dictionary)
                .unwrap()
                .1,
            "#b"
        );
        assert_eq!(
            words::Length::parse_with_state(&text, &mut dictionary),
            Ok(2)
        );
        assert_eq!(
            words::Lengths::parse_with_state(&text, &mut dictionary)
                .unwrap()
                .0,
            [2]
        );
        assert_eq!(
            words::Lengths::parse_builder()
                .state(&mut dictionary)
                .parse_prefix(&text)
                .unwrap()
                .1,
            2
        );
        assert!(
            words::Lengths::parse_recovering_with_state(&text, &mut dictionary)
                .1
                .is_empty()
        );
        assert!(words::Lengths::recognize(&text).is_ok());
        assert_eq!(
            Document::<words::Length<'_>>::new(&text).parse_with_state(&mut dictionary),
            Ok(2)
        );
    }
    assert_eq!(dictionary.lookups, 12);
}

#[test]
fn a_derive_has_such_a_state_too() {
    #[derive(Debug, PartialEq, Parse)]
    #[state(Dictionary<'d>)]
    #[parse(_ "=" _)]
    struct Entry<'a, 'd>(
        #[token("[a-z]+" =>? |text| state.find(text))] &'d str,
        #[token("[0-9]+")] &'a str,
    );

    let mut dictionary = Dictionary {
        words: &["a"],
        lookups: 0,
    };
    let word = {
        let text = String::from("a=1");
        Entry::parse_with_state(&text, &mut dictionary).unwrap().0
    };
    assert_eq!((word, dictionary.lookups), ("a", 1));
}

#[test]
fn a_used_rule_shares_the_state_of_its_user() {
    #[derive(Clone, Debug, PartialEq, Parse)]
    #[parse("<" _ ">")]
    struct Angled<T>(T);

    grammar! {
        #![state(Dictionary<'d>)]
        use words::Phrase<'d>;
        use Angled<words::Phrase<'d>>;
        use crate::data::Value<'src>;
        rule Count -> usize { Phrase ";" Angled Value => state.lookups }
    }
    let mut dictionary = Dictionary {
        words: &["a"],
        lookups: 0,
    };
    assert_eq!(
        Count::parse_with_state("(a a);<a>null", &mut dictionary),
        Ok(3)
    );
}

#[test]
fn actions_of_all_the_grammars_run_in_the_order_of_the_text() {
    grammar! {
        #![state(String)]
        rule Inner { "i" => state.push('i') }
    }
    grammar! {
        #![state(String)]
        use Inner;
        rule Own { "o" => state.push('o') }
        rule Outer { Own Inner Own Inner => state.push('!') }
    }
    let mut log = String::new();
    Outer::parse_with_state("oioi", &mut log).unwrap();
    assert_eq!(log, "oioi!");
}

#[test]
fn a_rule_with_an_arena_is_used_through_the_state() {
    grammar! {
        #![arena(Nodes)]
        struct Nest = "(" Nest* ")";
    }
    grammar! {
        #![state(derivant::InArena<'src, Nodes<'src>>)]
        use Nest<'src>;
        struct Two = Nest Nest;
    }
    let nodes = Nodes::default();
    let two = Two::parse_builder().arena(&nodes).parse("(())()");
    assert_eq!(two, Ok(Two(Nest(&[Nest(&[])]), Nest(&[]))));
}
