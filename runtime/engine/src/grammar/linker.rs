//! Joins a grammar and all that it uses into one.
//!
//! Each grammar's tokens, rules and productions are appended in turn, with their numbers moved. So the root
//! keeps its own numbers. Each seam then gets the rule that it stands for. What the macros check of one
//! grammar is checked again of the whole, since the engine relies on it.

use super::faults::{self, Fault};
use super::hooks::{Extent, Hook, HookCode};
use super::link::{Link, LinkFault, Member, Shortcut, Source, UseId};
use super::{
    Atom, Grammar, GrammarId, Indentation, MAX_PRODUCTIONS, Production, ProductionId, Rule, RuleId,
    Symbol, Token, TokenClass, TokenId, Values,
};
use crate::pattern::Pattern;
use std::sync::Arc;

/// A grammar as its macro wrote it, and its place among the others.
pub struct Unlinked {
    pub grammar: Grammar,
    /// See [`Member::identity`].
    pub identity: usize,
    /// The rule for each of its [`uses`](Grammar::uses).
    pub uses: Vec<(GrammarId, RuleId)>,
    /// The rule for each parameter of a generic type.
    pub arguments: Vec<(GrammarId, RuleId)>,
}

/// The first of `all` is the root.
pub fn link(all: &[Unlinked]) -> Grammar {
    let mut linker = Linker {
        whole: Grammar::new(all[0].grammar.unit, false),
        link: Link {
            members: Vec::new(),
            sources: Vec::new(),
            shortcuts: Vec::new(),
            fault: None,
        },
    };
    for at in 0..all.len() {
        linker.append(all, GrammarId(at as u32));
    }
    linker.join_seams(all);
    linker.add_shortcuts(all);
    linker.append_error_variants(all);
    linker.link.fault = linker.check(all);

    let Linker { mut whole, link } = linker;
    if link.fault.is_some() {
        whole.productions.clear();
    }
    whole.link = Some(Arc::new(link));
    // A token of another grammar may be the text that `!X` looks at, or a piece of a soft token.
    whole.find_overlaps();
    whole
}

struct Linker {
    whole: Grammar,
    link: Link,
}

/// What is added to the numbers of one grammar.
#[derive(Clone, Copy)]
struct Offsets {
    tokens: u32,
    rules: u32,
    guards: u32,
    effects: u32,
}

impl Linker {
    fn append(&mut self, all: &[Unlinked], owner: GrammarId) {
        let Unlinked {
            grammar,
            identity,
            uses,
            ..
        } = &all[owner.index()];
        let whole = &mut self.whole;
        let code = whole.hook_code.as_ref();
        let offsets = Offsets {
            // All share the end of the input.
            tokens: whole.tokens.len() as u32 - 1,
            rules: whole.rules.len() as u32,
            guards: code.map_or(0, |code| code.guards.len() as u32),
            effects: code.map_or(0, |code| code.effects.len() as u32),
        };
        let alike = all[..owner.index()]
            .iter()
            .position(|other| skip_alike(&other.grammar, grammar));
        let first_production = whole.productions.len() as u32;
        let first_stack = self.link.members.last().map_or(0, |last| last.stacks.end);
        let member = Member {
            identity: *identity,
            uses: uses.iter().map(|used| used.0).collect(),
            gap: alike.map_or(owner, |at| GrammarId(at as u32)),
            first_rule: RuleId(offsets.rules),
            productions: first_production..first_production + grammar.productions.len() as u32,
            invalid: 0..0,
            stacks: first_stack..first_stack + stack_count(grammar),
        };

        whole
            .tokens
            .extend(grammar.tokens[1..].iter().map(|token| Token {
                owner,
                gap: member.gap,
                lookalikes: Vec::new(),
                ..token.clone()
            }));
        whole.rules.extend(
            (0..)
                .map(RuleId)
                .zip(&grammar.rules)
                .map(|(id, rule)| Rule {
                    owner,
                    name: name(all, owner, id).into(),
                    ..rule.clone()
                }),
        );
        whole.productions.extend(
            grammar
                .productions
                .iter()
                .map(|own| offsets.production(own)),
        );
        let sources = (0..grammar.productions.len() as u32).map(ProductionId);
        self.link.sources.extend(sources.map(|production| Source {
            owner,
            production,
            seam: None,
        }));

        whole.spans |= grammar.spans;
        let indentation = grammar
            .indentation
            .as_ref()
            .map(|rules| offsets.indentation(rules));
        whole.indentation = whole.indentation.take().or(indentation);
        whole.hook_code = HookCode::joined(whole.hook_code.take(), grammar.hook_code.clone());
        whole.building.reads.extend(&grammar.building.reads);
        whole
            .building
            .values
            .extend(grammar.building.values.iter().map(|&values| match values {
                Values::Text => values,
                Values::One(stack) => Values::One(first_stack + stack),
                Values::Items(stack) => Values::Items(first_stack + stack),
            }));
        self.link.members.push(member);
    }

    fn join_seams(&mut self, all: &[Unlinked]) {
        let Link {
            members, sources, ..
        } = &mut self.link;
        for (unlinked, member) in all.iter().zip(&*members) {
            let by_rule = unlinked.grammar.productions_by_rule();
            for (slot, (helper, &(owner, rule))) in
                (0..).zip(unlinked.grammar.uses.iter().zip(&unlinked.uses))
            {
                let used = RuleId(members[owner.index()].first_rule.0 + rule.0);
                let seam = member.productions.start as usize + by_rule[helper.index()][0];
                self.whole.productions[seam].symbols = vec![Symbol::One(Atom::Rule(used))];
                self.whole.uses.push(self.whole.productions[seam].rule);
                sources[seam].seam = Some(UseId(slot));
            }
        }
    }

    /// A shortcut builds its value at once, so the grammar must say who that is for. Hooks would miss its tokens.
    fn add_shortcuts(&mut self, all: &[Unlinked]) {
        let Self { whole, link } = self;
        if !link.is_tree() || whole.has_hooks() {
            return;
        }
        for seam in 0..link.sources.len() {
            let source = link.sources[seam];
            let Some(used) = source.seam else { continue };
            let (owner, rule) = all[source.owner.index()].uses[used.index()];
            let mut closed = all[owner.index()]
                .grammar
                .lexer
                .iter()
                .flat_map(|lexer| lexer.closed);
            let Some(closed) = closed.find(|closed| closed.rule == rule) else {
                continue;
            };

            let before: usize = all[..owner.index()]
                .iter()
                .map(|other| other.grammar.tokens.len() - 1)
                .sum();
            let openers = closed
                .openers
                .iter()
                .map(|own| TokenId(before as u32 + own))
                .collect();
            let marker = TokenId(whole.tokens.len() as u32);
            link.shortcuts.push(Shortcut {
                marker,
                openers,
                owner,
                rule,
            });
            whole.tokens.push(Token {
                rejection: Some("".into()),
                owner: source.owner,
                gap: link.members[source.owner.index()].gap,
                ..Token::new("", TokenClass::Unreserved, Pattern::class(""))
            });
            let symbols = vec![Symbol::One(Atom::Token(marker))];
            whole.productions.push(Production {
                symbols,
                ..whole.productions[seam].clone()
            });
            whole.building.reads.push(whole.building.reads[seam]);
            link.sources.push(source);
        }
    }

    /// Their reductions are numbered after all the productions.
    fn append_error_variants(&mut self, all: &[Unlinked]) {
        let Link {
            members, sources, ..
        } = &mut self.link;
        let building = &mut self.whole.building;
        for (owner, (unlinked, member)) in (0..).map(GrammarId).zip(all.iter().zip(members)) {
            let own = &unlinked.grammar.building;
            member.invalid = sources.len() as u32..(sources.len() + own.invalid.len()) as u32;
            for &(stack, production) in &own.invalid {
                building
                    .invalid
                    .push((member.stacks.start + stack, member.linked(production)));
                sources.push(Source {
                    owner,
                    production,
                    seam: None,
                });
            }
            building
                .invalid_names
                .extend(own.invalid_names.iter().cloned());
        }
    }

    fn check(&mut self, all: &[Unlinked]) -> Option<LinkFault> {
        let whole = &mut self.whole;
        let first_rule = |at: usize| {
            whole.rules[self.link.members[at].first_rule.index()]
                .name
                .clone()
        };
        if self.link.sources.len() > MAX_PRODUCTIONS {
            let message = format!(
                "with the grammars that it uses, it has more than {MAX_PRODUCTIONS} alternatives, groups included"
            );
            return Some(LinkFault {
                rule: first_rule(0),
                message,
            });
        }
        let mut indented = (0..all.len()).filter(|&at| all[at].grammar.indentation.is_some());
        if let (Some(first), Some(second)) = (indented.next(), indented.next()) {
            let message = format!(
                "its grammar has `indentation`, and so has that of `{}`; a text can have only one",
                first_rule(first)
            );
            return Some(LinkFault {
                rule: first_rule(second),
                message,
            });
        }

        let first = |faults: Vec<Fault>| faults.into_iter().next();
        let fault = first(faults::of_rules(whole))
            .or_else(|| first(faults::of_hooks(whole)))
            .or_else(|| first(faults::hand_down_precedence(whole, |_, _| {})))
            .or_else(|| first(faults::of_operators(whole)))
            .or_else(|| first(faults::of_operands(whole)))?;
        Some(LinkFault {
            rule: whole.rules[fault.rule(whole).index()].name.clone(),
            message: fault.message,
        })
    }
}

impl Offsets {
    fn token(self, token: TokenId) -> TokenId {
        TokenId(token.0 + self.tokens)
    }

    fn production(self, own: &Production) -> Production {
        let rule = |rule: RuleId| RuleId(rule.0 + self.rules);
        let atom = |atom| match atom {
            Atom::Token(token) => Atom::Token(self.token(token)),
            Atom::Rule(inner) => Atom::Rule(rule(inner)),
        };
        let symbols = own.symbols.iter().map(|&symbol| match symbol {
            Symbol::One(inner) => Symbol::One(atom(inner)),
            Symbol::Optional(inner) => Symbol::Optional(atom(inner)),
            Symbol::Not(token) => Symbol::Not(self.token(token)),
        });
        Production {
            rule: rule(own.rule),
            name: own.name.clone(),
            symbols: symbols.collect(),
            hooks: own.hooks.iter().map(|&hook| self.hook(hook)).collect(),
            ..*own
        }
    }

    fn hook(self, mut hook: Hook) -> Hook {
        match &mut hook {
            Hook::Guard(guard, _) => guard.0 += self.guards,
            Hook::Effect(effect, _) => effect.0 += self.effects,
            Hook::Mark => {}
        }
        if let Hook::Guard(_, Extent::Token(token)) | Hook::Effect(_, Extent::Token(token)) =
            &mut hook
        {
            *token = self.token(*token);
        }
        hook
    }

    fn indentation(self, own: &Indentation) -> Indentation {
        let brackets = own
            .brackets
            .iter()
            .map(|&(open, close)| (self.token(open), self.token(close)));
        Indentation {
            newline: self.token(own.newline),
            indent: self.token(own.indent),
            dedent: self.token(own.dedent),
            brackets: brackets.collect(),
        }
    }
}

/// A rule's name, with the arguments of a generic type.
fn name(all: &[Unlinked], owner: GrammarId, id: RuleId) -> String {
    let Unlinked {
        grammar, arguments, ..
    } = &all[owner.index()];
    let rule = &grammar.rules[id.index()];
    if rule.helper || arguments.is_empty() {
        return rule.name.to_string();
    }
    let arguments: Vec<String> = arguments
        .iter()
        .map(|&(owner, id)| name(all, owner, id))
        .collect();
    format!("{}<{}>", rule.name, arguments.join(", "))
}

/// Whether the two are sure to skip the same text.
fn skip_alike(one: &Grammar, other: &Grammar) -> bool {
    fn skips(grammar: &Grammar) -> Option<Vec<&Pattern>> {
        let skips = grammar
            .tokens
            .iter()
            .filter(|token| token.class == TokenClass::Skip);
        let patterns = skips.map(|skip| skip.scanner.is_none().then_some(&skip.pattern));
        patterns
            .collect::<Option<_>>()
            .filter(|_| grammar.indentation.is_none())
    }
    skips(one).is_some_and(|own| Some(own) == skips(other))
}

fn stack_count(grammar: &Grammar) -> u32 {
    let of_rules = grammar
        .building
        .values
        .iter()
        .filter_map(|values| match *values {
            Values::Text => None,
            Values::One(stack) | Values::Items(stack) => Some(stack),
        });
    let of_variants = grammar.building.invalid.iter().map(|variant| variant.0);
    of_rules.chain(of_variants).max().map_or(0, |last| last + 1)
}
