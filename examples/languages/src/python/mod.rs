//! Python 3.11, after the full grammar in its language reference. Nodes are named as in `ast`.
//!
//! Literals are kept as they are written, and their escapes are not checked. What `ast.parse` leaves
//! to the compiler, such as a `return` outside a function, is not checked here either.
//!
//! The fields of an f-string are expressions of this grammar. So a field may hold what only Python
//! 3.12 allows there: its own string's quotes, backslashes, comments, line breaks, and deeper format
//! specs. A few mistakes pass that both versions refuse: a `lambda` without parentheses, the string's
//! own quote in a format spec, and, between brackets, a line break right before a field of a one-line
//! string. A format spec has no line break, and `\N{…}` in it is an escape even if the string is raw.

mod coding;

pub use coding::decode;

derivant::grammar! {
    // One loss is meant: the first three quotes in a row end a long f-string.
    #![allow(deprecated)]
    indentation Newline Indent Dedent;
    skip r"[ \t\f]+" | r"#[^\r\n\x00]*" | r"\\(\r\n?|\n)";
    soft "match" "case";

    token Name = r"[\p{XID_Start}_]\p{XID_Continue}*";
    token Real = r"0[xX](_?[[:xdigit:]])+|0[oO](_?[0-7])+|0[bB](_?[01])+|[1-9](_?[0-9])*|0(_?0)*"
        | r"([0-9](_?[0-9])*\.([0-9](_?[0-9])*)?|\.[0-9](_?[0-9])*)([eE][+-]?[0-9](_?[0-9])*)?"
        | r"[0-9](_?[0-9])*[eE][+-]?[0-9](_?[0-9])*";
    token Imaginary =
        r"([0-9](_?[0-9])*(\.([0-9](_?[0-9])*)?)?|\.[0-9](_?[0-9])*)([eE][+-]?[0-9](_?[0-9])*)?[jJ]";
    token String = r"(?i)(r|u)?" r#"(?xs)
          "   ( [^"\\\r\n\x00] | \\(.|\r\n) )* "
        | '   ( [^'\\\r\n\x00] | \\(.|\r\n) )* '
        | """ ( "{0,2} ( [^"\\\x00] | \\. ) )* """
        | ''' ( '{0,2} ( [^'\\\x00] | \\. ) )* '''"#;
    token Bytes = r"(?i)b|br|rb" r#"(?xs)
          "   ( [\x01-\x7F--"\\\r\n] | \\([\x01-\x7F]|\r\n) )* "
        | '   ( [\x01-\x7F--'\\\r\n] | \\([\x01-\x7F]|\r\n) )* '
        | """ ( "{0,2} ( [\x01-\x7F--"\\] | \\[\x01-\x7F] ) )* """
        | ''' ( '{0,2} ( [\x01-\x7F--'\\] | \\[\x01-\x7F] ) )* '''"#;

    token FDouble = r#"[fF]""#;
    token FSingle = "[fF]'";
    token FLongDouble = r#"[fF]""""#;
    token FLongSingle = "[fF]'''";
    pattern RawF = "[fF][rR]|[rR][fF]";
    token RawFDouble = RawF r#"""#;
    token RawFSingle = RawF "'";
    token RawFLongDouble = RawF r#"""""#;
    token RawFLongSingle = RawF "'''";

    // Inside an f-string nothing is skipped. `Text` is what every kind of f-string takes for text.
    // It stops before `\N`, and a backslash does not escape a brace.
    #[expected("text")] #[immediate] token Text = r#"([^"'\\{}\r\n\x00]|\\[^N{}\x00]|\\\r\n)+|\\"#;
    #[expected("text")] #[immediate] token Braces = r"\{\{|\}\}";
    #[expected("text")] #[immediate] token CharacterName = r"\\N\{[-0-9A-Za-z ]+\}";
    #[expected("text")] #[immediate] token LineBreak = r"\r\n?|\n";
    #[expected("a closing quote")] #[immediate] token Double = r#"""#;
    #[expected("a closing quote")] #[immediate] token Single = "'";
    #[expected("a closing quote")] #[immediate] token LongDouble = r#"""""#;
    #[expected("a closing quote")] #[immediate] token LongSingle = "'''";
    token Conversion = "![rsa]";

    /// A whole file.
    pub struct Module = body:Statements;

    // Statements

    rule Statements -> Vec<Stmt> {
        () => Vec::new(),
        all:Statements one:Compound => { all.push(one); all }
        all:Statements line:Line => { all.append(&mut line); all }
    }

    #[expected("a statement")]
    rule Line -> Vec<Stmt> { all:Simple+ %% ";" Newline => all }

    // An indent always has a token after it, so the block is not empty.
    rule Block -> Vec<Stmt> { ":" Newline Indent all:Statements Dedent => all, ":" line:Line => line }

    #[expected("a statement")]
    pub enum Stmt { #[error] Invalid = @ }

    enum Simple -> Stmt {
        Assign = targets:(StarTargets "=")+ value:Assigned span:@,
        AugAssign = target:SingleTarget op:Augmented value:Assigned span:@,
        AnnAssign = target:SingleTarget ":" annotation:Boxed<Expr> value:("=" Boxed<Assigned>)? span:@,
        Expr = value:Assigned span:@,
        Return = "return" value:StarExpressions? span:@,
        Raise = "raise" exception:(Expr ("from" Boxed<Expr>)?)? span:@,
        Pass = "pass" span:@,
        Break = "break" span:@,
        Continue = "continue" span:@,
        Global = "global" names:Name+ % "," span:@,
        Nonlocal = "nonlocal" names:Name+ % "," span:@,
        Delete = "del" targets:DelTarget+ %% "," span:@,
        Assert = "assert" test:Expr message:("," Boxed<Expr>)? span:@,
        Import = "import" names:Alias<Dotted>+ % "," span:@,
        ImportFrom = "from" module:Source "import" names:Imported span:@,
    }

    pub struct Alias<N> = name:N alias:("as" Name)? span:@;
    rule Dotted -> &'src str { name:$(Name+ % ".") => name }
    rule Source -> &'src str { path:$(("." | "...")* Dotted | ("." | "...")+) => path }

    /// The names of a `from` import; none for `*`.
    rule Imported -> Vec<Alias<&'src str>> {
        "(" names:Alias<Name>+ %% "," ")" => names,
        names:Alias<Name>+ % "," => names,
        "*" => Vec::new(),
    }

    enum Compound -> Stmt {
        FunctionDef = decorators:Decorator* is_async:"async"? "def" signature:Boxed<Signature> body:Block span:@,
        ClassDef = decorators:Decorator* "class" name:Name bases:Parenthesized? body:Block span:@,
        If = "if" arms:(Named Block)+ % "elif" otherwise:Else? span:@,
        While = "while" test:Boxed<Named> body:Block otherwise:Else? span:@,
        For = is_async:"async"? "for" target:Boxed<StarTargets> "in" iter:Boxed<StarExpressions>
            body:Block otherwise:Else? span:@,
        With = is_async:"async"? "with" items:WithItems body:Block span:@,
        TryFinally = "try" body:Block finally:Finally span:@,
        Try = "try" body:Block handlers:Handler+ otherwise:Else? finally:Finally? span:@,
        TryStar = "try" body:Block handlers:StarHandler+ otherwise:Else? finally:Finally? span:@,
        Match = "match" subject:Subject ":" Newline Indent cases:Case+ Dedent span:@,
    }

    rule Decorator -> Expr { "@" Named Newline }
    rule Else -> Vec<Stmt> { "else" Block }
    rule Finally -> Vec<Stmt> { "finally" Block }

    /// `with (a, b):` has two items, and not one that is a tuple.
    rule WithItems -> Vec<WithItem> {
        #[prefer] "(" items:WithItem+ %% "," ")" => items,
        items:WithItem+ % "," => items,
    }
    pub struct WithItem = context:Expr target:("as" StarTarget)?;

    pub struct Handler = "except" caught:(Expr ("as" Name)?)? body:Block span:@;
    pub struct StarHandler = "except" "*" caught:Expr name:("as" Name)? body:Block span:@;

    // Parameters: required ones, then those with defaults, with one `/` among them; then `*`, then `**`.

    pub struct Signature = name:Name
        "(" parameters:Parameters<Required, Defaulted, Variadic, Keywords> ")" returns:("->" Expr)?;

    pub enum Parameter {}
    enum Required -> Parameter { Required = name:Name annotation:(":" Expr)? span:@ }
    enum Defaulted -> Parameter { Defaulted = name:Name annotation:(":" Expr)? "=" default:Boxed<Expr> span:@ }
    enum Variadic -> Parameter { Variadic = "*" name:Name annotation:(":" StarExpression)? span:@ }
    enum Keywords -> Parameter { Keywords = "**" name:Name annotation:(":" Expr)? span:@ }
    enum Slash -> Parameter { Slash = "/" @ }
    enum Star -> Parameter { Star = "*" @ }

    enum BareRequired -> Parameter { Required = name:Name annotation:Absent span:@ }
    enum BareDefaulted -> Parameter { Defaulted = name:Name annotation:Absent "=" default:Boxed<Expr> span:@ }
    enum BareVariadic -> Parameter { Variadic = "*" name:Name annotation:Absent span:@ }
    enum BareKeywords -> Parameter { Keywords = "**" name:Name annotation:Absent span:@ }
    rule Absent -> Option<Expr> { () => None }

    rule Parameters<R, D, V, K> -> Vec<Parameter> {
        () => Vec::new(),
        all:(Positionals<R, D> | KeywordOnly<R, D, V> | After<(Positionals<R, D> | KeywordOnly<R, D, V>), K>) ","? => all,
    }
    rule Positionals<R, D> -> Vec<Parameter> { List<R>, Defaults<R, D>, Slashed<R>, SlashedDefaults<R, D> }
    rule Defaults<R, D> -> Vec<Parameter> { After<(List<R> | Defaults<R, D>), D> }
    rule Slashed<R> -> Vec<Parameter> { Then<List<R>, Slash>, Then<Slashed<R>, R> }
    rule SlashedDefaults<R, D> -> Vec<Parameter> {
        Then<Defaults<R, D>, Slash>,
        Then<(Slashed<R> | SlashedDefaults<R, D>), D>,
    }
    rule KeywordOnly<R, D, V> -> Vec<Parameter> {
        After<Positionals<R, D>, V>,
        Then<(After<Positionals<R, D>, Star> | KeywordOnly<R, D, V>), (R | D)>,
    }

    // Patterns

    enum Subject -> Expr { Tuple = items:Commas<StarNamed> span:@, _ = Named }
    pub struct Case = "case" pattern:Patterns guard:("if" Named)? body:Block span:@;

    pub enum Pattern { MatchAs = pattern:Alternatives "as" name:Name span:@, _ = Alternatives }
    enum Patterns -> Pattern { MatchSequence = items:Commas<MaybeStar> span:@, _ = Pattern }
    enum Alternatives -> Pattern { MatchOr = first:Closed rest:("|" Closed)+ span:@, _ = Closed }
    enum MaybeStar -> Pattern { MatchStar = "*" name:Name span:@, _ = Pattern }

    enum Closed -> Pattern {
        MatchValue = value:(Literal | Qualified) span:@,
        /// The name `_` is the wildcard.
        MatchCapture = name:Name span:@,
        MatchSequence = "[" items:MaybeStar* %% "," "]" span:@,
        MatchSequence = "(" items:Tupled<MaybeStar> ")" span:@,
        MatchMapping = "{" entries:Mapping "}" span:@,
        MatchClass = class:(Qualified | Variable) "(" arguments:ClassArguments ")" span:@,
        _ = "(" Pattern ")",
    }

    pub enum PatternPart {}
    enum KeyPattern -> PatternPart { MatchKey = (Literal | Qualified) ":" Pattern }
    enum RestPattern -> PatternPart { MatchRest = "**" Name }
    enum PositionalPattern -> PatternPart { MatchPositional = Pattern }
    enum KeywordPattern -> PatternPart { MatchKeyword = Name "=" Pattern }

    rule Mapping -> Vec<PatternPart> {
        () => Vec::new(),
        all:(List<KeyPattern> | After<List<KeyPattern>, RestPattern>) ","? => all,
    }
    rule ClassArguments -> Vec<PatternPart> {
        () => Vec::new(),
        all:(List<PositionalPattern> | ClassKeywords) ","? => all,
    }
    rule ClassKeywords -> Vec<PatternPart> { After<(List<PositionalPattern> | ClassKeywords), KeywordPattern> }

    enum Qualified -> Expr { Attribute = value:(Qualified | Variable) "." name:Name span:@ }
    enum Literal -> Expr {
        BinOp = left:Signed<RealNumber> op:Additive right:ImaginaryNumber span:@,
        _ = Signed<RealNumber>,
        _ = Signed<ImaginaryNumber>,
        _ = Strings,
        _ = Singleton,
    }
    rule Signed<N> -> Expr {
        N,
        "-" number:N span:@ => Expr::UnaryOp { op: UnaryOp::USub, operand: Box::new(number), span },
    }

    // Expressions

    pub enum Expr {
        IfExp = body:Disjunction "if" test:Disjunction "else" otherwise:Expr span:@,
        Lambda = "lambda" parameters:Parameters<BareRequired, BareDefaulted, BareVariadic, BareKeywords>
            ":" body:Expr span:@,
        _ = Disjunction,
        #[error] Invalid = @,
    }

    enum Assigned -> Expr { _ = Yield, _ = StarExpressions }
    enum Yield -> Expr {
        Yield = "yield" value:StarExpressions? span:@,
        YieldFrom = "yield" "from" value:Expr span:@,
    }
    enum StarExpressions -> Expr { Tuple = items:Commas<StarExpression> span:@, _ = StarExpression }
    enum StarExpression -> Expr { _ = Starred, _ = Expr }
    enum StarNamed -> Expr { _ = Starred, _ = Named }
    enum Starred -> Expr { Starred = "*" value:Operation span:@ }
    enum Named -> Expr { NamedExpr = target:Variable ":=" value:Expr span:@, _ = Expr }

    enum Disjunction -> Expr { Or = first:Conjunction rest:("or" Conjunction)+ span:@, _ = Conjunction }
    enum Conjunction -> Expr { And = first:Inversion rest:("and" Inversion)+ span:@, _ = Inversion }
    enum Inversion -> Expr { Not = "not" operand:Inversion span:@, _ = Comparison }
    enum Comparison -> Expr { Compare = left:Operation rest:(CompareOp Operation)+ span:@, _ = Operation }

    enum Operation -> Expr {
        #[left(1)] BinOp = left:Operation op:BitOr right:Operation span:@,
        #[left(2)] BinOp = left:Operation op:BitXor right:Operation span:@,
        #[left(3)] BinOp = left:Operation op:BitAnd right:Operation span:@,
        #[left(4)] BinOp = left:Operation op:Shift right:Operation span:@,
        #[left(5)] BinOp = left:Operation op:Additive right:Operation span:@,
        #[left(6)] BinOp = left:Operation op:Multiplicative right:Operation span:@,
        #[prefix(7)] UnaryOp = op:UnaryOp operand:Operation span:@,
        #[right(8)] BinOp = left:Operation op:Power right:Operation span:@,
        Await = "await" value:Primary span:@,
        _ = Primary,
    }

    enum Primary -> Expr {
        Attribute = value:Primary "." name:Name span:@,
        Subscript = value:Primary "[" index:Slices "]" span:@,
        Call = function:Primary arguments:(Parenthesized | SoleGenerator) span:@,
        Ellipsis = "..." @,
        Tuple = "(" items:Tupled<StarNamed> ")" span:@,
        List = "[" items:StarNamed* %% "," "]" span:@,
        Set = "{" items:StarNamed+ %% "," "}" span:@,
        Dict = "{" entries:Entry* %% "," "}" span:@,
        ListComp = "[" element:Named clauses:Clause+ "]" span:@,
        SetComp = "{" element:Named clauses:Clause+ "}" span:@,
        DictComp = "{" key:Expr ":" value:Expr clauses:Clause+ "}" span:@,
        _ = "(" (Yield | Named) ")",
        _ = Generator,
        _ = Variable,
        _ = RealNumber,
        _ = ImaginaryNumber,
        _ = Strings,
        _ = Singleton,
    }

    enum Variable -> Expr { Name = Name @ }
    enum RealNumber -> Expr { Number = Real @ }
    enum ImaginaryNumber -> Expr { Number = Imaginary @ }
    enum Strings -> Expr { String = StringPart+ @, Bytes = Bytes+ @ }
    enum Singleton -> Expr { True = "True" @, False = "False" @, None = "None" @ }
    enum Generator -> Expr { GeneratorExp = "(" element:Named clauses:Clause+ ")" span:@ }

    pub enum Entry { Pair = key:Expr ":" value:Expr, Unpack = "**" Operation }
    pub struct Clause = is_async:"async"? "for" target:StarTargets "in" iter:Disjunction tests:("if" Disjunction)*;

    enum Slices -> Expr { Tuple = items:(Commas<(Slice | Spread)> | One<Spread>) span:@, _ = Slice }
    enum Slice -> Expr { Slice = lower:Expr? ":" upper:Expr? step:Step span:@, _ = Named }
    rule Step -> Option<Expr> { () => None, ":" step:Expr? => step }
    enum Spread -> Expr { Starred = "*" value:Expr span:@ }

    // F-strings. The tokens that the parser accepts say which quote ends one, and which is text.

    /// One of the literals that stand side by side, and make one string.
    pub enum StringPart { Plain = String, Formatted = FString }

    /// Its opening, which says whether the text is raw, and its pieces.
    rule FString -> (&'src str, Vec<Piece>) {
        open:FDouble all:Cooked<InDouble>* Double => (open, all),
        open:FSingle all:Cooked<InSingle>* Single => (open, all),
        open:FLongDouble all:Cooked<InLong>* LongDouble => (open, all),
        open:FLongSingle all:Cooked<InLong>* LongSingle => (open, all),
        open:RawFDouble all:InDouble* Double => (open, all),
        open:RawFSingle all:InSingle* Single => (open, all),
        open:RawFLongDouble all:InLong* LongDouble => (open, all),
        open:RawFLongSingle all:InLong* LongSingle => (open, all),
    }

    /// A part of an f-string or of a format spec. Several in a row may be text.
    pub enum Piece {}
    enum InDouble -> Piece { Text = Single, _ = InAny }
    enum InSingle -> Piece { Text = Double, _ = InAny }
    enum InLong -> Piece { Text = (Single | Double | LineBreak), _ = InAny }
    enum InAny -> Piece { Text = Text, DoubledBrace = Braces, _ = Field }
    enum InSpec -> Piece { Text = (Text | Single | Double), _ = Escape, _ = Field }
    enum Escape -> Piece { CharacterName = CharacterName }
    rule Cooked<P> -> Piece { P, Escape }

    enum Field -> Piece {
        FormattedValue = "{" value:Boxed<FieldValue> is_echoed:"="? conversion:Conversion? spec:(":" InSpec*)? "}" span:@,
    }
    enum FieldValue -> Expr { GeneratorExp = element:Expr clauses:Clause+ span:@, _ = Assigned }

    // Arguments: positional ones, then keywords, with no `*` after the first `**`.

    pub enum Argument {}
    enum Positional -> Argument { Positional = (Named | Spread) }
    enum LateSpread -> Argument { Positional = Spread }
    enum Keyword -> Argument { Keyword = name:Name "=" value:Expr }
    enum Unpacked -> Argument { Unpacked = "**" Expr }

    rule Parenthesized -> Vec<Argument> {
        "(" ")" => Vec::new(),
        "(" all:(List<Positional> | WithKeywords | WithUnpacked) ","? ")" => all,
    }
    rule WithKeywords -> Vec<Argument> { After<List<Positional>, Keyword>, Then<WithKeywords, (Keyword | LateSpread)> }
    rule WithUnpacked -> Vec<Argument> {
        After<(List<Positional> | WithKeywords), Unpacked>,
        Then<WithUnpacked, (Keyword | Unpacked)>,
    }
    rule SoleGenerator -> Vec<Argument> { only:Generator => vec![Argument::Positional(only)] }

    // Assignment targets. Until a `=` or a `for`'s `in` comes, `(a, b)` may be one or a value.

    enum StarTargets -> Expr { Tuple = items:Commas<StarTarget> span:@, _ = StarTarget }
    enum StarTarget -> Expr { Starred = "*" value:Target span:@, _ = Target }
    enum Target -> Expr {
        Tuple = "(" items:Tupled<StarTarget> ")" span:@,
        List = "[" items:StarTarget* %% "," "]" span:@,
        _ = "(" Target ")",
        _ = Place,
    }
    enum SingleTarget -> Expr { _ = "(" SingleTarget ")", _ = Place }
    enum DelTarget -> Expr {
        Tuple = "(" items:Tupled<DelTarget> ")" span:@,
        List = "[" items:DelTarget* %% "," "]" span:@,
        _ = "(" DelTarget ")",
        _ = Place,
    }
    enum Place -> Expr {
        Attribute = value:Primary "." name:Name span:@,
        Subscript = value:Primary "[" index:Slices "]" span:@,
        _ = Variable,
    }

    // Operators

    pub enum UnaryOp { UAdd = "+", USub = "-", Invert = "~" }
    pub enum CompareOp {
        Eq = "==", NotEq = "!=", Lt = "<", LtE = "<=", Gt = ">", GtE = ">=",
        In = "in", NotIn = "not" "in", Is = "is", IsNot = "is" "not",
    }

    pub enum Operator {}
    enum BitOr -> Operator { BitOr = "|" }
    enum BitXor -> Operator { BitXor = "^" }
    enum BitAnd -> Operator { BitAnd = "&" }
    enum Shift -> Operator { LShift = "<<", RShift = ">>" }
    enum Additive -> Operator { Add = "+", Sub = "-" }
    enum Multiplicative -> Operator { Mult = "*", Div = "/", FloorDiv = "//", Mod = "%", MatMult = "@" }
    enum Power -> Operator { Pow = "**" }
    enum Augmented -> Operator {
        BitOr = "|=", BitXor = "^=", BitAnd = "&=", LShift = "<<=", RShift = ">>=", Add = "+=", Sub = "-=",
        Mult = "*=", Div = "/=", FloorDiv = "//=", Mod = "%=", MatMult = "@=", Pow = "**=",
    }

    // Lists with commas

    rule One<T> -> Vec<T> { only:T => vec![only] }
    rule Then<Front, T> -> Vec<T> { all:Front "," last:T => { all.push(last); all } }
    rule After<Front, T> -> Vec<T> { One<T>, Then<Front, T> }
    rule List<T> -> Vec<T> { After<List<T>, T> }

    /// One or more, with at least one comma.
    rule Commas<T> -> Vec<T> { all:List<T> "," last:T? => { all.extend(last); all } }
    rule Tupled<T> -> Vec<T> { () => Vec::new(), Commas<T> }

    /// Keeps a large, rare part from making every node large.
    rule Boxed<T> -> Box<T> { value:T => Box::new(value) }
}
