//! Tokens that a lexer with no context could read differently.

use derivant::{Parse, Scanner};

twins! { operators:
    skip r"\s+" | r"(?s)/\*.*?\*/" | r"--[^\n]*";
    token Name = "[a-z]+";
    token Number = r"[0-9]+(\.[0-9]+)?";
    token Regex = r"/[^/*\s]+/";
    pub struct Text = Statement* %% ";";
    pub enum Statement { Let = "let" Type, Evaluate = Expr }
    pub struct Type = Name ("<" Type ">")?;
    pub enum Expr {
        #[nonassoc(1)] Range = Expr (".." | "...") Expr,
        #[left(2)] Shift = Expr (">>" | ">>=" | "/") Expr,
        #[left(3)] Subtract = Expr "-" Expr,
        #[prefix(4)] Negate = "-" Expr @,
        Atom = (Name | Number | Regex),
    }
}

#[test]
fn overlapping_operators_and_skips() {
    pair!(operators).agree_around(&["let a<b<c>>; a>>b>>=-1--c\n", "1..2.5; a/b/c/ /d/ /* e */"]);
}

twins! { keywords:
    skip " +";
    reserved "goto";
    token Name = r"[\pL_$][\w$]*";
    pub struct Text = Word*;
    pub rule Word -> u8 {
        "in" => 0, "int"i => 1, "is" => 2, "is not" => 3, "x86" => 4, "$if" => 5, "größe"i => 6,
        "eight_by" => 7, "nine_byte" => 8, "sixteen_bytes_16"i => 9, "seventeen_bytes_17" => 10,
        "If" => 11, "if" => 12, "@import" => 13, "\0" => 14, Name => 15,
    }
}

#[test]
fn keywords_of_every_shape() {
    pair!(keywords).agree_around(&[
        "in iNt inn is not is nothing x86 x866 X86 $if if$ If IF goto",
        "eight_by eight_byt nine_byte SIXTEEN_bytes_16 sixteen_bytes_167 seventeen_bytes_17",
        "größe GRößE größer iné @import @importx in\0in",
    ]);
}

twins! { ranges:
    skip " +";
    token Name = r"[a-z][a-ce-gi-kx-z0-9A-F_$\x01-\x08\x7F]*";
    pub struct Text = (Name | "d" | "-")*;
}

#[test]
fn a_name_with_more_ranges_than_vectors_take() {
    pair!(ranges).agree_around(&[
        "abcefgijkxyz0123456789ABCDEF_abcefg$ijk\x01xyz\x7F\x7F$_abcefgijkxyz0123456789 a$ d",
        "a$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$$-abcefgijkxyzabcefgijkxyzh_\x08",
    ]);
}

twins! { rivals:
    #![ambiguous]
    skip " +";
    soft "match";
    fallback ">>";
    glued "x";
    token Name = "[a-z]+" & !"const";
    #[unreserved] token Key = "[a-z-]+";
    #[not_before("[.%]")] token Int = "[0-9]+";
    pub struct Text = Item* %% ";";
    pub enum Item {
        Match = "match" Name,
        Call = !"like" Name Int,
        Like = "like" Key,
        Size = Int "x" Int,
        Shift = ">>" Name,
        Close = ">" ">" Int?,
    }
}

#[test]
fn rivals_and_lookahead() {
    pair!(rivals).agree_around(&[
        "match match;match 1;like like;like a-b",
        "6x4;>>a;>>1;const 1.",
    ]);
}

twins! { ties:
    #![ambiguous]
    #![allow(deprecated)]
    skip r"[ \n]+";
    token Name = "[a-zA-Z]+";
    token Type = "[a-zA-Z]+" & !"var";
    #[unreserved] token Any = "[a-zA-Z]+|[*]";
    soft Type "var";
    fallback "as"i "asc"i "key";
    pub struct Text = Item* %% ";";
    pub enum Item {
        #[prefer] Declare = (Type | "var") "*"? Name,
        Evaluate = Expr "asc"i?,
        Alias = "let" Name "as"i? Name?,
        Raw = "@" Any "key"? Any,
        Either = "?" First "." "key",
        Or = "?" Second "." Any "!",
    }
    pub struct First = Name;
    pub struct Second = Name;
    pub enum Expr {
        #[left(1)] Multiply = Expr "*" Expr,
        #[prefix(2)] Dereference = "*" Expr,
        Name = Name,
    }
}

#[test]
fn soft_tokens_that_tie() {
    pair!(ties).agree_around(&[
        "T x; var x; var * var; a * b * c ASC; asc asc; let a as b; let as As;",
        "@ let key; @ key key *; ? a . key; ? a . key !; ? as . let !",
    ]);
}

twins! { template:
    skip r"\s+";
    token Name = "[a-z]+";
    token Rest = r"[^\s][^\n]*";
    #[immediate] token Raw = "[^{]+";
    #[immediate] token Call = r"\(";
    pub struct Text = Part*;
    pub enum Part { Raw = Raw !Raw, Show = "{{" Expr "}}", Note = "{#" Rest "\n" }
    pub enum Expr { Name = Name, Call = Name Call Expr ")", Apply = Name "[" Expr "]" }
}

#[test]
fn tokens_that_need_context() {
    pair!(template).agree_around(&[" a }} {{ f(g [x]) }} b{# c {{ d\n", "{{f (x)}}"]);
}

fn comment(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
    let is_closed = scanner.eat("(*") && scanner.eat_through("*)");
    is_closed.then_some(true).ok_or("unclosed comment")
}

fn inserted_semicolon(scanner: &mut Scanner<'_>) -> bool {
    matches!(scanner.peek(), None | Some('\n' | ')'))
}

twins! { scanners:
    skip r"[ \n]";
    skip scan(crate::tokens::comment, r"\(\*");
    token Name = "[a-z]+";
    token End = scan(crate::tokens::inserted_semicolon);
    pub struct Text = Statement*;
    pub enum Statement { Words = Name+ End @, Block = "(" Statement* ")" @, Star = "*" }
}

#[test]
fn scanners_and_empty_tokens() {
    pair!(scanners).agree_around(&["a b\n(c (* d *) e) * f", "( * ) (*)"]);
}

twins! { layout:
    indentation Newline Indent Dedent;
    skip r"[ \t]+" | r"#[^\r\n]*" | r"\\\n";
    token Name = "[a-z]+";
    token Tag = "<[^>]*>";
    pub struct Text = Line*;
    pub enum Line {
        Leaf = Expr Newline @,
        Tag = "tag" Tag Newline,
        Open = "<" Name Newline,
        Block = "if" Expr ":" Newline Indent Line+ Dedent @,
    }
    pub enum Expr { Name = Name, List = "(" Expr* ")" }
}

#[test]
fn indentation() {
    pair!(layout).agree_around(&[
        "if a:\r\n\tb # c\r\n\r\n\tif (d\n e):\n\t  f\n  # g\nh",
        "< a\nif \\\n b:\r  < c\r  tag <d\n>\n e\n",
    ]);
}

twins! { binary:
    #![input([u8])]
    skip r"\x00";
    token Name = r"[a-z\x80-\xFE]+";
    token Tail = r"(?s)~.*";
    pub struct Text = Item* Tail?;
    pub enum Item { If = "if" "," @, Mark = b"\xFF\x00", Name = Name "," }
}

#[test]
fn bytes() {
    let parts: [&[u8]; 9] = [
        b"if,",
        b"a,",
        b",",
        b"\0",
        b"\xFF\0",
        b"\xFF",
        b"\x80",
        b"~",
        b"\xEF\xBB\xBF",
    ];
    let language = <binary::compiled::Text as Parse<[u8]>>::__entry().language;
    assert!(language.grammar().lexer.is_some());
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let text = Vec::from_iter((0..rng.usize(..6)).map(|_| rng.choice(parts).unwrap())).concat();
        assert_eq!(
            format!("{:?}", binary::compiled::Text::parse(&text[..])),
            format!("{:?}", binary::plain::Text::parse(&text[..])),
        );
    }
}
