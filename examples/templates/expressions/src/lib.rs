//! An expression language whose literals are JSON. It is a derive, and JSON is a `grammar!` of another crate.

use derivant::{Parse, Span};
use languages::json::Value;

/// An expression.
#[derive(Clone, Debug, PartialEq, Parse)]
#[print]
#[ebnf]
#[expected("an expression")]
#[skip(r"\s+")]
#[pattern(Name = "[a-z_][a-z0-9_]*")]
// JSON's keywords hold only in JSON, so they would also be names here.
#[reserved("true", "false", "null")]
#[parse("(" Self ")")]
pub enum Expr<'src> {
    /// The first operand, unless that [is false](is_true).
    #[left(1)]
    #[parse(_ "or" _)]
    Or(Box<Self>, Box<Self>),
    /// Whether two values are equal.
    #[nonassoc(2)]
    #[parse(_ "==" _)]
    Equal(Box<Self>, Box<Self>),
    /// The sum of two numbers, or two arrays joined.
    #[left(3)]
    #[parse(_ "+" _)]
    Add(Box<Self>, Box<Self>),
    /// A member of an object.
    #[postfix(4)]
    #[parse(_ "." _)]
    Member(Box<Self>, #[token(Name)] &'src str),
    /// A variable.
    Variable(#[token(Name)] &'src str),
    /// Any JSON value.
    Literal(Value<'src>),
    /// What recovery could not read.
    #[error]
    Invalid(Span),
}

/// Names and their values. A later one hides an earlier one.
pub type Variables<'src> = Vec<(&'src str, Value<'src>)>;

impl<'src> Expr<'src> {
    /// Its value. As is usual in templates, whatever has none is `null`.
    pub fn evaluate(&self, variables: &Variables<'src>) -> Value<'src> {
        let of = |operand: &Self| operand.evaluate(variables);
        match self {
            Self::Or(left, right) => Some(of(left)).filter(is_true).unwrap_or_else(|| of(right)),
            Self::Equal(left, right) => Value::Bool(of(left) == of(right)),
            Self::Add(left, right) => match (of(left), of(right)) {
                (Value::Num(left), Value::Num(right)) => Value::Num(left + right),
                (Value::Array(left), Value::Array(right)) => Value::Array([left, right].concat()),
                _ => Value::Null,
            },
            Self::Member(object, name) => match of(object) {
                Value::Object(members) => find(&members, name),
                _ => Value::Null,
            },
            Self::Variable(name) => find(variables, name),
            Self::Literal(value) => value.clone(),
            Self::Invalid(_) => Value::Null,
        }
    }
}

/// Every value is true but `null` and `false`.
pub fn is_true(value: &Value<'_>) -> bool {
    !matches!(value, Value::Null | Value::Bool(false))
}

fn find<'src>(variables: &Variables<'src>, name: &str) -> Value<'src> {
    let found = variables.iter().rfind(|(own, _)| *own == name);
    found.map_or(Value::Null, |(_, value)| value.clone())
}
