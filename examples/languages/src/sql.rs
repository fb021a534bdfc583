//! The SQL of SQLite 3.40, after its syntax diagrams, with `order by` and `limit` on `update` and
//! `delete`.
//!
//! Only syntax is checked: not which words make a kind of join, nor that an `on conflict` without
//! a target comes last. Names, numbers and strings are kept as they are written, quotes included.
//!
//! SQLite takes a fallback keyword for a name only where the keyword cannot come next. Here it is
//! a name wherever the statement does not parse with the keyword. So `select cast from t` parses,
//! which SQLite refuses.

derivant::grammar! {
    skip r"[ \t\n\f\r\u{FEFF}]+" | r"--[^\n]*" | r"(?s)/\*.*?\*/";
    // The end of the text also closes a comment.
    skip r"/\*" !r"(?s).*\*/.*";

    pattern Letter = r"[A-Za-z_[^\x00-\x7F\u{FEFF}]]";
    pattern WordPart = Letter | r"[0-9$\u{FEFF}]";

    token Word = Letter WordPart*;
    token Quoted = r#""([^"]|"")*""# | "`([^`]|``)*`" | r"\[[^\]]*\]";
    token String = "'([^']|'')*'";
    token Blob: &'src str = "[xX]'[^']*'" =>? check_blob;
    #[not_before(r"[A-Za-z0-9_$[^\x00-\x7F]]")]
    token Number = r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?" | "0[xX][[:xdigit:]]+";
    // SQLite keeps `#1` for the statements that it writes itself.
    token Parameter = r"\?[0-9]*"
        | "[:@$#]" "::"* WordPart (WordPart | "::")* r"(\([^\s)]*\))?" & !"#[0-9].*";
    // Any keyword or operator, for the arguments of a virtual table.
    #[unreserved] token AnyToken = Letter WordPart* | "[-+*/%<>=|&~.]" | "!=";

    fallback "abort"i "action"i "after"i "always"i "analyze"i "asc"i "attach"i "before"i "begin"i
        "by"i "cascade"i "cast"i "column"i "conflict"i "current"i "current_date"i "current_time"i
        "current_timestamp"i "database"i "deferred"i "desc"i "detach"i "do"i "each"i "end"i
        "exclude"i "exclusive"i "explain"i "fail"i "filter"i "first"i "following"i "for"i
        "generated"i "glob"i "groups"i "if"i "ignore"i "immediate"i "initially"i "instead"i "key"i
        "last"i "like"i "match"i "materialized"i "no"i "nulls"i "of"i "offset"i "others"i "over"i
        "partition"i "plan"i "pragma"i "preceding"i "query"i "raise"i "range"i "recursive"i
        "regexp"i "reindex"i "release"i "rename"i "replace"i "restrict"i "rollback"i "row"i "rows"i
        "savepoint"i "temp"i "temporary"i "ties"i "trigger"i "unbounded"i "vacuum"i "view"i
        "virtual"i "window"i "with"i "without"i;

    // Statements

    pub struct Script = ";"* statements:Statement* %% (";"+);

    pub enum Statement {
        #[error] Invalid = @,
        Explain = "explain"i query_plan:Has<("query"i "plan"i)> statement:Command,
        _ = Command,
    }

    enum Command -> Statement {
        Select = Boxed<Select>,
        Insert = Boxed<Insert>,
        Update = Boxed<Update>,
        Delete = Boxed<Delete>,
        CreateTable = Boxed<CreateTable>,
        CreateIndex = Boxed<CreateIndex>,
        CreateView = Boxed<CreateView>,
        CreateTrigger = Boxed<CreateTrigger>,
        CreateVirtualTable = Boxed<CreateVirtualTable>,
        AlterTable = "alter"i "table"i table:QualifiedName change:Boxed<Alteration>,
        Drop = "drop"i kind:ObjectKind if_exists:Has<("if"i "exists"i)> name:QualifiedName,
        Begin = "begin"i mode:TransactionMode? Transaction?,
        Commit = ("commit"i | "end"i) Transaction? span:@,
        Rollback = "rollback"i Transaction? to:("to"i "savepoint"i? name:Name)?,
        Savepoint = "savepoint"i name:Name,
        Release = "release"i "savepoint"i? name:Name,
        Attach = "attach"i "database"i? file:Boxed<Expr> "as"i schema:Boxed<Expr>
            key:("key"i Boxed<Expr>)?,
        Detach = "detach"i "database"i? schema:Boxed<Expr>,
        Pragma = "pragma"i name:QualifiedName value:(Equals v:PragmaValue | "(" PragmaValue ")")?,
        Vacuum = "vacuum"i schema:Name? into:("into"i Boxed<Expr>)?,
        Analyze = "analyze"i name:QualifiedName?,
        Reindex = "reindex"i name:QualifiedName?,
    }

    pub enum ObjectKind { Table = "table"i, Index = "index"i, View = "view"i, Trigger = "trigger"i }

    pub enum TransactionMode {
        Deferred = "deferred"i,
        Immediate = "immediate"i,
        Exclusive = "exclusive"i,
    }

    /// SQLite ignores the name of a transaction.
    rule Transaction { "transaction"i Name? => () }

    pub enum PragmaValue {
        Number = SignedNumber,
        Name = Name,
        Keyword = ("on"i | "delete"i | "default"i),
    }

    // Queries

    pub struct Select = with:With? first:SelectCore rest:(CompoundOp SelectCore)*
        order_by:OrderBy limit:Boxed<Limit>?;

    pub struct With = "with"i recursive:"recursive"i? tables:CommonTable+ % ",";

    pub struct CommonTable = name:Name columns:List<IndexedName> "as"i
        materialized:Materialized? "(" query:Select ")";

    pub enum Materialized { Always = "materialized"i, Never = "not"i "materialized"i }

    pub enum CompoundOp {
        Union = "union"i,
        UnionAll = "union"i "all"i,
        Intersect = "intersect"i,
        Except = "except"i,
    }

    pub enum SelectCore {
        Select = "select"i quantifier:Quantifier? columns:ResultColumn+ % ","
            from:("from"i Boxed<Tables>)? filter:Where? group_by:Clause<("group"i "by"i), Expr>
            having:("having"i Boxed<Expr>)? windows:Clause<"window"i, NamedWindow>,
        Values = "values"i rows:("(" Expr+ % "," ")")+ % "," !("order"i | "limit"i),
    }

    pub enum Quantifier { Distinct = "distinct"i, All = "all"i }

    pub enum ResultColumn {
        All = "*",
        AllOf = table:Name "." "*",
        Expr = value:Expr alias:Alias?,
    }

    rule Alias -> Name<'src> { "as"i name:Name => name, PlainName }
    rule Where -> Box<Expr<'src>> { "where"i test:Boxed<Expr> => test }
    rule OrderBy -> Vec<Ordering<'src>> { Clause<("order"i "by"i), Ordering> }

    pub struct Ordering = value:Expr direction:Direction? nulls:Nulls?;
    pub enum Direction { Ascending = "asc"i, Descending = "desc"i }
    pub enum Nulls { First = "nulls"i "first"i, Last = "nulls"i "last"i }

    pub enum Limit {
        Count = "limit"i count:Expr offset:("offset"i Expr)?,
        OffsetAndCount = "limit"i offset:Expr "," count:Expr,
    }

    pub struct Tables = first:Source joins:(JoinOp Source)*;
    pub struct Source = table:Table constraint:JoinConstraint;

    pub enum Table {
        Named = name:QualifiedName alias:Alias? index:IndexHint?,
        Function = name:QualifiedName "(" arguments:Expr* % "," ")" alias:Alias?,
        Query = "(" query:Boxed<Select> ")" alias:Alias?,
        Group = "(" tables:Boxed<Tables> ")" alias:Alias?,
    }

    pub enum IndexHint { IndexedBy = "indexed"i "by"i Name, NotIndexed = "not"i "indexed"i }
    pub enum JoinOp { Comma = ",", Join = JoinWord* "join"i }

    pub enum JoinWord {
        Natural = "natural"i,
        Left = "left"i,
        Right = "right"i,
        Full = "full"i,
        Outer = "outer"i,
        Inner = "inner"i,
        Cross = "cross"i,
    }

    pub enum JoinConstraint {
        On = "on"i Boxed<Expr>,
        Using = "using"i "(" Name+ % "," ")",
        /// An `on` after a table belongs to the join, and never starts an `on conflict`.
        None = !"on"i,
    }

    // Windows

    pub struct NamedWindow = name:Name "as"i "(" window:Window ")";

    pub struct Window = base:Name? partition_by:Clause<("partition"i "by"i), Expr>
        order_by:OrderBy frame:Frame?;

    pub struct Frame = unit:FrameUnit extent:Extent exclude:("exclude"i Exclusion)?;
    pub enum FrameUnit { Range = "range"i, Rows = "rows"i, Groups = "groups"i }
    pub enum Extent { From = Start, Between = "between"i Start "and"i End }

    pub enum Bound {
        Preceding = Expr "preceding"i,
        CurrentRow = "current"i "row"i,
        Following = Expr "following"i,
    }
    enum Start -> Bound { Unbounded = "unbounded"i "preceding"i, _ = Bound }
    enum End -> Bound { Unbounded = "unbounded"i "following"i, _ = Bound }

    pub enum Exclusion {
        NoOthers = "no"i "others"i,
        CurrentRow = "current"i "row"i,
        Group = "group"i,
        Ties = "ties"i,
    }

    // Changes to rows

    pub struct Insert = with:With? on_conflict:InsertVerb "into"i table:Target columns:List<Name>
        rows:Rows returning:Returning;

    pub struct Update = with:With? "update"i on_conflict:("or"i Resolution)? table:Target
        index:IndexHint? assignments:Set from:("from"i Tables)? filter:Where? returning:Returning
        order_by:OrderBy limit:Limit?;

    pub struct Delete = with:With? "delete"i "from"i table:Target index:IndexHint? filter:Where?
        returning:Returning order_by:OrderBy limit:Limit?;

    rule InsertVerb -> Option<Resolution> {
        "insert"i resolution:("or"i Resolution)? => resolution,
        "replace"i => Some(Resolution::Replace),
    }

    pub enum Resolution { Ignore = "ignore"i, Replace = "replace"i, _ = Failure }
    enum Failure -> Resolution { Rollback = "rollback"i, Abort = "abort"i, Fail = "fail"i }

    pub struct Target = name:QualifiedName alias:("as"i Name)?;
    pub enum Rows { Query = query:Select upserts:Upsert*, Default = "default"i "values"i }

    pub struct Upsert = "on"i "conflict"i target:ConflictTarget? "do"i action:UpsertAction;
    pub struct ConflictTarget = "(" columns:Ordering+ % "," ")" filter:Where?;
    pub enum UpsertAction { Nothing = "nothing"i, Update = "update"i assignments:Set filter:Where? }

    rule Set -> Vec<Assignment<'src>> { "set"i all:Assignment+ % "," => all }
    rule Returning -> Vec<ResultColumn<'src>> { Clause<"returning"i, ResultColumn> }

    pub enum Assignment {
        Column = column:Name Equals value:Expr,
        Row = "(" columns:Name+ % "," ")" Equals value:Expr,
    }

    // Tables

    pub struct CreateTable = "create"i temporary:Temporary "table"i if_not_exists:IfNotExists
        name:QualifiedName body:TableBody;

    rule Temporary -> bool { Has<("temp"i | "temporary"i)> }
    rule IfNotExists -> bool { Has<("if"i "not"i "exists"i)> }

    pub enum TableBody {
        Columns = "(" columns:Column+ % "," constraints:TableConstraints ")"
            options:TableOption* % ",",
        Query = "as"i Select,
    }

    /// Only the first constraint needs its comma.
    rule TableConstraints -> Vec<TableConstraint<'src>> {
        () => Vec::new(),
        "," all:TableConstraint+ % (","?) => all,
    }

    /// `without rowid` or `strict`. Neither `rowid` nor `strict` is a keyword.
    pub struct TableOption = without:"without"i? name:Name;

    pub struct Column = name:Name type_name:TypeName? constraints:ColumnConstraint*;
    pub struct TypeName = words:PlainName+ size:("(" SignedNumber ("," SignedNumber)? ")")?;

    pub enum ColumnConstraint {
        /// Names the constraints after it, of which there may be none.
        Name = "constraint"i Name,
        PrimaryKey = "primary"i "key"i direction:Direction? on_conflict:OnConflict?
            autoincrement:"autoincrement"i?,
        Null = "null"i on_conflict:OnConflict?,
        NotNull = "not"i "null"i on_conflict:OnConflict?,
        Unique = "unique"i on_conflict:OnConflict?,
        Check = "check"i "(" Expr ")",
        Default = "default"i DefaultValue,
        Collate = "collate"i PlainName,
        References = References,
        Deferral = Deferral,
        /// `storage` is `stored` or `virtual`.
        Generated = ("generated"i "always"i)? "as"i "(" value:Expr ")" storage:(Word | Quoted)?,
    }

    pub enum DefaultValue {
        Literal = sign:Sign? value:Literal,
        Name = Identifier,
        Expr = "(" Expr ")",
    }

    pub enum TableConstraint {
        /// Names the constraints after it, of which there may be none.
        Name = "constraint"i Name,
        PrimaryKey = "primary"i "key"i "(" columns:Ordering+ % "," autoincrement:"autoincrement"i? ")"
            on_conflict:OnConflict?,
        Unique = "unique"i "(" columns:Ordering+ % "," ")" on_conflict:OnConflict?,
        Check = "check"i "(" test:Expr ")" on_conflict:OnConflict?,
        ForeignKey = "foreign"i "key"i "(" columns:IndexedName+ % "," ")" parent:References
            deferral:Deferral?,
    }

    rule OnConflict -> Resolution { "on"i "conflict"i resolution:Resolution => resolution }

    pub struct References = "references"i table:Name columns:List<IndexedName> rules:KeyRule*;

    pub enum KeyRule {
        Match = "match"i Name,
        OnInsert = "on"i "insert"i KeyAction,
        OnUpdate = "on"i "update"i KeyAction,
        OnDelete = "on"i "delete"i KeyAction,
    }

    pub enum KeyAction {
        SetNull = "set"i "null"i,
        SetDefault = "set"i "default"i,
        Cascade = "cascade"i,
        Restrict = "restrict"i,
        NoAction = "no"i "action"i,
    }

    pub struct Deferral = negated:"not"i? "deferrable"i initially:("initially"i Initially)?;
    pub enum Initially { Deferred = "deferred"i, Immediate = "immediate"i }

    pub enum Alteration {
        Rename = "rename"i "to"i Name,
        RenameColumn = "rename"i "column"i? old:Name "to"i new:Name,
        AddColumn = "add"i "column"i? column:Column,
        DropColumn = "drop"i "column"i? name:Name,
    }

    // Indexes, views, triggers and virtual tables

    pub struct CreateIndex = "create"i unique:"unique"i? "index"i if_not_exists:IfNotExists
        name:QualifiedName "on"i table:Name "(" columns:Ordering+ % "," ")" filter:Where?;

    pub struct CreateView = "create"i temporary:Temporary "view"i if_not_exists:IfNotExists
        name:QualifiedName columns:List<IndexedName> "as"i query:Select;

    pub struct CreateTrigger = "create"i temporary:Temporary "trigger"i if_not_exists:IfNotExists
        name:QualifiedName time:TriggerTime? event:TriggerEvent "on"i table:QualifiedName
        ("for"i "each"i "row"i)? when:("when"i Expr)? "begin"i steps:(TriggerStep ";")+ "end"i;

    pub enum TriggerTime { Before = "before"i, After = "after"i, InsteadOf = "instead"i "of"i }

    pub enum TriggerEvent {
        Insert = "insert"i,
        Update = "update"i columns:Clause<"of"i, Name>,
        Delete = "delete"i,
    }

    /// The statements of a trigger have fewer clauses than those outside.
    pub enum TriggerStep {
        Select = Select,
        Insert = on_conflict:InsertVerb "into"i table:QualifiedName columns:List<Name> query:Select
            upserts:Upsert* returning:Returning,
        Update = "update"i on_conflict:("or"i Resolution)? table:QualifiedName index:IndexHint?
            assignments:Set from:("from"i Tables)? filter:Where?,
        Delete = "delete"i "from"i table:QualifiedName index:IndexHint? filter:Where?,
    }

    /// Each argument is text for the module to read, and may be empty.
    pub struct CreateVirtualTable = "create"i "virtual"i "table"i if_not_exists:IfNotExists
        name:QualifiedName "using"i module:Name arguments:List<$(Balanced*)>;

    rule Balanced {
        (AnyToken | Quoted | String | Blob | Number | Parameter) => (),
        "(" (Balanced*)+ % "," ")" => (),
    }

    // Expressions

    pub enum Expr { #[error] Invalid = @, _ = Operation }

    enum Operation -> Expr {
        #[left(1)] Binary = left:Operation op:Or right:Operation,
        #[left(2)] Binary = left:Operation op:And right:Operation,
        #[prefix(3)] Unary = op:Not operand:Operation,
        #[left(4)] Binary = left:Operation op:Equality right:Operation,
        #[left(4)] Between = value:Operation negated:"not"i? "between"i
            #[above(2)] low:Operation "and"i high:Operation,
        #[postfix(4)] Like = value:Operation negated:"not"i? op:LikeOp
            #[above(4)] pattern:Operation escape:Escape,
        #[postfix(4)] In = value:Operation negated:"not"i? "in"i set:Boxed<InSet>,
        #[postfix(4)] IsNull = Operation "isnull"i,
        #[postfix(4)] NotNull = value:Operation ("notnull"i | "not"i "null"i),
        #[left(5)] Binary = left:Operation op:Comparison right:Operation,
        #[left(6)] Binary = left:Operation op:Bitwise right:Operation,
        #[left(7)] Binary = left:Operation op:Additive right:Operation,
        #[left(8)] Binary = left:Operation op:Multiplicative right:Operation,
        #[left(9)] Binary = left:Operation op:Concat right:Operation,
        #[postfix(10)] Collate = value:Operation "collate"i collation:PlainName,
        #[prefix(11)] Unary = op:Prefix operand:Operation,
        Literal = Literal,
        Parameter = Parameter,
        Column = ColumnName,
        Field = Boxed<Field>,
        Call = Boxed<Call>,
        Cast = "cast"i "(" value:Expr "as"i type_name:Boxed<TypeName>? ")",
        Case = "case"i subject:Expr? arms:("when"i Expr "then"i Expr)+ otherwise:("else"i Expr)? "end"i,
        Row = "(" first:Expr "," rest:Expr+ % "," ")",
        Query = "(" Boxed<Select> ")",
        Exists = "exists"i "(" Boxed<Select> ")",
        RaiseIgnore = "raise"i "(" "ignore"i ")",
        Raise = "raise"i "(" kind:Failure "," message:Name ")",
        _ = "(" Expr ")",
    }

    /// An `escape` belongs to the nearest `like`.
    rule Escape -> Option<Box<Expr<'src>>> {
        "escape"i #[above(4)] character:Operation => Some(Box::new(character)),
        !"escape"i => None,
    }

    pub enum InSet {
        List = "(" Expr* % "," ")",
        Query = "(" Select ")",
        Table = name:QualifiedName arguments:("(" Expr* % "," ")")?,
    }

    /// A column of a table that is named.
    pub struct Field = table:QualifiedName "." column:Name;

    pub struct Call = function:Identifier "(" arguments:Arguments ")"
        filter:("filter"i "(" Where ")")? over:("over"i Over)?;

    pub enum Arguments { Star = "*", List = quantifier:Quantifier? values:Expr* % "," }
    pub enum Over { Named = Name, Window = "(" Boxed<Window> ")" }

    pub enum Literal {
        Null = "null"i,
        Number = Number,
        String = String,
        Blob = Blob,
        CurrentDate = "current_date"i,
        CurrentTime = "current_time"i,
        CurrentTimestamp = "current_timestamp"i,
    }

    pub struct SignedNumber = sign:Sign? digits:Number;
    pub enum Sign { Plus = "+", Minus = "-" }

    pub enum LikeOp { Like = "like"i, Glob = "glob"i, Regexp = "regexp"i, Match = "match"i }

    pub enum UnaryOp {}
    enum Not -> UnaryOp { Not = "not"i }
    enum Prefix -> UnaryOp { Plus = "+", Negate = "-", BitNot = "~" }

    pub enum BinaryOp {}
    enum Or -> BinaryOp { Or = "or"i }
    enum And -> BinaryOp { And = "and"i }
    enum Equality -> BinaryOp {
        Eq = "=",
        Eq = "==",
        Ne = "<>",
        Ne = "!=",
        /// `a is not b` is never `a is (not b)`.
        Is = "is"i !"not"i,
        Is = "is"i "not"i "distinct"i "from"i,
        IsNot = "is"i "not"i,
        IsNot = "is"i "distinct"i "from"i,
    }
    enum Comparison -> BinaryOp { Lt = "<", Le = "<=", Gt = ">", Ge = ">=" }
    enum Bitwise -> BinaryOp { BitAnd = "&", BitOr = "|", ShiftLeft = "<<", ShiftRight = ">>" }
    enum Additive -> BinaryOp { Add = "+", Subtract = "-" }
    enum Multiplicative -> BinaryOp { Multiply = "*", Divide = "/", Remainder = "%" }
    enum Concat -> BinaryOp { Concat = "||", Extract = "->", ExtractValue = "->>" }

    rule Equals { "=", "==" }

    // Names

    /// Most names may also be a string, a word of a join, or `indexed`. Some places allow less.
    pub enum Name { String = String, _ = ColumnName }
    enum ColumnName -> Name { Word = $(JoinWord), _ = Identifier }
    enum Identifier -> Name { Word = (Word | $("indexed"i)), Quoted = Quoted }
    enum PlainName -> Name { Word = Word, Quoted = Quoted, String = String }

    pub struct QualifiedName = schema:(Name ".")? name:Name;
    pub struct IndexedName = name:Name collation:("collate"i PlainName)? direction:Direction?;

    // Shapes that many rules share

    /// A list after its keywords. It is empty if the clause is absent.
    rule Clause<Keywords, T> -> Vec<T> { () => Vec::new(), Keywords all:T+ % "," => all }

    /// A list in parentheses. It is empty if they are absent.
    rule List<T> -> Vec<T> { () => Vec::new(), "(" all:T+ % "," ")" => all }

    rule Has<Keywords> -> bool { () => false, Keywords => true }

    /// Keeps a large, rare part from making every node large.
    rule Boxed<T> -> Box<T> { value:T => Box::new(value) }
}

/// The token takes any text in the quotes, or else `x'1'` would be read as a name and a string.
fn check_blob(text: &str) -> Result<&str, &'static str> {
    let digits = &text[2..text.len() - 1];
    if digits.len().is_multiple_of(2) && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        Ok(text)
    } else {
        Err("a blob needs two hexadecimal digits for each byte")
    }
}
