//! The rules of the Python example that give a field a `Vec` or a `Box`, with references instead.
//!
//! A list that no single repetition matches, such as a block or arguments with keywords, is still
//! gathered in a `Vec` before it moves to the arena.

derivant::grammar! {
    // Statements

    rule Statements -> &'src [Stmt] { Lines }
    rule Lines -> Vec<Stmt> {
        () => Vec::new(),
        all:Lines one:Compound => { all.push(one); all }
        all:Line ";"? Newline => all,
    }
    /// All the statements so far, up to one on a line that has not ended.
    rule Line -> Vec<Stmt> {
        all:Lines one:Simple => { all.push(one); all }
        all:Line ";" one:Simple => { all.push(one); all }
    }
    rule Block -> &'src [Stmt] { ":" Newline Indent Lines Dedent, ":" Simple+ %% ";" Newline }
    rule Else -> &'src [Stmt] { "else" Block }
    rule Finally -> &'src [Stmt] { "finally" Block }

    rule Imported -> &'src [Alias<&'src str>] { "(" Alias<Name>+ %% "," ")", Alias<Name>+ % ",", "*" => &[] }
    rule WithItems -> &'src [WithItem] { #[prefer] "(" WithItem+ %% "," ")", WithItem+ % "," }

    rule Parameters<R, D, V, K> -> &'src [Parameter] {
        () => &[],
        all:(Positionals<R, D> | KeywordOnly<R, D, V> | After<(Positionals<R, D> | KeywordOnly<R, D, V>), K>) ","? => all,
    }

    // Patterns

    rule Mapping -> &'src [PatternPart] {
        () => &[],
        all:(List<KeyPattern> | After<List<KeyPattern>, RestPattern>) ","? => all,
    }
    rule ClassArguments -> &'src [PatternPart] {
        () => &[],
        all:(List<PositionalPattern> | ClassKeywords) ","? => all,
    }
    rule Signed<N> -> Expr {
        N,
        "-" number:N span:@ => Expr::UnaryOp { op: UnaryOp::USub, operand: arena.alloc(number), span },
    }

    // Expressions

    rule FString -> (&'src str, &'src [Piece]) {
        open:FDouble all:Cooked<InDouble>* Double,
        open:FSingle all:Cooked<InSingle>* Single,
        open:FLongDouble all:Cooked<InLong>* LongDouble,
        open:FLongSingle all:Cooked<InLong>* LongSingle,
        open:RawFDouble all:InDouble* Double,
        open:RawFSingle all:InSingle* Single,
        open:RawFLongDouble all:InLong* LongDouble,
        open:RawFLongSingle all:InLong* LongSingle,
    }

    rule Parenthesized -> &'src [Argument] {
        "(" ")" => &[],
        "(" all:Positional+ % "," ","? ")" => all,
        "(" all:(WithKeywords | WithUnpacked) ","? ")" => all,
    }
    rule WithKeywords -> Vec<Argument> { After<(Positional+ % ","), Keyword>, Then<WithKeywords, (Keyword | LateSpread)> }
    rule WithUnpacked -> Vec<Argument> {
        After<(Positional+ % ","), Unpacked>,
        Then<WithKeywords, Unpacked>,
        Then<WithUnpacked, (Keyword | Unpacked)>,
    }
    rule SoleGenerator -> &'src [Argument] { only:Generator => arena.alloc_extend([Argument::Positional(only)]) }

    rule Commas<T> -> &'src [T] { all:List<T> "," last:T? => { all.extend(last); arena.alloc_extend(all) } }
    rule Tupled<T> -> &'src [T] { () => &[], Commas<T> }
    rule Boxed<T> -> &'src T { T }
}
