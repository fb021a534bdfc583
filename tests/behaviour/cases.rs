//! Small grammars of the kinds that trip other parser generators.

use crate::{expected, failure};
use derivant::{ErrorKind, Parse, grammar};

#[test]
fn a_prefix_operator_keeps_its_level() {
    grammar! {
        token Id = "[a-z]";
        rule E -> String {
            #[left(1)] a:E "+" b:E => format!("({a}+{b})"),
            #[left(2)] a:E "*" b:E => format!("({a}*{b})"),
            #[prefix(3)] "-" a:E => format!("(-{a})"),
            #[postfix(4)] a:E "!" => format!("({a}!)"),
            a:Id => a.into(),
        }
    }
    assert_eq!(
        ["-a*b", "-a!", "a*-b+c"].map(|text| E::parse(text).unwrap()),
        ["((-a)*b)", "(-(a!))", "((a*(-b))+c)"]
    );
}

#[test]
fn a_binder_reaches_as_far_right_as_it_can() {
    grammar! {
        skip " ";
        token Id = "[a-z]+";
        rule E -> String {
            #[prefix(0)] "fn" x:Id "=>" e:E => format!("(fn {x} => {e})"),
            #[left(1)] a:E "+" b:E => format!("({a} + {b})"),
            a:Id => a.into(),
        }
    }
    assert_eq!(
        E::parse("a + fn x => b + c").unwrap(),
        "(a + (fn x => (b + c)))"
    );
}

#[test]
fn a_nonassociative_operator_does_not_chain() {
    grammar! {
        token Id = "[a-z]";
        enum E { #[nonassoc(1)] Less = E "<" E, #[left(2)] Add = E "+" E, _ = "(" E ")", Id = Id }
    }
    let error = E::parse("a<b<c").unwrap_err();
    assert_eq!(
        (error.span().start, expected(&error)),
        (3, vec![r#""+""#.into(), "end of input".into()])
    );
    assert!(E::parse("(a<b)<c").is_ok() && E::parse("a<b+c").is_ok());
}

#[test]
fn one_lookahead_settles_the_dangling_else() {
    grammar! {
        #![ambiguous]
        skip " ";
        token Id = "[a-z]+";
        enum Loose { If = "if" Id Loose ("else" Loose)?, Go = "go" }
        enum S { If = "if" Id S "else" S, When = "if" Id S !"else", Go = "go" }
    }
    let text = "if p if q go else go";
    assert_eq!(Loose::parse_all(text).unwrap().count(), Some(2));
    assert_eq!(S::parse_all(text).unwrap().count(), Some(1));
    assert_eq!(
        S::parse(text),
        Ok(S::When(
            "p",
            Box::new(S::If("q", Box::new(S::Go), Box::new(S::Go)))
        ))
    );
}

#[test]
fn a_name_that_starts_with_a_keyword_is_not_split() {
    grammar! {
        skip " ";
        token Id = r"[a-z]\w*";
        enum S { Let = "let" Id, Set = Id "=" Id }
    }
    assert_eq!(S::parse("let_a = b"), Ok(S::Set("let_a", "b")));
    assert_eq!(S::parse("letter = b"), Ok(S::Set("letter", "b")));
    assert_eq!(failure(S::parse("letx")), 4..4);
}

#[test]
fn a_keyword_is_reserved_unless_it_is_soft() {
    grammar! { skip " "; token Id = "[a-z]+"; struct Reserved = "enum" Id; }
    grammar! { skip " "; soft "enum"; token Id = "[a-z]+"; struct Soft = "enum" Id; }
    assert_eq!(failure(Reserved::parse("enum enum")), 5..9);
    assert_eq!(failure(Reserved::parse("enumx")), 0..5);
    assert_eq!(Soft::parse("enum enum"), Ok(Soft("enum")));
}

#[test]
fn closing_angle_brackets_are_no_shift() {
    grammar! {
        skip " ";
        token Id = "[a-zA-Z]+";
        enum S { Type = "type" T, Shift = "expr" Id ">>" Id }
        struct T = Id ("<" T ">")?;
    }
    assert!(S::parse("type A<B<C>>").is_ok() && S::parse("expr a >> b").is_ok());
    assert_eq!(failure(S::parse("expr a > > b")), 7..8);
}

#[test]
fn optional_white_space_gives_one_tree() {
    grammar! {
        enum T { Plain = A, Asked = A W "?" }
        enum A { K = "k", Nested = "[" W T W "]" }
        enum W { More = " " W, End = () }
    }
    for text in ["[k]", "[ k  ? ] ?"] {
        assert_eq!(T::parse_all(text).unwrap().count(), Some(1));
    }
}

#[test]
fn nested_brackets_are_parsed_once() {
    grammar! {
        enum E { Sum = A "+" E, One = A }
        enum A { K = "k", Nested = "(" E ")" }
    }
    let text = format!("{}k{}", "(".repeat(1000), ")".repeat(1000));
    assert_eq!(E::parse_all(&text).unwrap().count(), Some(1));
    assert!(E::parse_with(&text, &derivant::Options::new().max_forest(0)).is_ok());
}

#[test]
fn adjacent_optional_white_space_is_counted_and_not_listed() {
    grammar! {
        #![ambiguous]
        enum L { More = L W "," W I, One = I }
        struct I = W "k" W;
        struct W = " "*;
    }
    let text = ["k"; 31].join(" , ");
    assert_eq!(L::parse_all(&text).unwrap().count(), Some(4u128.pow(30)));
    assert_eq!(L::parse(&text).unwrap_err().kind(), ErrorKind::Ambiguous);
}

#[test]
fn a_million_levels_are_refused_and_dropped() {
    grammar! { enum E { Nested = "(" E ")", Sum = E "+" "k", K = "k" } }
    let (nested, flat) = (
        format!("{}k{}", "(".repeat(1_000_000), ")".repeat(1_000_000)),
        format!("k{}", "+k".repeat(1_000_000)),
    );
    for text in [nested, flat] {
        assert_eq!(E::parse(&text).unwrap_err().kind(), ErrorKind::DepthLimit);
        assert_eq!(
            E::parse(&(text + "?")).unwrap_err().kind(),
            ErrorKind::Syntax
        );
    }
}

#[test]
fn a_node_that_ends_empty_takes_in_no_spaces() {
    grammar! {
        skip " ";
        struct S = "[" N "]";
        struct N = "ab" o:O span:@;
        enum O { C = "c", Empty = @ }
    }
    assert_eq!(
        S::parse("[ ab   ]"),
        Ok(S(N {
            o: O::Empty((4..4).into()),
            span: (2..4).into()
        }))
    );
}

#[test]
fn bad_input_to_a_left_recursive_rule_is_a_syntax_error() {
    grammar! { skip " "; enum L { More = L "k", One = "k" } }
    assert_eq!(
        L::parse("z").unwrap_err().to_string(),
        r#"1:1: expected "k", found "z""#
    );
    assert_eq!(
        L::parse("k z").unwrap_err().to_string(),
        r#"1:3: expected "k" or end of input, found "z""#
    );
}

#[test]
fn a_byte_order_mark_is_skipped_only_at_the_start() {
    grammar! { token Id = "[a-z]+"; struct S = Id @; }
    assert_eq!(S::parse("\u{feff}a"), Ok(S("a", (3..4).into())));
    assert_eq!(
        S::parse("a\u{feff}").unwrap_err().to_string(),
        r#"1:2: expected end of input, found "\u{feff}""#
    );
    assert_eq!(
        S::parse("\u{feff}\u{feff}a").unwrap_err().to_string(),
        r#"1:1: expected Id, found "\u{feff}""#
    );
}

#[test]
fn hundreds_of_rules_are_all_entry_points() {
    macro_rules! rules {
        ($($name:ident $text:literal)*) => {
            grammar! { $(struct $name = $text;)* }
            $(assert_eq!($name::parse($text), Ok($name));)*
        };
    }
    rules! {
        R1 "k1" R2 "k2" R3 "k3" R4 "k4" R5 "k5" R6 "k6" R7 "k7"
        R8 "k8" R9 "k9" R10 "k10" R11 "k11" R12 "k12" R13 "k13" R14 "k14"
        R15 "k15" R16 "k16" R17 "k17" R18 "k18" R19 "k19" R20 "k20" R21 "k21"
        R22 "k22" R23 "k23" R24 "k24" R25 "k25" R26 "k26" R27 "k27" R28 "k28"
        R29 "k29" R30 "k30" R31 "k31" R32 "k32" R33 "k33" R34 "k34" R35 "k35"
        R36 "k36" R37 "k37" R38 "k38" R39 "k39" R40 "k40" R41 "k41" R42 "k42"
        R43 "k43" R44 "k44" R45 "k45" R46 "k46" R47 "k47" R48 "k48" R49 "k49"
        R50 "k50" R51 "k51" R52 "k52" R53 "k53" R54 "k54" R55 "k55" R56 "k56"
        R57 "k57" R58 "k58" R59 "k59" R60 "k60" R61 "k61" R62 "k62" R63 "k63"
        R64 "k64" R65 "k65" R66 "k66" R67 "k67" R68 "k68" R69 "k69" R70 "k70"
        R71 "k71" R72 "k72" R73 "k73" R74 "k74" R75 "k75" R76 "k76" R77 "k77"
        R78 "k78" R79 "k79" R80 "k80" R81 "k81" R82 "k82" R83 "k83" R84 "k84"
        R85 "k85" R86 "k86" R87 "k87" R88 "k88" R89 "k89" R90 "k90" R91 "k91"
        R92 "k92" R93 "k93" R94 "k94" R95 "k95" R96 "k96" R97 "k97" R98 "k98"
        R99 "k99" R100 "k100" R101 "k101" R102 "k102" R103 "k103" R104 "k104" R105 "k105"
        R106 "k106" R107 "k107" R108 "k108" R109 "k109" R110 "k110" R111 "k111" R112 "k112"
        R113 "k113" R114 "k114" R115 "k115" R116 "k116" R117 "k117" R118 "k118" R119 "k119"
        R120 "k120" R121 "k121" R122 "k122" R123 "k123" R124 "k124" R125 "k125" R126 "k126"
        R127 "k127" R128 "k128" R129 "k129" R130 "k130" R131 "k131" R132 "k132" R133 "k133"
        R134 "k134" R135 "k135" R136 "k136" R137 "k137" R138 "k138" R139 "k139" R140 "k140"
        R141 "k141" R142 "k142" R143 "k143" R144 "k144" R145 "k145" R146 "k146" R147 "k147"
        R148 "k148" R149 "k149" R150 "k150" R151 "k151" R152 "k152" R153 "k153" R154 "k154"
        R155 "k155" R156 "k156" R157 "k157" R158 "k158" R159 "k159" R160 "k160" R161 "k161"
        R162 "k162" R163 "k163" R164 "k164" R165 "k165" R166 "k166" R167 "k167" R168 "k168"
        R169 "k169" R170 "k170" R171 "k171" R172 "k172" R173 "k173" R174 "k174" R175 "k175"
        R176 "k176" R177 "k177" R178 "k178" R179 "k179" R180 "k180" R181 "k181" R182 "k182"
        R183 "k183" R184 "k184" R185 "k185" R186 "k186" R187 "k187" R188 "k188" R189 "k189"
        R190 "k190" R191 "k191" R192 "k192" R193 "k193" R194 "k194" R195 "k195" R196 "k196"
        R197 "k197" R198 "k198" R199 "k199" R200 "k200" R201 "k201" R202 "k202" R203 "k203"
        R204 "k204" R205 "k205" R206 "k206" R207 "k207" R208 "k208" R209 "k209" R210 "k210"
        R211 "k211" R212 "k212" R213 "k213" R214 "k214" R215 "k215" R216 "k216" R217 "k217"
        R218 "k218" R219 "k219" R220 "k220" R221 "k221" R222 "k222" R223 "k223" R224 "k224"
        R225 "k225" R226 "k226" R227 "k227" R228 "k228" R229 "k229" R230 "k230" R231 "k231"
        R232 "k232" R233 "k233" R234 "k234" R235 "k235" R236 "k236" R237 "k237" R238 "k238"
        R239 "k239" R240 "k240" R241 "k241" R242 "k242" R243 "k243" R244 "k244" R245 "k245"
        R246 "k246" R247 "k247" R248 "k248" R249 "k249" R250 "k250"
    }
    assert_eq!(failure(R25::parse("k250")), 3..4);
}

#[test]
fn a_comment_may_end_a_grammar() {
    grammar! { struct S = "k"; /* the end */ }
    assert_eq!(S::parse("k"), Ok(S));
}

#[test]
fn names_of_the_prelude_can_be_taken() {
    #[no_implicit_prelude]
    #[allow(dead_code, non_camel_case_types)]
    mod shadowed {
        pub struct Vec;
        pub struct Ok;
        pub struct Some;
        pub struct None;
        pub struct Err;
        pub struct str;
        pub struct bool;
        pub struct u32;
        pub struct node;
        mod core {}
        mod std {}
        ::derivant::grammar! {
            skip " ";
            token Int: u8 = "[0-9]";
            pub struct Result = Option Box;
            pub struct Option = "a"?;
            pub struct Box = type;
            pub struct type = "b";
            pub enum Clone { Many = "[" Clone* "]" Int, Maybe = "(" (Clone $("b"))? ")" }
            pub rule value -> u8 { value:Int => value + 1, "(" value:value ")" =>? value.checked_add(1).ok_or("large") }
        }
    }
    use shadowed as s;
    assert_eq!(
        s::Result::parse("a b"),
        Ok(s::Result(s::Option(true), s::Box(s::r#type)))
    );
    assert_eq!(
        s::Clone::parse("[()] 1"),
        Ok(s::Clone::Many(vec![s::Clone::Maybe(None)], 1))
    );
    assert_eq!(s::value::parse("(1)"), Ok(3));
}
