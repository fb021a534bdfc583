//! A template language in three crates. This one embeds [`expressions`], which embeds [`languages::json`].
//!
//! ```
//! use derivant::Parse;
//! use templates::Template;
//!
//! let template = Template::parse(r#"{% for p in [{"age": 6}] %}Soon {{ p.age + 1 }}.{% end %}"#)?;
//! assert_eq!(template.render(&mut Vec::new()), "Soon 7.");
//! # Ok::<(), derivant::Error>(())
//! ```

use derivant::Print;
use expressions::{Variables, is_true};
use languages::json::Value;

derivant::grammar! {
    #![print]
    #![ebnf]

    use expressions::Expr<'src>;

    skip " +";
    token Name = "[a-z_][a-z0-9_]*";
    #[immediate]
    token Text = r"([^{]|\{[^{%])+";

    /// Text with tags in it.
    pub struct Template = parts:Part*;

    /// A piece of text, or a tag with all that it encloses.
    pub enum Part {
        Text = Text,
        Value = "{{" Expr "}}",
        For = "{%" "for" name:Name "in" items:Expr "%}" body:Template "{%" "end" "%}",
        If = "{%" "if" test:Expr "%}" then:Template otherwise:("{%" "else" "%}" Template)? "{%" "end" "%}",
    }
}

impl<'src> Template<'src> {
    /// The text with each tag replaced. A string is written as its source has it, and any other value as JSON.
    pub fn render(&self, variables: &mut Variables<'src>) -> String {
        self.parts
            .iter()
            .map(|part| part.render(variables))
            .collect()
    }
}

impl<'src> Part<'src> {
    fn render(&self, variables: &mut Variables<'src>) -> String {
        match self {
            Self::Text(text) => (*text).to_owned(),
            Self::Value(expr) => match expr.evaluate(variables) {
                Value::Str(text) => text.to_owned(),
                // JSON has no text for an infinite sum.
                value => value.print().unwrap_or_else(|_| "null".to_owned()),
            },
            Self::For { name, items, body } => {
                let mut text = String::new();
                if let Value::Array(items) = items.evaluate(variables) {
                    for item in items {
                        variables.push((name, item));
                        text += &body.render(variables);
                        variables.pop();
                    }
                }
                text
            }
            Self::If {
                test,
                then,
                otherwise,
            } => match is_true(&test.evaluate(variables)) {
                true => then.render(variables),
                false => otherwise
                    .iter()
                    .map(|template| template.render(variables))
                    .collect(),
            },
        }
    }
}
