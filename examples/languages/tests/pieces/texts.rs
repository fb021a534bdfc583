//! Texts with all that makes a cut hard: forks, scanners, indentation, CRLF and wide characters.

use fastrand::Rng;

const JSON: &str =
    "{\"é😀 ]\": [1.5e3, true, null, \"a\\\"b\", {}],\r\n \"k\": {\"x\": [[-1], []]}}";

const LUA: &str = "-- é ]]\nlocal t <const> = {1, 'a😀', [[long\r\nend]], x = -2 ^ 0x1p4}\n\
    function m.f(a, ...) --[==[ if ]] ]==]\n  if a then return g(a)[1] else a.b, c = t:h 'x', 2 end\nend\n";

const PYTHON: &str = "class A(B):  # é (\r\n    def f(self, *a):\n        (x, y), z = a, [b,\n  c]\n\n\
    \x20       match x:\n            case [1, *_]: return \"\"\"😀\ndef g(): \"\"\"\n\
    \x20   match = 1 + \\\n 2\nwith (a, b): print(f'{a!r:>{b}} {{#', f'''\n'{\nb}''')\n";

const JAVA: &str = "/* é } */ class A<T extends B<C<T>>> {\r\n  @D(1) static final int[] e = {1, 2,}; // {\n\
    \x20 public <U> void f(a.B<U> g) {\n    for (var h : g) if (h < i >> 2) j.k(l -> (M) l, N::o); else p[0]++;\n\
    \x20   String record = \"\"\"\n😀 \"}\"\"\" + 'é';\n  }\n}\n";

const SQL: &str = "-- é ;\r\nSELECT key, 'a;''😀' AS \"b c\", sum(x) over (rows unbounded preceding) FROM t left join u\n\
    \x20 where y between 1 and 2e3 and (z, 1) not in (select 1, 2); /* ; */\n\
    create trigger g after insert on t begin update t set [row] = x'0A'; end;\n";

const C: &str = "/* é } */ typedef struct s { int T; } T, *P;\r\n# 2 \"a.c\"\n\
    static T f(P p, int (T)) {\n  T * q = (T *) p; enum { P = 1 };\n  for (int T = 0; T * P; T++) if (T) puts(\"😀 }\");\n\
    \x20 return (T) { .T = P };\n}\n";

pub fn c(copies: usize) -> String {
    C.repeat(copies)
}

pub fn java(copies: usize) -> String {
    JAVA.repeat(copies)
}

pub fn json(copies: usize) -> String {
    format!("[{}]", vec![JSON; copies].join(",\n"))
}

pub fn lua(copies: usize) -> String {
    LUA.repeat(copies)
}

pub fn python(copies: usize) -> String {
    PYTHON.repeat(copies)
}

pub fn sql(copies: usize) -> String {
    SQL.repeat(copies)
}

/// A seeded place in the text, at most `most` bytes after `from`.
pub fn place(text: &str, from: usize, most: usize, rng: &mut Rng) -> usize {
    let at = from + rng.usize(..=most.min(text.len() - from));
    (at..=text.len())
        .find(|&at| text.is_char_boundary(at))
        .unwrap()
}

/// A seeded edit: a range, and a piece from elsewhere in the text or one that opens something.
pub fn edit(text: &str, rng: &mut Rng) -> (std::ops::Range<usize>, String) {
    let most = if rng.u8(..8) == 0 { 200 } else { 3 };
    let mut range = |most| {
        let start = if rng.u8(..20) == 0 {
            0
        } else {
            place(text, 0, text.len(), rng)
        };
        start..place(text, start, most, rng)
    };
    let (removed, copied) = (range(most), range(most));
    let odd = [
        "\"", "--[[", "\"\"\"", "(", "]", "\n ", "\t", "\r", "\u{FEFF}", "#", "?",
    ];
    (
        removed,
        odd.get(rng.usize(..3 * odd.len()))
            .map_or(&text[copied], |odd| odd)
            .into(),
    )
}
