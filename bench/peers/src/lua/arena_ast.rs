//! The tree of derivant's Lua example, spans included, as it is in an arena.

use bumpalo::Bump;
use std::fmt;

/// A start and an end.
#[derive(Clone, Copy)]
pub struct Span(pub usize, pub usize);

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0..self.1).fmt(f)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    pub block: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub statements: &'a [Statement<'a>],
    pub last: Option<&'a Return<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Return<'a> {
    pub values: &'a [Expr<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Statement<'a> {
    Empty,
    Assign {
        targets: &'a [Expr<'a>],
        values: &'a [Expr<'a>],
        span: Span,
    },
    Call(Expr<'a>),
    Label {
        name: &'a str,
        span: Span,
    },
    Break {
        span: Span,
    },
    Goto {
        label: &'a str,
        span: Span,
    },
    Do {
        body: Block<'a>,
        span: Span,
    },
    While {
        test: &'a Expr<'a>,
        body: Block<'a>,
        span: Span,
    },
    Repeat {
        body: Block<'a>,
        test: &'a Expr<'a>,
        span: Span,
    },
    If {
        arms: &'a [(Expr<'a>, Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
        span: Span,
    },
    NumericFor {
        header: &'a Range<'a>,
        body: Block<'a>,
        span: Span,
    },
    GenericFor {
        header: &'a Iteration<'a>,
        body: Block<'a>,
        span: Span,
    },
    Function {
        name: &'a FunctionName<'a>,
        function: &'a Function<'a>,
        span: Span,
    },
    LocalFunction {
        name: &'a str,
        function: &'a Function<'a>,
        span: Span,
    },
    Local {
        names: &'a [LocalName<'a>],
        values: &'a [Expr<'a>],
        span: Span,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Range<'a> {
    pub name: &'a str,
    pub start: Expr<'a>,
    pub limit: Expr<'a>,
    pub step: Option<Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Iteration<'a> {
    pub names: &'a [&'a str],
    pub values: &'a [Expr<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct FunctionName<'a> {
    pub path: &'a [&'a str],
    pub method: Option<&'a str>,
}

#[derive(Clone, Copy, Debug)]
pub struct LocalName<'a> {
    pub name: &'a str,
    pub attribute: Option<&'a str>,
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub parameters: (&'a [&'a str], bool),
    pub body: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Expr<'a> {
    Binary {
        left: &'a Expr<'a>,
        op: BinaryOp,
        right: &'a Expr<'a>,
        span: Span,
    },
    Unary {
        op: UnaryOp,
        operand: &'a Expr<'a>,
        span: Span,
    },
    Nil(Span),
    False(Span),
    True(Span),
    Number(&'a str, Span),
    Varargs(Span),
    Function(&'a Function<'a>, Span),
    String(&'a str, Span),
    Table(&'a [Field<'a>], Span),
    Parenthesized(&'a Expr<'a>, Span),
    Name(&'a str, Span),
    Index {
        table: &'a Expr<'a>,
        key: &'a Expr<'a>,
        span: Span,
    },
    Field {
        table: &'a Expr<'a>,
        name: &'a str,
        span: Span,
    },
    Call {
        callee: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
    },
    MethodCall {
        object: &'a Expr<'a>,
        call: &'a (&'a str, &'a [Expr<'a>]),
        span: Span,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Field<'a> {
    Keyed { key: &'a Expr<'a>, value: Expr<'a> },
    Named { name: &'a str, value: Expr<'a> },
    Positional(Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum UnaryOp {
    Negate,
    Not,
    Length,
    BitNot,
}

#[derive(Clone, Copy, Debug)]
pub enum BinaryOp {
    Or,
    And,
    Lt,
    Gt,
    Le,
    Ge,
    Ne,
    Eq,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Concat,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
}

impl<'a> Expr<'a> {
    #[inline]
    pub fn binary(arena: &'a Bump, left: Self, op: BinaryOp, right: Self, span: Span) -> Self {
        Self::Binary {
            left: arena.alloc(left),
            op,
            right: arena.alloc(right),
            span,
        }
    }
}
