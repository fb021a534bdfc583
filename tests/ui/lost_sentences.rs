#![deny(deprecated)]

mod tie {
    derivant::grammar! {
        token Day = "[0-9]{1,2}";
        token N = "[0-9]+";
        enum Time { Day = Day ".", Hours = N "h" }
    }
}

mod letter_case {
    derivant::grammar! { skip " +"; enum Go { Any = "go"i "2", Exact = "go" "1" } }
}

mod java {
    derivant::grammar! {
        skip " +";
        token Id = "[a-z]+";
        token TypeId = "[a-z]+" & !"var";
        enum Line { Declare = TypeId Id ";", Assign = Id "=" Id ";" }
    }
}

mod generics {
    derivant::grammar! {
        skip " +";
        token Id = "[a-z]+";
        enum Line { Declare = T Id ";", Ask = E "?" }
        struct T = Id ("<" T ">")?;
        enum E { #[left(1)] Less = E "<" E, #[left(2)] Shift = E ">>" E, Id = Id }
    }
}

mod line_break {
    derivant::grammar! {
        skip r"\s+";
        token Id = "[a-z]+";
        token Nl = "\n";
        struct Lines = (Id Nl)*;
    }
}

mod phrase {
    derivant::grammar! {
        skip " +";
        token Id = "[a-z]+";
        enum Test { Is = Id "is" Id, IsNot = Id "is not" Id }
    }
}

mod comment {
    derivant::grammar! { skip " +" | "#.*"; struct Length = "len" "#" "x"; }
}

mod no_skip {
    derivant::grammar! {
        token N = "[0-9]+";
        token Name = r"[a-z]\w*";
        enum Value { Size = N "x" N, Name = Name }
    }
}

#[derive(derivant::Parse)]
enum Derived {
    #[parse(day ".")]
    Day { #[token("[0-9]{1,2}")] day: u8 },
    #[parse(hours "h")]
    Hours { #[token("[0-9]+")] hours: u32 },
}

mod three_that_tie {
    derivant::grammar! {
        skip " +";
        token Day = "[0-9]{1,2}";
        token Hour = "[0-2]?[0-9]";
        token N = "[0-9]+";
        enum Amount { Days = Day ".", Hours = Hour "h", Weight = N "kg" }
    }
}

mod lookahead_before_a_soft_keyword {
    derivant::grammar! {
        skip " +";
        soft "end";
        token Id = "[a-z]+";
        struct Block = "do" Names "end" ".";
        struct Names = Id* !Id;
    }
}

#[derive(derivant::Parse)]
enum SameName {
    #[parse(value ".")]
    Day { #[token("[0-9]{1,2}")] value: u8 },
    #[parse(value "h")]
    Hours { #[token("[0-9]+")] value: u32 },
}

mod nothing_is_lost {
    derivant::grammar! {
        skip " +" | "//.*";
        token Int = "[0-9]+";
        token Real = r"[0-9]+(\.[0-9]+)?";
        token Name = r"[a-z]\w*";
        enum Value { Int = Int, Real = Real, Name = Name, Size = "(" Int "x" Int ")", Root = "/" "/" }
    }
}

fn main() {}
