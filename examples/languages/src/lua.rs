//! Lua 5.4, after sections 3.1 and 9 of its reference manual.
//!
//! Only syntax is checked: not the targets of `goto` and `break`, the names of attributes, or where
//! `...` may stand. Numerals and strings are kept as they are written.

use derivant::{Error, Scanner};
use std::borrow::Cow;

derivant::grammar! {
    #![ebnf]
    skip r"[ \t\n\v\f\r]+";
    skip r"--[^\r\n]*" & !r"(?s)--\[=*\[.*";
    skip scan(long_comment, r"--\[=*\[");

    #[immediate] token FirstLine = r"#[^\n]*";
    token Name = r"[A-Za-z_][A-Za-z0-9_]*";
    #[not_before(r"[A-Za-z0-9_.]")]
    token Numeral = r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
        | r"0[xX]([[:xdigit:]]+\.?[[:xdigit:]]*|\.[[:xdigit:]]+)([pP][+-]?[0-9]+)?";
    // A decimal escape takes up to three digits, and must fit a byte.
    token String = r#"(?x)
          " ( [^"\\\r\n] | \\ ( [abfnrtv\\"'0-9] | \r\n? | \n\r? | z[\ \t-\r]* | x[[:xdigit:]]{2}
                              | u\{0*[0-7]?[[:xdigit:]]{1,7}\} ) )* "
        | ' ( [^'\\\r\n] | \\ ( [abfnrtv\\"'0-9] | \r\n? | \n\r? | z[\ \t-\r]* | x[[:xdigit:]]{2}
                              | u\{0*[0-7]?[[:xdigit:]]{1,7}\} ) )* '"#
        & !r"(?s)([^\\]|\\.)*\\(25[6-9]|2[6-9][0-9]|[3-9][0-9][0-9]).*";
    token LongString = scan(long_string, r"\[=*\[");

    /// A whole file. Lua ignores a first line that starts with `#`.
    pub struct Chunk = FirstLine? block:Block;

    pub struct Block = statements:Statement* last:Boxed<Return>?;

    pub struct Return = "return" values:Expr* % "," ";"? span:@;

    pub enum Statement {
        #[error] Invalid = @,
        Empty = ";",
        Assign = targets:Variable+ % "," "=" values:Expr+ % "," span:@,
        /// A `(` goes on with the call before it, even on a new line.
        Call = Call !"(",
        Label = "::" name:Name "::" span:@,
        Break = "break" span:@,
        Goto = "goto" label:Name span:@,
        Do = "do" body:Block "end" span:@,
        While = "while" test:Boxed<Expr> "do" body:Block "end" span:@,
        Repeat = "repeat" body:Block "until" test:Boxed<Expr> span:@,
        If = "if" arms:(Expr "then" Block)+ % "elseif" otherwise:("else" Boxed<Block>)? "end" span:@,
        NumericFor = "for" header:Boxed<Range> "do" body:Block "end" span:@,
        GenericFor = "for" header:Boxed<Iteration> "do" body:Block "end" span:@,
        Function = "function" name:Boxed<FunctionName> function:Boxed<Function> span:@,
        LocalFunction = "local" "function" name:Name function:Boxed<Function> span:@,
        Local = "local" names:LocalName+ % "," values:Values span:@,
    }

    rule Values -> Vec<Expr> { () => Vec::new(), "=" values:Expr+ % "," => values }

    pub struct Range = name:Name "=" start:Expr "," limit:Expr step:("," Expr)?;
    pub struct Iteration = names:Name+ % "," "in" values:Expr+ % ",";
    pub struct FunctionName = path:Name+ % "." method:(":" Name)?;
    pub struct LocalName = name:Name attribute:("<" Name ">")?;
    pub struct Function = "(" parameters:Parameters ")" body:Block "end";

    /// The names of the parameters, and whether `...` ends them.
    pub rule Parameters -> (Vec<&'src str>, bool) {
        dots:"..."? => (Vec::new(), dots),
        names:Name+ % "," dots:("," "...")? => (names, dots.is_some()),
    }

    pub enum Expr { #[error] Invalid = @, _ = Operation }

    enum Operation -> Expr {
        #[left(1)] Binary = left:Operation op:Or right:Operation span:@,
        #[left(2)] Binary = left:Operation op:And right:Operation span:@,
        #[left(3)] Binary = left:Operation op:Comparison right:Operation span:@,
        #[left(4)] Binary = left:Operation op:BitOr right:Operation span:@,
        #[left(5)] Binary = left:Operation op:BitXor right:Operation span:@,
        #[left(6)] Binary = left:Operation op:BitAnd right:Operation span:@,
        #[left(7)] Binary = left:Operation op:Shift right:Operation span:@,
        #[right(8)] Binary = left:Operation op:Concat right:Operation span:@,
        #[left(9)] Binary = left:Operation op:Additive right:Operation span:@,
        #[left(10)] Binary = left:Operation op:Multiplicative right:Operation span:@,
        #[prefix(11)] Unary = op:UnaryOp operand:Operation span:@,
        #[right(12)] Binary = left:Operation op:Power right:Operation span:@,
        #[reject("write ~= to compare")] Operation "!=" Operation,
        Nil = "nil" @,
        False = "false" @,
        True = "true" @,
        Number = Numeral @,
        Varargs = "..." @,
        Function = "function" Boxed<Function> @,
        _ = Literal,
        _ = Prefix !"(",
    }

    enum Literal -> Expr {
        String = (String | LongString) @,
        Table = "{" Field* %% ("," | ";") "}" @,
    }

    enum Prefix -> Expr {
        /// Parentheses cut a list of values down to one, so they are kept.
        Parenthesized = "(" Expr ")" @,
        _ = Variable,
        _ = Call,
    }

    enum Variable -> Expr {
        Name = Name @,
        Index = table:Prefix "[" key:Expr "]" span:@,
        Field = table:Prefix "." name:Name span:@,
    }

    enum Call -> Expr {
        Call = callee:Prefix arguments:Arguments span:@,
        MethodCall = object:Prefix ":" call:Boxed<(Name Arguments)> span:@,
    }

    rule Arguments -> Vec<Expr> {
        "(" all:Expr* % "," ")" => all,
        only:Literal => vec![only],
    }

    pub enum Field {
        Keyed = "[" key:Boxed<Expr> "]" "=" value:Expr,
        Named = name:Name "=" value:Expr,
        Positional = Expr,
    }

    pub enum UnaryOp { Negate = "-", Not = "not", Length = "#", BitNot = "~" }

    pub enum BinaryOp {}
    enum Or -> BinaryOp { Or = "or" }
    enum And -> BinaryOp { And = "and" }
    enum Comparison -> BinaryOp { Lt = "<", Gt = ">", Le = "<=", Ge = ">=", Ne = "~=", Eq = "==" }
    enum BitOr -> BinaryOp { BitOr = "|" }
    enum BitXor -> BinaryOp { BitXor = "~" }
    enum BitAnd -> BinaryOp { BitAnd = "&" }
    enum Shift -> BinaryOp { ShiftLeft = "<<", ShiftRight = ">>" }
    enum Concat -> BinaryOp { Concat = ".." }
    enum Additive -> BinaryOp { Add = "+", Subtract = "-" }
    enum Multiplicative -> BinaryOp { Multiply = "*", Divide = "/", FloorDivide = "//", Modulo = "%" }
    enum Power -> BinaryOp { Power = "^" }

    /// Keeps a large, rare part from making every node large.
    rule Boxed<T> -> Box<T> { value:T => Box::new(value) }
}

fn long_string(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
    long_bracket(scanner, "[")
        .then_some(true)
        .ok_or("unfinished long string")
}

fn long_comment(scanner: &mut Scanner<'_>) -> Result<bool, &'static str> {
    long_bracket(scanner, "--[")
        .then_some(true)
        .ok_or("unfinished long comment")
}

/// Reads through the closing bracket that has as many `=` as the opening one.
fn long_bracket(scanner: &mut Scanner<'_>, opening: &str) -> bool {
    scanner.eat(opening);
    let level = scanner.eat_while(|c| c == '=');
    scanner.eat_through(format!("]{}]", "=".repeat(level)))
}

/// The text of a file. Lua reads bytes, so a file that is not UTF-8 is read a byte to a character.
///
/// # Errors
///
/// If the file is in UTF-16, which Lua cannot read.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    crate::utf8_or_latin1(bytes, "Lua")
}
