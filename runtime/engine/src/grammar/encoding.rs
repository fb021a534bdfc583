//! A grammar as two literals, which is how the macros hand it to the user's program.
//!
//! As calls of constructors it would be one huge function, which takes rustc more than linear time.
//!
//! The first literal is all the names and texts, one after the other. The second is all the numbers,
//! in LEB128; a text is its length there, and a list is its length and then its items. Both ends are
//! the same version of this crate, so the reader trusts what it is given. Scanners, hooks and the
//! compiled lexer are code, and are left out.

use super::hooks::{EffectId, Extent, GuardId, Hook};
use super::{
    Atom, Building, Fixity, Grammar, Indentation, Name, Production, ProductionId, Rivalry, Rule,
    RuleId, Symbol, Token, TokenClass, TokenId, Unit, Values,
};
use crate::pattern::Pattern;
use crate::support::set::Set;

impl Grammar {
    /// The arguments of [`decode`](Self::decode).
    pub fn encode(&self) -> (String, Vec<u8>) {
        let mut writer = Writer::default();
        self.write(&mut writer);
        (writer.texts, writer.numbers)
    }

    /// The grammar that was encoded. Its names borrow from `texts`.
    pub fn decode(texts: &'static str, numbers: &[u8]) -> Self {
        Self::read(&mut Reader { texts, numbers })
    }
}

#[derive(Default)]
struct Writer {
    texts: String,
    numbers: Vec<u8>,
}

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.numbers.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.numbers.push(number as u8);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.texts.push_str(text);
    }

    /// A variant of an enum, by its number, and its contents.
    fn variant(&mut self, number: u64, contents: &impl Encode) {
        self.number(number);
        contents.write(self);
    }
}

struct Reader<'a> {
    texts: &'static str,
    numbers: &'a [u8],
}

impl Reader<'_> {
    #[inline]
    fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        while let [byte, rest @ ..] = self.numbers {
            self.numbers = rest;
            number |= u64::from(byte & 0x7F) << shift;
            if *byte < 0x80 {
                break;
            }
            shift += 7;
        }
        number
    }

    fn text(&mut self) -> &'static str {
        let text;
        (text, self.texts) = self.texts.split_at(self.number() as usize);
        text
    }

    #[inline]
    fn next<T: Encode>(&mut self) -> T {
        T::read(self)
    }
}

trait Encode: Sized {
    fn write(&self, writer: &mut Writer);
    fn read(reader: &mut Reader<'_>) -> Self;
}

/// Encodes a type as one number, given the conversions to it and from it.
macro_rules! as_number {
    ($($ty:ty: $to:expr, $from:expr;)*) => {$(
        impl Encode for $ty {
            fn write(&self, writer: &mut Writer) {
                let to: fn(Self) -> u64 = $to;
                writer.number(to(*self));
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                let from: fn(u64) -> Self = $from;
                from(reader.number())
            }
        }
    )*};
}

as_number! {
    u64: |own| own, |number| number;
    u32: u64::from, |number| number as u32;
    i8: |own| own.cast_unsigned().into(), |number| number as i8;
    bool: u64::from, |number| number != 0;
    char: u64::from, |number| char::from_u32(number as u32).expect("it was a character");
    TokenId: |id| id.0.into(), |number| Self(number as u32);
    RuleId: |id| id.0.into(), |number| Self(number as u32);
    ProductionId: |id| id.0.into(), |number| Self(number as u32);
    GuardId: |id| id.0.into(), |number| Self(number as u32);
    EffectId: |id| id.0.into(), |number| Self(number as u32);
}

/// Encodes an enum without fields as the position of its variant in this list.
macro_rules! as_position {
    ($($ty:ty: $($variant:ident)*;)*) => {$(
        impl Encode for $ty {
            fn write(&self, writer: &mut Writer) {
                // The match makes sure that the list is whole.
                let own = match self { $(Self::$variant => Self::$variant),* };
                let before = [$(Self::$variant),*].into_iter().take_while(|&other| other != own);
                writer.number(before.count() as u64);
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                [$(Self::$variant),*][reader.number() as usize]
            }
        }
    )*};
}

as_position! {
    Unit: Char Byte;
    TokenClass: End Punctuation Word Glued Reserving Unreserved Raw Skip;
    Rivalry: Hard Soft Fallback;
    Fixity: Left Right Nonassoc Prefix Postfix;
}

/// Encodes a struct as its fields in turn. Those after `without` get their default.
macro_rules! as_fields {
    ($($ty:ty { $($field:ident)* } $(without $($left_out:ident)+)?;)*) => {$(
        impl Encode for $ty {
            fn write(&self, writer: &mut Writer) {
                $(self.$field.write(writer);)*
            }

            fn read(reader: &mut Reader<'_>) -> Self {
                Self { $($field: reader.next(),)* $($($left_out: Default::default(),)+)? }
            }
        }
    )*};
}

as_fields! {
    Grammar { unit tokens rules productions spans indentation foreign building uses } without lexer hook_code link;
    Token { name class rivalry pattern not_before immediate divisible lookalikes expected rejection } without scanner owner gap;
    Rule { name helper above expected } without owner;
    Production { rule name symbols reduces operator score hooks };
    Indentation { newline indent dedent brackets };
    Building { values reads invalid invalid_names };
}

impl Encode for Name {
    fn write(&self, writer: &mut Writer) {
        writer.text(self);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        reader.text().into()
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn write(&self, writer: &mut Writer) {
        writer.number(self.len() as u64);
        for item in self {
            item.write(writer);
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        (0..reader.number()).map(|_| reader.next()).collect()
    }
}

impl<T: Encode> Encode for Option<T> {
    fn write(&self, writer: &mut Writer) {
        match self {
            None => writer.number(0),
            Some(value) => writer.variant(1, value),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        (reader.number() == 1).then(|| reader.next())
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn write(&self, writer: &mut Writer) {
        self.0.write(writer);
        self.1.write(writer);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        (reader.next(), reader.next())
    }
}

impl Encode for Hook {
    fn write(&self, writer: &mut Writer) {
        match *self {
            Self::Guard(guard, extent) => writer.variant(0, &(guard, extent)),
            Self::Effect(effect, extent) => writer.variant(1, &(effect, extent)),
            Self::Mark => writer.number(2),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.number() {
            0 => Self::Guard(reader.next(), reader.next()),
            1 => Self::Effect(reader.next(), reader.next()),
            _ => Self::Mark,
        }
    }
}

impl Encode for Extent {
    fn write(&self, writer: &mut Writer) {
        match self {
            Self::Nothing => writer.number(0),
            Self::Unread => writer.number(1),
            Self::Token(token) => writer.variant(2, token),
            Self::Marked => writer.number(3),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.number() {
            0 => Self::Nothing,
            1 => Self::Unread,
            2 => Self::Token(reader.next()),
            _ => Self::Marked,
        }
    }
}

impl Encode for Set {
    fn write(&self, writer: &mut Writer) {
        let members: Vec<u64> = self.iter().map(|member| member as u64).collect();
        members.write(writer);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        let members = (0..reader.number()).map(|_| reader.number() as usize);
        members.collect()
    }
}

impl Encode for Symbol {
    fn write(&self, writer: &mut Writer) {
        match self {
            Self::One(Atom::Token(token)) => writer.variant(0, token),
            Self::One(Atom::Rule(rule)) => writer.variant(1, rule),
            Self::Optional(Atom::Token(token)) => writer.variant(2, token),
            Self::Optional(Atom::Rule(rule)) => writer.variant(3, rule),
            Self::Not(token) => writer.variant(4, token),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.number() {
            0 => Self::One(Atom::Token(reader.next())),
            1 => Self::One(Atom::Rule(reader.next())),
            2 => Self::Optional(Atom::Token(reader.next())),
            3 => Self::Optional(Atom::Rule(reader.next())),
            _ => Self::Not(reader.next()),
        }
    }
}

impl Encode for Values {
    fn write(&self, writer: &mut Writer) {
        match self {
            Self::Text => writer.number(0),
            Self::One(stack) => writer.variant(1, stack),
            Self::Items(stack) => writer.variant(2, stack),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.number() {
            0 => Self::Text,
            1 => Self::One(reader.next()),
            _ => Self::Items(reader.next()),
        }
    }
}

impl Encode for Pattern {
    fn write(&self, writer: &mut Writer) {
        match self {
            Self::Text(text) => {
                writer.number(0);
                writer.text(text);
            }
            Self::Class(ranges) => writer.variant(1, ranges),
            Self::Concat(parts) => writer.variant(2, parts),
            Self::Or(choices) => writer.variant(3, choices),
            Self::And(conditions) => writer.variant(4, conditions),
            Self::Not(inner) => writer.variant(5, &**inner),
            Self::Repeat(inner, min, max) => {
                writer.variant(6, &**inner);
                (*min, *max).write(writer);
            }
        }
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        match reader.number() {
            0 => Self::text(reader.text()),
            1 => Self::Class(reader.next()),
            2 => Self::Concat(reader.next()),
            3 => Self::Or(reader.next()),
            4 => Self::And(reader.next()),
            5 => Self::read(reader).complement(),
            _ => Self::read(reader).repeat(reader.next(), reader.next()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::read;

    #[test]
    fn a_grammar_comes_back_as_it_was() {
        let pattern = |source| read::pattern(source, false).unwrap();
        let name = Pattern::and([pattern(r"\w{2,300}|é+"), pattern("if").complement()]);
        let mut grammar = Grammar::new(Unit::Char, true);
        grammar.token("Nämé", TokenClass::Unreserved, name, true);
        grammar.not_before(pattern("[.]"));
        grammar.rivalry(TokenId(1), Rivalry::Fallback, true);
        grammar.tokens[1].lookalikes = vec![Set::from_iter([0, 700])];
        grammar.rule("List", true);
        grammar.above(RuleId(0), u32::MAX);
        let atoms = [Atom::Token(TokenId(1)), Atom::Rule(RuleId(0))];
        let mut symbols = [atoms.map(Symbol::One), atoms.map(Symbol::Optional)].concat();
        symbols.push(Symbol::Not(TokenId(200)));
        let operator = Some((Fixity::Postfix, 7));
        grammar.production(RuleId(0), "More", &symbols, true, operator, -1);
        grammar.indentation = Some(Indentation {
            newline: TokenId(1),
            indent: TokenId(2),
            dedent: TokenId(3),
            brackets: vec![(TokenId(4), TokenId(5))],
        });
        grammar.building = Building {
            values: vec![Values::Text, Values::One(1), Values::Items(2)],
            reads: vec![Building::TEXT | 1],
            invalid: vec![(3, ProductionId(4))],
            invalid_names: vec!["Invalid".into()],
        };

        let (texts, numbers) = grammar.encode();
        let decoded = Grammar::decode(texts.leak(), &numbers);
        assert_eq!(format!("{decoded:?}"), format!("{grammar:?}"));
    }
}
