mod inner {
    derivant::grammar! {
        token Word = "[a-z]+";
        pub struct Name = Word;
        pub struct Dot = ".";
        pub rule Length -> usize { word:Word => word.len() }
        pub rule Quoted -> &'src str { "'" Word "'" }
    }
}

mod glob {
    derivant::grammar! {
        use crate::inner::*;
        pub struct Call = Name "()";
    }
}

mod twice {
    derivant::grammar! {
        use crate::inner::Dot;
        pub struct Dot = "..";
    }
}

mod not_imported {
    use crate::inner::Dot;

    derivant::grammar! {
        pub struct End = "end" Dot;
    }
}

mod arguments {
    derivant::grammar! {
        use crate::inner::Dot;
        pub struct Dots = Dot<"x">;
    }
}

mod no_lifetime {
    derivant::grammar! {
        use crate::inner::Name;
        pub struct Call = Name "()";
    }
}

mod other_lifetime {
    derivant::grammar! {
        use crate::inner::Name<'a>;
        pub struct Call = Name "()";
    }
}

mod no_type {
    derivant::grammar! {
        use crate::inner::Quoted;
        pub struct Call = Quoted "()";
    }
}

mod wrong_type {
    derivant::grammar! {
        use crate::inner::Length -> u8;
        pub struct Call = Length "()";
    }
}

fn main() {}
