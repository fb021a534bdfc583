//! The places where C's grammar is easy to get wrong.

mod traps;

use derivant::{ErrorKind, Parse};
use languages::c::{BlockItem, Context, Declaration, Derivation, Statement, TranslationUnit};

fn verdict(text: &str) -> Result<(), derivant::Error> {
    TranslationUnit::parse(&format!("typedef int T;\n{text}")).map(drop)
}

#[test]
fn typedef_names_follow_the_scopes() {
    for text in traps::VALID {
        assert_eq!(verdict(text), Ok(()), "{text}");
    }
    for text in traps::INVALID {
        let kind = verdict(text).map_err(|error| error.kind());
        assert_eq!(kind, Err(ErrorKind::Syntax), "{text}");
    }
}

#[test]
fn the_same_text_is_a_declaration_or_a_product() {
    let mut context = Context::default();
    let item = |context: &Context| {
        BlockItem::parse_builder()
            .context(context.clone())
            .parse("T * p;")
    };
    assert!(matches!(
        item(&context),
        Ok(BlockItem::Statement(Statement::Expression(_)))
    ));
    context.declare("T", true);
    assert!(matches!(item(&context), Ok(BlockItem::Declaration(_))));
}

#[test]
fn a_declarator_lists_its_derivations_from_the_name_outwards() {
    let Ok(Declaration::Ordinary { declarators, .. }) = Declaration::parse("int *(*f[2])(void);")
    else {
        panic!("no declaration")
    };
    let declarator = &declarators[0].declarator;
    assert_eq!(declarator.name, Some("f"));
    use Derivation::{Array, Function, Pointer};
    assert!(matches!(
        declarator.derivations[..],
        [Array { .. }, Pointer(_), Function(_), Pointer(_)]
    ));
}

#[test]
fn an_unknown_type_is_called_that_and_costs_nothing_else() {
    let (unit, errors) =
        TranslationUnit::parse_recovering("U x;\nint f(void) { V y; return y; }\n");
    let messages: Vec<String> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(
        messages,
        ["1:1: `U` is not a type", "2:15: `V` is not a type"]
    );
    assert_eq!(unit.unwrap().declarations.len(), 2);
}

#[test]
fn line_markers_may_open_a_file() {
    assert!(TranslationUnit::parse("\u{FEFF}# 0 \"a.c\"\r\n# 1 \"a.c\"\r\nint x;\r\n# 2").is_ok());
}
