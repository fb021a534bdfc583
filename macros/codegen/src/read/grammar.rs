//! Reads `grammar!`. After a mistake it goes on with the next declaration or alternative.

use super::declarations::declaration_tokens;
use super::input::{action, name, parse_all, take_through};
use super::items::Reader;
use super::modifiers::Modifiers;
use super::{attributes, cfg, hooks, patterns, rivals, tokens, uses};
use crate::model::*;
use crate::report::Report;
use crate::rust::is_punct;
use proc_macro2::{Ident, Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Expr, Result, Token, Visibility, parse_quote, token};

const PRECEDENCE: &str =
    "an alternative takes a precedence, `#[prefer]`, `#[avoid]`, `#[error]` or `#[reject(\"…\")]`";

const ON_A_RULE: &str = "`#[expected]` goes on a rule or a token";
const ON_AN_ALTERNATIVE: &str = "`#[reject]` goes on an alternative of an `enum` or a `rule`";

pub fn read(tokens: TokenStream, report: &mut Report) -> Model {
    let mut reader = GrammarReader {
        model: Model::new(),
        report,
    };
    let result = (|input: ParseStream<'_>| reader.grammar(input)).parse2(tokens);
    reader.report.ok(result);
    reader.model
}

struct GrammarReader<'a> {
    model: Model,
    report: &'a mut Report,
}

impl GrammarReader<'_> {
    fn grammar(&mut self, input: ParseStream<'_>) -> Result<()> {
        let mut attrs = input.call(Attribute::parse_inner)?;
        let settings = &mut self.model.settings;
        if cfg::is_off(&attrs) {
            return input.parse::<TokenStream>().map(drop);
        }
        attributes::take(&mut attrs, self.report, |word, attr| match word {
            "derive" => {
                settings.derives.extend(attributes::derive_list(attr)?);
                Ok(true)
            }
            "arena" => attributes::arena(settings, attr).map(|()| true),
            "doc" => Ok(true),
            "visit" => {
                settings.visit = Some(attributes::visitor(attr)?);
                Ok(true)
            }
            _ => attributes::setting(settings, word, attr),
        });
        settings.attrs = attrs.into_iter().map(attributes::outer).collect();
        while !input.is_empty() {
            let (tokens, end) = declaration_tokens(input);
            let result = parse_all(tokens, end, |input| self.declaration(input));
            self.report.ok(result);
        }
        Ok(())
    }

    fn declaration(&mut self, input: ParseStream<'_>) -> Result<()> {
        if input.peek(Token![#]) && input.peek2(Token![!]) {
            self.report
                .error(input.span(), "`#![…]` goes at the top of the grammar");
            input.call(Attribute::parse_inner)?;
        }
        if input.parse::<Option<Token![;]>>()?.is_some() || input.is_empty() {
            return Ok(());
        }
        let attrs = input.call(Attribute::parse_outer)?;
        if cfg::is_off(&attrs) {
            return input.parse::<TokenStream>().map(drop);
        }
        let vis: Visibility = input.parse()?;
        let span = input.span();
        let keyword = input
            .call(Ident::parse_any)
            .map(|word| word.to_string())
            .unwrap_or_default();
        let effect = Effect::named(&keyword);
        if effect.is_some() || matches!(&*keyword, "pattern" | "indentation" | "context") {
            attributes::warn_dropped(&attrs, &format!("`{keyword}`"), self.report);
        }
        if let Some(effect) = effect {
            self.model
                .rivals
                .extend(rivals::list(input, effect, self.model.settings.unit)?);
            return input.parse::<Token![;]>().map(drop);
        }
        let kind = match &*keyword {
            "token" => return self.token(attrs, Some(name(input)?), span, input),
            "skip" => return self.token(attrs, None, span, input),
            "pattern" => return patterns::declaration(input, &mut self.model.settings),
            "indentation" => {
                tokens::indentation(&mut self.model, span, input)?;
                return input.parse::<Token![;]>().map(drop);
            }
            "use" => return uses::declaration(attrs, input, &mut self.model, self.report),
            "context" => {
                hooks::context(&mut self.model.settings, input.parse()?, span)?;
                return input.parse::<Token![;]>().map(drop);
            }
            "struct" => RuleKind::Struct,
            "enum" => RuleKind::Enum,
            "rule" => RuleKind::Actions(parse_quote!(())),
            _ => {
                return Err(Error::new(
                    span,
                    "expected `token`, `skip`, `pattern`, `soft`, `fallback`, `glued`, \
                     `reserved`, `indentation`, `context`, `use`, `struct`, `enum` or `rule`",
                ));
            }
        };
        let mut rule = RuleDef {
            attrs,
            vis,
            ..RuleDef::new(name(input)?, kind)
        };
        rule.expected = attributes::take_words(&mut rule.attrs, "expected", self.report);
        if keyword == "rule" {
            attributes::take(&mut rule.attrs, self.report, |word, attr| {
                attributes::printer(&mut rule.print, word, attr)
            });
        } else {
            rule.from_str = attributes::take_from_str(&mut rule.attrs);
        }
        attributes::warn_of_words(&rule.attrs, "reject", ON_AN_ALTERNATIVE, self.report);
        let result = self.rule(&mut rule, input);
        if result.is_err() {
            rule.alternatives
                .push(Alternative::broken(rule.name.span()));
        }
        if keyword == "rule" && !rule.params.is_empty() {
            let place = "a `rule` with parameters, which makes no type";
            attributes::warn_dropped(&rule.attrs, place, self.report);
        }
        self.model.rules.push(rule);
        result
    }

    fn token(
        &mut self,
        mut attrs: Vec<Attribute>,
        name: Option<Ident>,
        span: Span,
        input: ParseStream<'_>,
    ) -> Result<()> {
        let span = name.as_ref().map_or(span, Ident::span);
        let mut token = TokenDef::new(name, span, Matcher::Broken);
        if token.name.is_some() {
            token.expected = attributes::take_words(&mut attrs, "expected", self.report);
            attributes::take(&mut attrs, self.report, |word, attr| {
                Ok(attributes::printer(&mut token.print, word, attr)?
                    || attributes::of_token(&mut token, &self.model.settings, word, attr)?)
            });
        }
        attributes::refuse(
            &attrs,
            "a `token` takes `#[unreserved]`, `#[immediate]`, `#[not_before]`, `#[print]` and \
             `#[expected(\"…\")]`",
            self.report,
        );
        token.attrs = attrs;
        let result = self.token_body(&mut token, input);
        self.model.tokens.push(token);
        result
    }

    fn token_body(&mut self, token: &mut TokenDef, input: ParseStream<'_>) -> Result<()> {
        if token.name.is_some() {
            if input.parse::<Option<Token![:]>>()?.is_some() {
                token.value = Some(Conversion {
                    ty: input.parse()?,
                    function: None,
                });
            }
            input.parse::<Token![=]>()?;
        }
        tokens::body(token, &self.model.settings, input)?;
        input.parse::<Token![;]>().map(drop)
    }

    fn rule(&mut self, rule: &mut RuleDef, input: ParseStream<'_>) -> Result<()> {
        if input.parse::<Option<Token![<]>>()?.is_some() {
            while rule.params.is_empty() || input.parse::<Option<Token![,]>>()?.is_some() {
                if input.peek(syn::Lifetime) {
                    return Err(
                        input.error("`'src` is added where it is needed; remove the lifetime")
                    );
                }
                rule.params.push(name(input)?);
            }
            input.parse::<Token![>]>()?;
        }
        match &mut rule.kind {
            RuleKind::Struct => {
                input.parse::<Token![=]>()?;
                let items = self.items().sequence(input)?;
                let mut alternative = Alternative::new(rule.name.span(), items, Build::Construct);
                attributes::take(&mut rule.attrs, self.report, |word, attr| {
                    attributes::of_alternative(&mut alternative, word, attr)
                });
                rule.alternatives.push(alternative);
                end::<Token![;]>(
                    input,
                    "a struct has one alternative; use an enum, or a group: `(A | B)`",
                )
            }
            RuleKind::Actions(ty) => {
                if input.parse::<Option<Token![->]>>()?.is_some() {
                    *ty = input.parse()?;
                }
                self.alternatives(rule, input, Self::action_alternative)
            }
            _ => {
                if input.parse::<Option<Token![->]>>()?.is_some() {
                    rule.kind = RuleKind::Part(input.parse()?);
                    if let Some(span) = rule.from_str.take() {
                        self.report.error(
                            span,
                            "a part is no type of its own; put `#[from_str]` on the whole enum",
                        );
                    }
                }
                self.alternatives(rule, input, Self::variant)
            }
        }
    }

    fn alternatives(
        &mut self,
        rule: &mut RuleDef,
        input: ParseStream<'_>,
        read: fn(&mut Self, ParseStream<'_>) -> Result<Alternative>,
    ) -> Result<()> {
        if !input.peek(token::Brace) {
            return Err(input.error(match rule.kind {
                RuleKind::Actions(_) => {
                    "expected alternatives in braces: `rule Name -> Type { x:Item => x, … }`"
                }
                _ => "expected variants in braces: `enum Name { One = items, Other = items }`",
            }));
        }
        let content;
        syn::braced!(content in input);
        while !content.is_empty() {
            let ahead = content.fork();
            let span = content.span();
            let result = ahead.call(Attribute::parse_outer).and_then(|mut attrs| {
                let alternative = match attributes::take_words(&mut attrs, "reject", self.report) {
                    Some(message) => self.rejected(&ahead, message)?,
                    None => read(self, &ahead)
                        .map_err(|error| without_message(&attrs).unwrap_or(error))?,
                };
                Ok((attrs, alternative))
            });
            let Some((mut attrs, mut alternative)) = self.report.ok(result) else {
                // The next comma after the mistake ends the alternative.
                content.advance_to(&ahead);
                take_through(&content, |token| is_punct(Some(token), ','));
                rule.alternatives.push(Alternative::broken(span));
                continue;
            };
            content.advance_to(&ahead);
            if cfg::is_off(&attrs) {
                continue;
            }
            attributes::take(&mut attrs, self.report, |word, attr| {
                attributes::of_alternative(&mut alternative, word, attr)
            });
            // In a `rule`, nothing stands between these attributes and those of the first item.
            if let (RuleKind::Actions(_), Some(first)) = (&rule.kind, alternative.items.first_mut())
            {
                let modifiers = Modifiers::take(&mut attrs);
                self.report
                    .ok(modifiers.and_then(|all| all.apply(&mut first.term)));
            }
            match alternative.name {
                None => attributes::refuse(&attrs, PRECEDENCE, self.report),
                Some(_) => attributes::warn_of_words(&attrs, "expected", ON_A_RULE, self.report),
            }
            alternative.attrs = attrs;
            rule.alternatives.push(alternative);
        }
        Ok(())
    }

    fn variant(&mut self, input: ParseStream<'_>) -> Result<Alternative> {
        let span = input.span();
        let name = if input
            .parse::<Option<Token![_]>>()
            .is_ok_and(|found| found.is_some())
        {
            None
        } else if input.peek(Ident::peek_any) && input.peek2(Token![=]) {
            Some(name(input)?)
        } else {
            return Err(input.error(
                "expected a variant, as `Name = items,` or `#[error] Name = @,`; \
                 to make none and hand a value on, write `_ = items,`",
            ));
        };
        input.parse::<Token![=]>()?;
        let items = self.items().sequence(input)?;
        if !input.is_empty() {
            end::<Token![,]>(
                input,
                "give each alternative a variant of its own, or use a group: `(A | B)`",
            )?;
        }
        let build = if name.is_some() {
            Build::Construct
        } else {
            Build::HandOn
        };
        Ok(Alternative {
            name,
            ..Alternative::new(span, items, build)
        })
    }

    /// The items after `#[reject]`.
    fn rejected(&mut self, input: ParseStream<'_>, message: String) -> Result<Alternative> {
        let span = input.span();
        if input.peek(Token![_]) && input.peek2(Token![=]) {
            input.parse::<Token![_]>()?;
            input.parse::<Token![=]>()?;
        } else if input.peek(Ident::peek_any) && input.peek2(Token![=]) && !input.peek2(Token![=>])
        {
            return Err(
                input.error("a rejected alternative makes no variant; write only its items")
            );
        }
        let items = self.items().sequence(input)?;
        if input.peek(Token![=>]) {
            return Err(input.error("a rejected alternative has no action; remove this one"));
        }
        if !input.is_empty() {
            end::<Token![,]>(
                input,
                "reject each alternative by itself, or use a group: `(A | B)`",
            )?;
        }
        Ok(Alternative::new(span, items, Build::Reject(message)))
    }

    fn action_alternative(&mut self, input: ParseStream<'_>) -> Result<Alternative> {
        let span = input.span();
        let items = self.items().sequence(input)?;
        let build = if input.peek(Token![=>]) {
            Build::Action(action(input)?)
        } else {
            Build::HandOn
        };
        // As in a `match`, a block needs no comma.
        let block = match &build {
            Build::Action(action) => {
                matches!(*action.code, Expr::Block(_) | Expr::If(_) | Expr::Match(_))
            }
            _ => false,
        };
        if input.peek(Token![,]) || !(block || input.is_empty()) {
            end::<Token![,]>(input, "alternatives are separated by `,`")?;
        }
        Ok(Alternative::new(span, items, build))
    }

    fn items(&self) -> Reader {
        Reader::new(self.model.settings.unit, false)
    }
}

/// The error for a `#[reject]` that has not been read, before what is no variant.
fn without_message(attrs: &[Attribute]) -> Option<Error> {
    let attr = attrs
        .iter()
        .find(|attr| attributes::word(attr) == "reject")?;
    let message = "`reject` takes the message for this mistake: `#[reject(\"…\")]`";
    Some(Error::new_spanned(attr.path(), message))
}

/// Reads what ends an alternative. `bar` explains why that is not `|`.
fn end<T: syn::parse::Parse>(input: ParseStream<'_>, bar: &str) -> Result<()> {
    if input.peek(Token![|]) {
        return Err(input.error(bar));
    }
    if input.peek(Token![=>]) {
        return Err(
            input.error("only a `rule` has actions; a struct or a variant is built from its items")
        );
    }
    input.parse::<T>().map(drop)
}
