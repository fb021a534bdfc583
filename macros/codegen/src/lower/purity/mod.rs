//! Finds the reductions that the workers of a parallel parse may run.
//!
//! A worker runs a reduction out of order, on another thread, and perhaps for a reading of the text
//! that is then thrown away. So the reduction must be *pure*: it calls no code of the user's, cannot
//! panic, and makes no value of a type that the macro does not know. Every doubt counts as impure.
//!
//! A worker gives a reduction only children that pure reductions have made. So its values hold only
//! standard types and the grammar's own, whatever the declared types would allow.

mod code;
mod slices;

use super::plan::{Lowered, Make, Place, Reduction, Slot, Value};
use crate::model::{Action, Matcher};
use crate::types::{Ty, Types};
use code::{Code, Kind};
use proc_macro2::Ident;

/// `None` if the reduction is impure. Otherwise it is pure if all these types are standard ones, such
/// as numbers and `String`, which only rustc can tell.
pub fn conditions(types: &Types<'_>, lowered: &Lowered, reduction: &Reduction) -> Option<Vec<Ty>> {
    let mut conditions = Vec::new();
    for (leaf, _) in reduction.make.leaves() {
        if let Value::Convert(_, token) = *leaf {
            conditions.extend(of_conversion(types, token)?);
        }
    }
    if let Make::Action {
        action,
        labels,
        params,
        ..
    } = &reduction.make
    {
        let result = &lowered.stacks[reduction.result.stack()?.0];
        let kind = |value| kind_of(value, &reduction.slots, lowered);
        let labels = labels.iter().map(|(name, value)| (name, kind(value)));
        conditions.extend(of_action(types, action, labels.collect(), params, result)?);
    }
    Some(conditions)
}

fn of_conversion(types: &Types<'_>, token: usize) -> Option<Vec<Ty>> {
    let def = &types.infer.model.tokens[token];
    let conversion = def.value.as_ref()?;
    let ty = types.infer.written(&conversion.ty, &[]);
    let Some(action) = &conversion.function else {
        // It calls the type's `FromStr`.
        return Some(vec![ty]);
    };
    let pattern = match &def.matcher {
        Matcher::Pattern(pattern, _) => Some(pattern),
        _ => None,
    };
    let is_pure = !action.fallible && code::is_pure_conversion(types, &action.code, pattern);
    is_pure.then(|| opaque_parts(&ty))
}

fn of_action(
    types: &Types<'_>,
    action: &Action,
    labels: Vec<(&Ident, Kind)>,
    params: &[(Ident, Ty)],
    result: &Ty,
) -> Option<Vec<Ty>> {
    // A derive's own actions only fill fields, but for those that can fail, which call `FromStr`.
    if action.makes_default {
        return None;
    }
    if action.inverse.is_some() {
        return Some(Vec::from_iter(action.fallible.then(|| result.clone())));
    }
    let code = Code {
        types,
        labels,
        params,
        pattern: None,
    };
    (!action.fallible && code.is_pure(&action.code)).then(|| opaque_parts(result))
}

fn opaque_parts(ty: &Ty) -> Vec<Ty> {
    match ty {
        Ty::Opaque(..) => vec![ty.clone()],
        _ => ty.parts().into_iter().flat_map(opaque_parts).collect(),
    }
}

fn kind_of(value: &Value, slots: &[Slot], lowered: &Lowered) -> Kind {
    match *value {
        Value::Slot(at) if slots[at].is_optional() => Kind::Option,
        Value::Slot(at) => match slots[at].place {
            Place::Text => Kind::Text,
            Place::Items(_) => Kind::Vec,
            Place::Stack(stack) => Kind::of(&lowered.stacks[stack.0]),
        },
        Value::OrEmpty(_) => Kind::Vec,
        Value::Text => Kind::Text,
        _ => Kind::Other,
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;

    /// Whether the macro finds no reduction impure, in a grammar with this action.
    fn is_pure(action: &str) -> bool {
        let action: proc_macro2::TokenStream = action.parse().unwrap();
        let code = crate::expand::grammar(quote! {
            token Name = "[a-z]+";
            pub enum Item { Word = "+" Name, Pair = "-" left:Name "," right:Name, Stop = "." }
            pub rule List -> Vec<Item> { all:Item+ ";" name:Name ";" last:Item? => #action }
        });
        let code = code.to_string();
        let purity = code
            .split("fn is_pure")
            .nth(1)
            .expect("the grammar is sound");
        !purity.split("fn heights").next().unwrap().contains("false")
    }

    #[test]
    fn moving_values_into_known_types_is_pure() {
        for action in [
            "all",
            "Vec::new()",
            "vec![Item::Stop, Item::Word(name.trim()), Item::Pair { left: name, right: \"\" }]",
            "{ all.push(Item::Word(name)); all.extend(last); all }",
        ] {
            assert!(is_pure(action), "{action}");
        }
    }

    #[test]
    fn whatever_could_call_the_users_code_or_panic_is_impure() {
        for action in [
            "keep(all)",
            "EMPTY",
            "all.clone()",
            "vec![Item::Stop; 2]",
            "vec![Item::new(name)]",
            "vec![Item::Word(&name[1..])]",
            "vec![Item::Pair { left: name, right: name.into() }]",
            "{ all.push(last.unwrap()); all }",
            "{ all.extend(Item::Stop); all }",
            "{ Item::Stop.push(name); all }",
            "{ println!(\"{name}\"); all }",
            "{ let Some = f; all }",
        ] {
            assert!(!is_pure(action), "{action}");
        }
    }
}
