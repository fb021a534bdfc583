//! derivant beside miette, rowan, ropey and rayon, with the features that their users turn on.

use derivant::{Document, Error, NodeKind, Parse, Position, PositionEncoding, grammar};
use miette::{GraphicalReportHandler, GraphicalTheme, NamedSource, Report};
use rowan::{GreenNode, NodeOrToken};

grammar! {
    skip r"\s+";
    token Number: u32 = "[0-9]+";
    token Name: String = r"\p{L}+";
    struct Let = "let" Name "=" Expr ";";
    enum Expr {
        #[left(1)] Add = Expr "+" Expr,
        #[right(2)] Power = Expr "^" Expr,
        Group = "(" Expr ")",
        Number = Number,
        Name = Name,
    }
}

fn draw(error: Error, text: &str) -> String {
    let report = Report::new(error).with_source_code(NamedSource::new("file", text.to_owned()));
    let mut drawn = String::new();
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor());
    handler.render_report(&mut drawn, report.as_ref()).unwrap();
    drawn
}

/// The character of the source line over the first caret, or `None` past the end of that line.
fn over_the_caret(drawn: &str) -> Option<char> {
    let lines: Vec<&str> = drawn.lines().collect();
    let caret = |line: &str| line.chars().position(|c| matches!(c, '┬' | '▲'));
    let found = lines
        .windows(2)
        .find_map(|pair| Some((pair[0], caret(pair[1])?)));
    let (source, column) = found.unwrap_or_else(|| panic!("no caret in\n{drawn}"));
    source.trim_end().chars().nth(column)
}

/// The first error of `text`, from each way to parse it.
fn first_errors(text: &str) -> Vec<Error> {
    let mut errors = vec![
        Let::parse(text).unwrap_err(),
        Let::parse_recovering(text).1.remove(0),
        Document::<Let>::new(text).errors()[0].clone(),
    ];
    errors.extend(Let::parse_each(text.as_bytes()).find_map(Result::err));
    errors
}

#[test]
fn miette_points_at_the_end_of_the_input() {
    for (text, last) in [
        ("let a = 1", Some('1')),
        ("let é", Some('é')),
        ("let a\n", None),
        ("let a\r\n", None),
    ] {
        for error in first_errors(text) {
            let header = format!("[file:{}:", error.line());
            let drawn = draw(error, text);
            assert_eq!(over_the_caret(&drawn), last, "{drawn}");
            assert!(drawn.contains(&header), "{drawn}");
        }
    }
    for error in first_errors("") {
        assert_eq!(over_the_caret(&draw(error, "")), None);
    }
}

#[test]
fn miette_draws_the_part_of_a_long_line_around_the_error() {
    let paddings = [
        " ".repeat(80_000),
        "\t".repeat(20_000),
        " ".repeat(80_000) + "\r",
    ];
    for padding in paddings {
        for (rest, marked) in [("1 ? 2;", Some('?')), ("1", None), ("1\n", None)] {
            let text = format!("let a = {padding}{rest}");
            for error in first_errors(&text) {
                let drawn = draw(error, &text);
                assert_eq!(over_the_caret(&drawn), marked, "{drawn}");
                assert!(drawn.len() < 2_000);
            }
        }
    }
}

#[test]
fn miette_draws_labels_that_are_near_or_far_apart_on_a_long_line() {
    let long = "é".repeat(80_000);
    for text in [
        format!("let {long} = (1;"),
        format!("let a = ({long};"),
        format!("let {long} = (1\n;"),
    ] {
        let drawn = draw(Let::parse_recovering(&text).1.remove(0), &text);
        assert!(
            drawn.contains("── here") && drawn.contains("is not closed"),
            "{drawn}"
        );
        assert_eq!(over_the_caret(&drawn), Some('('), "{drawn}");
        assert!(!drawn.contains(char::REPLACEMENT_CHARACTER), "{drawn}");
    }
}

/// The text of a tree, and how deep its nodes nest below the root.
fn text_and_depth(root: &GreenNode) -> (String, usize) {
    let mut text = String::new();
    let mut depth = 0;
    let mut open = vec![root.children()];
    while let Some(children) = open.last_mut() {
        match children.next() {
            Some(NodeOrToken::Node(node)) => open.push(node.children()),
            Some(NodeOrToken::Token(token)) => text += token.text(),
            None => _ = open.pop(),
        }
        depth = depth.max(open.len().saturating_sub(1));
    }
    (text, depth)
}

#[test]
fn a_deep_rowan_tree_keeps_its_text_and_drops_on_a_small_stack() {
    const TERMS: usize = 30_000;
    for (before, after) in [("1+", ""), ("1 ^ ", ""), ("(", ")"), ("(", "")] {
        let text = format!("let a = {}1{};", before.repeat(TERMS), after.repeat(TERMS));
        let tree = Document::<Let>::new(&text).to_rowan();
        assert_eq!(text_and_depth(&tree), (text, 4_000));
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        thread.spawn(|| drop(tree)).unwrap().join().unwrap();
    }
}

#[test]
fn a_rowan_tree_within_the_limit_has_every_node() {
    let document = Document::<Let>::new(format!("let a = {}(1 ? 2;", "1 + ".repeat(2_000)));
    let rules = document
        .root()
        .descendants()
        .filter(|node| node.kind() == NodeKind::Rule);
    let depth = document.node_at(8).unwrap().ancestors().count() - 1;
    let tree = document.to_rowan();
    assert_eq!(text_and_depth(&tree), (document.text().into(), depth));

    let mut nodes = 0;
    let mut todo = vec![&*tree];
    while let Some(node) = todo.pop() {
        todo.extend(
            node.children()
                .filter_map(NodeOrToken::into_node)
                .inspect(|_| nodes += 1),
        );
    }
    assert_eq!(nodes, rules.count());
}

#[test]
fn lines_end_where_they_do_for_parse_whatever_ropey_counts() {
    assert_eq!(ropey::Rope::from_str("\u{C}\u{2028}").len_lines(), 3);
    let pieces = [
        "\u{B}", "\u{C}", "\u{85}", "\u{2028}", "\u{2029}", "\r", "\n", "é", " ",
    ];
    let mut rng = fastrand::Rng::with_seed(27);
    for round in 0..40 {
        let mut text = String::from(if round % 2 == 0 {
            "?"
        } else {
            "\u{2028}\u{C}?"
        });
        let mut document = Document::<Let>::new(&text);
        for _ in 0..30 {
            let starts = Vec::from_iter(text.char_indices().map(|(at, _)| at));
            let first = rng.usize(..starts.len());
            let range = starts[first]..starts[(first + rng.usize(..2)).min(starts.len() - 1)];
            let piece = pieces[rng.usize(..pieces.len())];
            text.replace_range(range.clone(), piece);
            document.edit(range, piece).unwrap();

            assert_eq!(document.text(), text);
            assert_eq!(document.errors()[0], Let::parse_recovering(&text).1[0]);
            let end = text.len();
            let lines = text.replace("\r\n", "\n").replace('\r', "\n");
            let last_line = lines.rsplit('\n').next().unwrap();
            let columns = [
                (PositionEncoding::Utf8, last_line.len()),
                (PositionEncoding::Utf16, last_line.encode_utf16().count()),
            ];
            for (encoding, column) in columns {
                let position = Position {
                    line: lines.matches('\n').count(),
                    column,
                };
                assert_eq!(document.position(end, encoding), Some(position));
                assert_eq!(document.offset(position, encoding), Some(end));
            }
        }
    }
}

#[test]
fn a_piece_for_rayon_does_not_start_with_a_byte_order_mark() {
    grammar! { token Text = "[^;]+"; struct Fields = (Text ";")*; }
    let text = "\u{FEFF}\n;".repeat(80_000);
    let pool = rayon_core::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let Fields(fields) = pool.install(|| Fields::parse_parallel(&text)).unwrap();
    assert_eq!(fields[0], "\n");
    assert_eq!(fields[1..], vec!["\u{FEFF}\n"; 79_999]);
}
