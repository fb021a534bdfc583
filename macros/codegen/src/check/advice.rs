//! Says how to settle an ambiguity without losing a sentence.
//!
//! A [`Mend`] ranks readings, so it loses nothing, and it has been tried on the readings of the text.
//! Precedence, `!X` and `#[above]` make a faster parser, but can rule out more than one reading. They are
//! offered for the shapes of grammar in which they do not.

use super::wording::Wording;
use crate::lower::{Lowered, RuleRole};
use derivant_engine::check::ambiguity::Witness;
use derivant_engine::check::ambiguity::mend::{Contest, Mend};
use derivant_engine::grammar::analysis::Edge;
use derivant_engine::grammar::{
    Atom, Grammar, Operands, Production, ProductionId, RuleId, Symbol, TokenId,
};
use proc_macro2::Span;

pub struct Advice {
    pub change: Change,
    /// What to change.
    pub span: Span,
    pub help: String,
}

/// What the advice changes. Two ambiguities with the same change have one cause.
#[derive(PartialEq)]
pub enum Change {
    Mend(Mend),
    Alternative(ProductionId),
    /// The precedences of a rule, or whatever else the user finds to change in it.
    Rule(RuleId),
}

pub struct Adviser<'a> {
    pub lowered: &'a Lowered,
    pub wording: Wording<'a>,
}

/// The alternative at the top of one reading.
struct Top<'g> {
    id: ProductionId,
    production: &'g Production,
}

impl Adviser<'_> {
    /// Tries the causes that can be recognised, from the most specific.
    pub fn advise(&self, witness: &Witness, contest: &Contest<'_>) -> Advice {
        let (grammar, rule) = (&self.lowered.grammar, witness.divergence.rule);
        let top = |id: ProductionId| Top {
            id,
            production: &grammar.productions[id.index()],
        };
        let tops: Vec<Top<'_>> = witness
            .divergence
            .productions
            .into_iter()
            .flatten()
            .map(top)
            .collect();
        let is_written = |id| self.is_written(id);
        if let Some(mend) = contest.by_choice(&is_written) {
            return self.describe(mend, witness);
        }
        let operands = Operands::new(grammar);
        self.dangling_part(&tops)
            .or_else(|| self.missing_precedence(&operands, &tops))
            .or_else(|| self.loose_inner_operand(&operands, &tops))
            .or_else(|| Some(self.describe(contest.by_greed(&is_written)?, witness)))
            .unwrap_or_else(|| Advice {
                change: Change::Rule(rule),
                span: self.lowered.rules[rule.index()].span,
                help: "give the part that only one reading has a rule of its own, and \
                       mark its alternative with `#[prefer]` or `#[avoid]`"
                    .into(),
            })
    }

    /// Whether the user has written this production, and it stands for no other.
    fn is_written(&self, id: ProductionId) -> bool {
        let rule = self.lowered.grammar.productions[id.index()].rule;
        let role = self.lowered.rules[rule.index()].kind;
        let instances = self.lowered.rules.iter().filter(|other| other.kind == role);
        matches!(role, RuleRole::Declared(_)) && instances.count() == 1
    }

    fn describe(&self, mend: Mend, witness: &Witness) -> Advice {
        let name = |id: ProductionId| &self.lowered.grammar.productions[id.index()].name;
        let (span, help) = match mend {
            Mend::Fallback(token) => {
                let token = self.wording.token(token);
                let declaration = self
                    .wording
                    .declaration("fallback", std::slice::from_ref(&token));
                let help = format!(
                    "to choose the first reading wherever both fit, declare \
                     {token} with `{declaration}` and not as `soft`"
                );
                (
                    self.lowered.rules[witness.divergence.rule.index()].span,
                    help,
                )
            }
            Mend::Avoid(id) => {
                let help = format!(
                    "mark `{}` with `#[avoid]` to choose the first \
                     reading, or with `#[prefer]` for the second",
                    name(id)
                );
                (self.lowered.origins[id.index()].span, help)
            }
            Mend::Greedy {
                production,
                symbols,
                ref tokens,
            } => {
                let tokens: Vec<String> = tokens
                    .iter()
                    .map(|at| self.wording.token(TokenId(at as u32)))
                    .collect();
                let forbidden = match &tokens[..] {
                    [only] => only.clone(),
                    several => format!("({})", several.join(" | ")),
                };
                let (origin, name) = (&self.lowered.origins[production.index()], name(production));
                let (span, change) = match symbols.checked_sub(1) {
                    Some(last) => (
                        origin.symbols[last],
                        format!(
                            "for the first reading, let this item of `{name}` take all that it can: put `Longest` after it"
                        ),
                    ),
                    None => (
                        origin.span,
                        format!(
                            "for the first reading, match nothing only where nothing else fits: make `{name}` match `Longest`"
                        ),
                    ),
                };
                let help = format!(
                    "{change}, and add `rule Longest {{ #[prefer] !{forbidden}, () }}`\n\
                     help: the `!…` alone, in place of `Longest`, is faster, but refuses any text in which such a token comes next"
                );
                (span, help)
            }
        };
        Advice {
            change: Change::Mend(mend),
            span,
            help,
        }
    }

    fn change_alternative(&self, id: ProductionId, help: String) -> Advice {
        Advice {
            change: Change::Alternative(id),
            span: self.lowered.origins[id.index()].span,
            help,
        }
    }

    /// `if a if b c else d`: a part that can belong to the inner alternative or to the outer.
    fn dangling_part(&self, tops: &[Top<'_>]) -> Option<Advice> {
        let mut pairs = tops
            .iter()
            .flat_map(|short| tops.iter().map(move |long| (short, long)));
        let (short, long, token) = pairs.find_map(|(short, long)| {
            let token = dangling_token(&self.lowered.grammar, short.production, long.id)?;
            Some((short, long, self.wording.token(token)))
        })?;
        let (short_name, long_name) = (&short.production.name, &long.production.name);
        let help = if short.id == long.id {
            format!(
                "to give {token} to the nearest `{short_name}`, split it in two, \
                 and end the one without that part with `!{token}`"
            )
        } else {
            format!(
                "to give {token} to the nearest `{long_name}`, end `{short_name}` with `!{token}`"
            )
        };
        Some(self.change_alternative(short.id, help))
    }

    /// `a + b + c`: both readings have an operator on top, and one of those has no precedence.
    fn missing_precedence(&self, operands: &Operands<'_>, tops: &[Top<'_>]) -> Option<Advice> {
        let attributes = |production| fitting_attributes(operands, production);
        let all: Vec<_> = tops
            .iter()
            .map(|top| attributes(top.production))
            .collect::<Option<_>>()?;
        // Precedence decides between an operator's right operand and the left one of the next.
        if all.iter().all(|&one| one == POSTFIX) || all.iter().all(|&one| one == PREFIX) {
            return None;
        }
        let top = tops.iter().find(|top| top.production.operator.is_none())?;
        let (name, rule) = (&top.production.name, top.production.rule);
        let mut help = format!(
            "give `{name}` a precedence: {}; a higher level binds tighter",
            attributes(top.production)?
        );
        let others = self.lowered.grammar.productions.iter().filter(|other| {
            let lacks_one = other.operator.is_none() && attributes(other).is_some();
            other.rule == rule && other.name != *name && lacks_one
        });
        let others: Vec<String> = others.map(|other| format!("`{}`", other.name)).collect();
        if !others.is_empty() {
            help += &format!("\nhelp: do the same for {}", others.join(", "));
        }
        Some(Advice {
            change: Change::Rule(rule),
            ..self.change_alternative(top.id, help)
        })
    }

    /// SQL's `a between b and c and d`: the token that ends an inner operand is an operator itself.
    fn loose_inner_operand(&self, operands: &Operands<'_>, tops: &[Top<'_>]) -> Option<Advice> {
        let grammar = &self.lowered.grammar;
        for top in tops.iter().filter(|top| top.production.operator.is_some()) {
            for pair in top.production.symbols.windows(2).skip(1) {
                let [
                    Symbol::One(Atom::Rule(operand)),
                    Symbol::One(Atom::Token(sign)),
                ] = *pair
                else {
                    continue;
                };
                let operators = grammar
                    .productions
                    .iter()
                    .filter(|other| operands.left(other) == Some(operand));
                let mut with_that_sign = operators.clone().filter(|other| {
                    other
                        .symbols
                        .get(1)
                        .is_some_and(|&second| is_just(grammar, second, sign))
                });
                let Some((_, level)) = with_that_sign.find_map(|other| other.operator) else {
                    continue;
                };
                let (operand, sign) = (
                    &grammar.rules[operand.index()].name,
                    self.wording.token(sign),
                );
                let mut help = format!(
                    "the operand before {sign} can hold any operator, {sign} too; to allow \
                     only tighter ones, write `#[above({level})] {operand}` there"
                );
                let levels = operators.filter_map(|other| other.operator);
                if levels.filter(|&(_, other)| other <= level).count() > 1 {
                    help += &format!(
                        "\nhelp: that also refuses the other operators up to level {level} there; to keep \
                         them, and settle only the texts that have none, write `(Tight | {operand})` and add `rule Tight -> {operand} {{ #[prefer] \
                         #[above({level})] {operand} }}`"
                    );
                }
                return Some(self.change_alternative(top.id, help));
            }
        }
        None
    }
}

const PREFIX: &str = "`#[prefix(1)]`";
const POSTFIX: &str = "`#[postfix(1)]`";

/// The precedences that a production of this shape can have. `None` if it is no operator.
fn fitting_attributes(operands: &Operands<'_>, production: &Production) -> Option<&'static str> {
    // A production that only wraps a rule has no sign.
    if production.symbols.len() <= 1 {
        return None;
    }
    let starts_with_operand = operands.left(production).is_some();
    let right = operands.right(production, usize::from(starts_with_operand));
    let ends_with_operand = !right.is_empty();
    match (starts_with_operand, ends_with_operand) {
        (true, true) => Some("`#[left(1)]` or `#[right(1)]`"),
        (true, false) => Some(POSTFIX),
        (false, true) => Some(PREFIX),
        (false, false) => None,
    }
}

/// Whether a symbol is this token, or a rule that has it as an alternative.
fn is_just(grammar: &Grammar, symbol: Symbol, token: TokenId) -> bool {
    let sign = Symbol::One(Atom::Token(token));
    let spells_it = |other: &Production| {
        symbol == Symbol::One(Atom::Rule(other.rule)) && other.symbols == [sign]
    };
    symbol == sign || grammar.productions.iter().any(spells_it)
}

/// The token that `long` has after all of `short`, where `short` ends in a rule: a dangling else.
///
/// Nothing else may put the token after `short`, since forbidding it there would lose that use.
fn dangling_token(grammar: &Grammar, short: &Production, long_id: ProductionId) -> Option<TokenId> {
    let stem: Vec<Symbol> = short.present(0).collect();
    let tail = grammar.productions[long_id.index()]
        .symbols
        .strip_prefix(&stem[..])?;
    let (Symbol::One(Atom::Token(_)), Symbol::One(Atom::Rule(_))) = (stem.first()?, stem.last()?)
    else {
        return None;
    };
    let nullable = grammar.nullable();
    let first_of_rules = grammar.edge_tokens(&nullable, Edge::First);
    let first = Edge::First.tokens(tail, &nullable, &first_of_rules);
    let token = TokenId(first.iter().next()? as u32);
    let mut without_tail = grammar.clone();
    without_tail.productions[long_id.index()].symbols = stem;
    let followers = without_tail.rule_followers();
    (!followers[short.rule.index()].contains(token.index())).then_some(token)
}
