//! Warns of a sentence that the choice of a token makes impossible to parse, and says how to fix
//! it.

use super::wording::Wording;
use crate::lower::Lowered;
use crate::model::{Matcher, Model};
use crate::report::Report;
use derivant_engine::check::lookahead::{ShutOut, find_shut_out};
use derivant_engine::check::loss::{Cause as LossCause, Declaration, Loss, find_losses};
use derivant_engine::grammar::{Atom, TokenId};
use derivant_engine::memo::Language;
use derivant_engine::support::text::quote;
use proc_macro2::Span;

/// The search's steps, of the same size as those of the search for ambiguity.
const BUDGET: usize = 30_000;

/// Returns the tokens that are cut off.
pub fn check(
    model: &Model,
    lowered: &Lowered,
    language: &Language,
    report: &mut Report,
) -> Vec<TokenId> {
    // Another lexer makes its own choices.
    if lowered.grammar.foreign {
        return Vec::new();
    }
    let entries = lowered.entry_rules();
    let losses = find_losses(language, &entries, BUDGET);

    let wording = Wording::new(model, lowered);
    let is_allowed = wording.is_allowed();
    for loss in losses.iter().filter(|_| !is_allowed) {
        let message = format!("{}\nhelp: {}", wording.problem(loss), wording.help(loss));
        report.warning(first_use(lowered, loss.token), "LOST_SENTENCE", message);
    }
    for found in find_shut_out(&lowered.grammar)
        .iter()
        .filter(|_| !is_allowed)
    {
        let span = lowered.origins[found.production].symbols[found.symbol];
        report.warning(span, "LOST_SENTENCE", wording.shut_out(found));
    }
    losses.iter().map(|loss| loss.token).collect()
}

fn first_use(lowered: &Lowered, token: TokenId) -> Span {
    let productions = lowered.grammar.productions.iter().zip(&lowered.origins);
    let mut symbols = productions.flat_map(|(p, origin)| p.symbols.iter().zip(&origin.symbols));
    let found = symbols.find(|(symbol, _)| symbol.atom() == Some(Atom::Token(token)));
    found.map_or(Span::call_site(), |(_, &span)| span)
}

impl Wording<'_> {
    fn problem(&self, loss: &Loss) -> String {
        let rule = &self.lowered.grammar.rules[loss.entry.index()].name;
        let text = quoted(&loss.text);
        let part = quoted(&loss.text[loss.span.range()]);
        let token = self.token(loss.token);
        let reason = match loss.cause {
            // A derive names each token after its field, so two can have one name.
            LossCause::Tie(winner) if self.token(winner) == token => {
                format!("{part} is read as the earlier field named `{token}`, and not as this one")
            }
            LossCause::Tie(winner) => {
                format!(
                    "{part} is read as `{}`, and not as `{token}`",
                    self.token(winner)
                )
            }
            LossCause::Longer(winner, span) => format!(
                "{} is read as one `{}`, which cuts off `{token}`",
                quoted(&loss.text[span.range()]),
                self.token(winner)
            ),
            LossCause::Skipped(_) => format!("`skip` takes in the {part} that should be `{token}`"),
            LossCause::Boundary => {
                format!("`{token}` is a keyword, and does not match at the start of a longer word")
            }
        };
        format!("`{rule}` loses the sentence {text}: {reason}")
    }

    fn shut_out(&self, found: &ShutOut) -> String {
        let [forbidden, literal] = [found.forbidden, found.literal].map(|id| self.token(id));
        format!(
            "`{literal}` can never come after this `!{forbidden}`: it is soft, so its text can be read as `{forbidden}`\n\
             help: remove the `!{forbidden}`, and settle any ambiguity with `#[prefer]` or `#[avoid]`"
        )
    }

    fn help(&self, loss: &Loss) -> String {
        let with = |wanted: Declaration| -> Vec<String> {
            let declared = loss
                .remedy
                .iter()
                .filter(|(declaration, _)| *declaration == wanted);
            declared.map(|&(_, token)| self.token(token)).collect()
        };
        let fallback = with(Declaration::Fallback);
        let glued = with(Declaration::Glued);
        let mut advice = Vec::new();
        if !glued.is_empty() {
            advice.push(format!(
                "add `{}`, so that it needs no boundary",
                self.declaration("glued", &glued)
            ));
        }
        if !fallback.is_empty() {
            advice.push(format!(
                "add `{}` to read it both ways; with `{}`, a text \
                 that fits both is ambiguous instead",
                self.declaration("fallback", &fallback),
                self.declaration("soft", &fallback)
            ));
        }
        let is_literal = |id: TokenId| self.lowered.grammar.tokens[id.index()].class.is_literal();
        match loss.cause {
            LossCause::Longer(winner, _) if !advice.is_empty() && is_literal(winner) => {
                let [winner, token] = [winner, loss.token].map(|id| self.token(id));
                format!(
                    "{}\nhelp: if this text is meant to be an error, put `!{winner}` in front of the `{token}` that is cut off",
                    advice.join("; and ")
                )
            }
            _ if !advice.is_empty() => advice.join("; and "),
            LossCause::Skipped(skip) => self.narrower_skip(skip, loss),
            LossCause::Tie(winner) | LossCause::Longer(winner, _) => format!(
                "no declaration mends this; keep `{}` and `{}` apart, as with `& !…` in a pattern",
                self.token(winner),
                self.token(loss.token)
            ),
            LossCause::Boundary => "put something between it and the next token".into(),
        }
    }

    fn narrower_skip(&self, skip: TokenId, loss: &Loss) -> String {
        let defs = self.model.tokens.iter().zip(&self.lowered.tokens);
        let source = defs
            .filter(|&(_, &id)| id == skip)
            .find_map(|(def, _)| match &def.matcher {
                Matcher::Pattern(_, source) => Some(source.to_string()),
                _ => None,
            });
        // A skip can do without a tab or a line break, but not without a space or a comment's
        // opening.
        let blank = loss.text[loss.span.range()]
            .first()
            .filter(|byte| b"\t\n\r".contains(byte));
        let (Some(source), Some(blank)) = (source, blank) else {
            return format!(
                "change the `skip` so that it leaves `{}` alone",
                self.token(loss.token)
            );
        };
        let source = if source.contains(" | ") {
            format!("({source})")
        } else {
            source
        };
        // Only white space may stand in front, so that a comment can still have several lines.
        let narrower = format!(r#"{source} & !r"(?s)\s*{}.*""#, blank.escape_ascii());
        format!(
            "keep that out of the `skip`: `{}`",
            self.declaration("skip", &[narrower])
        )
    }
}

fn quoted(text: &[u8]) -> String {
    str::from_utf8(text).map_or_else(|_| format!("b\"{}\"", text.escape_ascii()), quote)
}
