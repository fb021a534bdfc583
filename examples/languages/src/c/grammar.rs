//! The rules have the names and the order that they have in Annex A of the standard. What GCC adds is
//! marked "GNU".

use super::{Context, Declarator};

derivant::grammar! {
    context Context;

    // A.1: Lexical grammar

    // The preprocessor leaves line markers and pragmas, each on a line of its own, and comments if it is asked to.
    pattern LineOfPreprocessor = r"[ \t]*#[ \t]*([0-9]|line|pragma|ident|define|undef)[^\r\n]*";
    skip r"[ \t\v\f\r\n]*[\r\n]" LineOfPreprocessor | r"[ \t\v\f\r\n]+" | r"//[^\r\n]*" | r"(?s)/\*.*?\*/";
    #[immediate] token Directive = LineOfPreprocessor;

    reserved "_Imaginary";
    // A comment that is not closed is no quotient of a pointer's target.
    #[expected("an operator")] #[not_before(r"\*")] token Slash = "/";

    pattern UniversalCharacterName = r"\\u[[:xdigit:]]{4}|\\U[[:xdigit:]]{8}";
    token Identifier = (r"[\p{XID_Start}_$]" | UniversalCharacterName) (r"[\p{XID_Continue}$]" | UniversalCharacterName)*;

    pattern Imaginary = "[ijIJ]";
    pattern Long = "l|L|ll|LL";
    pattern IntegerSuffix = "[uU]" Imaginary? Long? | Long Imaginary? "[uU]"?;
    #[not_before(r"[0-9A-Za-z_.]")]
    token IntegerConstant = "[1-9][0-9]*|0[0-7]*|0[xX][[:xdigit:]]+|0[bB][01]+"
        (Imaginary IntegerSuffix? | IntegerSuffix Imaginary?)?;

    pattern FloatingSuffix = "[fFlLdDwWqQ]|[fF](16|32|64|128|32x|64x)|d[fdl]|D[FDL]";
    pattern DecimalFloating = r"([0-9]*\.[0-9]+|[0-9]+\.)([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+";
    pattern HexadecimalFloating = r"0[xX]([[:xdigit:]]*\.[[:xdigit:]]+|[[:xdigit:]]+\.?)[pP][+-]?[0-9]+";
    #[not_before(r"[0-9A-Za-z_.]")]
    token FloatingConstant = (DecimalFloating | HexadecimalFloating) (Imaginary FloatingSuffix? | FloatingSuffix Imaginary?)?;

    pattern EscapeSequence = r"\\[^xuU\r\n]|\\x[[:xdigit:]]" | UniversalCharacterName;
    token CharacterConstant = "[LuU]?'" (r"[^'\\\r\n]" | EscapeSequence)+ "'";
    token StringLiteral = r#"(u8|[LuU])?""# (r#"[^"\\\r\n]"# | EscapeSequence)* "\"";

    // An identifier is one of these two, by the declarations that are in scope.
    rule TypedefName -> &'src str { Identifier if { context.is_type(text) } else "`{text}` is not a type" }
    rule OrdinaryName -> &'src str { Identifier if { !context.is_type(text) } else "`{text}` is a type" }

    rule Scoped<T> -> T { do { context.enter() } T do { context.leave() } }

    // These have digraphs.
    rule Braces<T> -> T { ("{" | "<%") inner:T ("}" | "%>") => inner }
    rule Brackets<T> -> T { ("[" | "<:") inner:T ("]" | ":>") => inner }

    // A.2.1: Expressions

    enum PrimaryExpression -> Expression {
        Name = name:OrdinaryName span:@,
        Integer = IntegerConstant,
        Floating = FloatingConstant,
        Character = CharacterConstant,
        String = StringLiteral+,
        _ = "(" Expression ")",
        Generic = "_Generic" "(" subject:AssignmentExpression "," associations:GenericAssociation+ % "," ")",
        // GNU
        Statements = "(" CompoundStatement ")",
        VaArg = "__builtin_va_arg" "(" list:AssignmentExpression "," ty:Boxed<TypeName> ")",
        ConvertVector = "__builtin_convertvector" "(" vector:AssignmentExpression "," ty:Boxed<TypeName> ")",
        OffsetOf = "__builtin_offsetof" "(" ty:Boxed<TypeName> "," member:Identifier path:OffsetStep* ")",
        TypesCompatible = "__builtin_types_compatible_p" "(" Boxed<TypeName> "," Boxed<TypeName> ")",
        HasAttribute = "__builtin_has_attribute" "(" Boxed<TypeOrExpression> "," Boxed<Attribute> ")",
    }
    pub enum OffsetStep { Member = op:("." | "->") member:Identifier, Index = Brackets<Expression> }
    pub enum GenericAssociation {
        Type = TypeName ":" AssignmentExpression,
        Default = "default" ":" AssignmentExpression,
    }

    enum PostfixExpression -> Expression {
        _ = PrimaryExpression,
        Index = array:PostfixExpression ("[" | "<:") index:Expression ("]" | ":>") span:@,
        Call = function:PostfixExpression "(" arguments:AssignmentExpression* % "," ")" span:@,
        Member = object:PostfixExpression op:("." | "->") member:Identifier span:@,
        Postfix = operand:PostfixExpression op:("++" | "--") span:@,
        CompoundLiteral = "(" ty:Boxed<TypeName> ")" items:InitializerList span:@,
    }

    enum UnaryExpression -> Expression {
        _ = PostfixExpression,
        Prefix = op:("++" | "--") operand:CastExpression span:@,
        Prefix = !"&&" op:("&" | "*" | "+" | "-" | "~" | "!") operand:CastExpression span:@,
        OfExpression = op:SizeOrAlignment operand:UnaryExpression span:@,
        OfType = op:SizeOrAlignment "(" ty:Boxed<TypeName> ")" span:@,
        // GNU
        Prefix = op:("__extension__" | "__real__" | "__real" | "__imag__" | "__imag") operand:CastExpression span:@,
        LabelAddress = "&&" Identifier,
    }
    rule SizeOrAlignment -> &'src str { ("sizeof" | "_Alignof" | "__alignof__" | "__alignof") }

    enum CastExpression -> Expression {
        _ = UnaryExpression,
        Cast = "(" ty:Boxed<TypeName> ")" operand:CastExpression span:@,
    }

    /// The ten layers from multiplicative-expression to logical-OR-expression. The longest token wins, so `a++b` is not `a + +b`.
    enum BinaryExpression -> Expression {
        _ = CastExpression,
        #[left(10)] Binary = left:BinaryExpression op:("*" | Slash | "%") right:BinaryExpression span:@,
        #[left(9)] Binary = left:BinaryExpression !("++" | "--") op:("+" | "-") right:BinaryExpression span:@,
        #[left(8)] Binary = left:BinaryExpression op:("<<" | ">>") right:BinaryExpression span:@,
        #[left(7)] Binary = left:BinaryExpression op:("<" | ">" | "<=" | ">=") right:BinaryExpression span:@,
        #[left(6)] Binary = left:BinaryExpression op:("==" | "!=") right:BinaryExpression span:@,
        #[left(5)] Binary = left:BinaryExpression !"&&" op:"&" right:BinaryExpression span:@,
        #[left(4)] Binary = left:BinaryExpression op:"^" right:BinaryExpression span:@,
        #[left(3)] Binary = left:BinaryExpression op:"|" right:BinaryExpression span:@,
        #[left(2)] Binary = left:BinaryExpression op:"&&" right:BinaryExpression span:@,
        #[left(1)] Binary = left:BinaryExpression op:"||" right:BinaryExpression span:@,
    }

    enum ConditionalExpression -> Expression {
        _ = BinaryExpression,
        // GNU: the middle may be left out.
        Conditional = test:BinaryExpression "?" then:Expression? ":" otherwise:ConditionalExpression span:@,
    }

    enum AssignmentExpression -> Expression {
        _ = ConditionalExpression,
        Assign = target:UnaryExpression op:("=" | "*=" | "/=" | "%=" | "+=" | "-=" | "<<=" | ">>=" | "&=" | "^=" | "|=")
            value:AssignmentExpression span:@,
    }

    pub enum Expression {
        #[error] Invalid = @,
        _ = AssignmentExpression,
        Comma = Expression "," AssignmentExpression,
    }
    rule ConstantExpression -> Expression { ConditionalExpression }

    // A.2.2: Declarations

    pub enum Declaration {
        Ordinary = specifiers:Typed<DeclarationSpecifier> declarators:InitDeclarators<AnyName> End,
        // GNU: with no type, it is an `int`.
        ImplicitInt = specifiers:Untyped<DeclarationSpecifier> declarators:InitDeclarators<NewName> End,
        StaticAssert = StaticAssert ";",
    }
    rule End { ";" do { context.set_typedef(false) } }

    // A typedef name after a type specifier is the name that is declared, as in `unsigned T;`. So the specifiers are a
    // list with one type specifier that stands alone, with some that combine, or with none (§6.7.2).
    rule Typed<Other> -> Vec<Specifier> { WithSole<Other>, WithCombining<Other> }
    rule Untyped<Other> -> Vec<Specifier> {
        first:Other => vec![first],
        list:Untyped<Other> next:Other => { list.push(next); list }
    }
    rule WithSole<Other> -> Vec<Specifier> {
        first:SoleTypeSpecifier => vec![first],
        list:Untyped<Other> next:SoleTypeSpecifier => { list.push(next); list }
        list:WithSole<Other> next:Other => { list.push(next); list }
    }
    rule WithCombining<Other> -> Vec<Specifier> {
        first:CombiningTypeSpecifier => vec![first],
        list:Untyped<Other> next:CombiningTypeSpecifier => { list.push(next); list }
        list:WithCombining<Other> next:Other => { list.push(next); list }
        list:WithCombining<Other> next:CombiningTypeSpecifier => { list.push(next); list }
    }

    pub enum Specifier {}
    enum DeclarationSpecifier -> Specifier {
        Typedef = "typedef" do { context.set_typedef(true) },
        StorageClass = ("extern" | "static" | "_Thread_local" | "auto" | "register" | "__thread"),
        Function = ("inline" | "_Noreturn" | "__inline" | "__inline__"),
        _ = SpecifierQualifier,
    }
    enum SpecifierQualifier -> Specifier {
        _ = Qualifier,
        // Before a bracket it is a type specifier (§6.7.2.4).
        Atomic = "_Atomic" !"(",
        AlignedAs = "_Alignas" "(" Boxed<TypeName> ")",
        AlignedTo = "_Alignas" "(" Boxed<ConstantExpression> ")",
    }
    enum Qualifier -> Specifier {
        Qualifier = ("const" | "restrict" | "volatile" | "__const" | "__const__" | "__restrict" | "__restrict__"
            | "__volatile" | "__volatile__" | "__seg_fs" | "__seg_gs"),
        Attributes = AttributeSpecifier,
    }
    enum TypeQualifier -> Specifier { _ = Qualifier, Atomic = "_Atomic" }

    rule InitDeclarators<Front> -> Vec<InitDeclarator> { OrEmpty<InitDeclaratorList<Front>> }
    rule InitDeclaratorList<Front> -> Vec<InitDeclarator> {
        declarator:Declared<Front, AnyName> rest:AfterDeclarator => vec![InitDeclarator { declarator, rest }],
        list:InitDeclaratorList<Front> "," next:InitDeclarator => { list.push(next); list }
    }
    pub struct InitDeclarator = AttributeSpecifier* declarator:Declared<AnyName, AnyName> rest:AfterDeclarator;
    pub struct AfterDeclarator = asm:SimpleAsm? attributes:AttributeSpecifier* initializer:("=" Initializer)?;

    enum CombiningTypeSpecifier -> Specifier {
        Basic = ("void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool" | "_Complex"
            // GNU
            | "__signed" | "__signed__" | "__complex" | "__complex__" | "__int128" | "__int128__" | "__auto_type" | "_Float16" | "_Float32"
            | "_Float64" | "_Float128" | "_Float32x" | "_Float64x" | "_Decimal32" | "_Decimal64" | "_Decimal128"),
    }
    enum SoleTypeSpecifier -> Specifier {
        AtomicType = "_Atomic" "(" Boxed<TypeName> ")",
        StructOrUnion = Boxed<StructOrUnionSpecifier>,
        Enum = Boxed<EnumSpecifier>,
        TypedefName = TypedefName,
        // GNU
        TypeOf = ("typeof" | "__typeof" | "__typeof__") "(" subject:Boxed<TypeOrExpression> ")",
    }
    pub enum TypeOrExpression { Type = TypeName, Expression = Expression }

    pub enum StructOrUnionSpecifier {
        Definition = keyword:("struct" | "union") attributes:AttributeSpecifier* tag:Identifier? members:Braces<Members>,
        Reference = keyword:("struct" | "union") attributes:AttributeSpecifier* tag:Identifier,
    }
    // GNU: there may be no member, further semicolons, and none at the end.
    rule Members -> Vec<StructDeclaration> {
        do { context.enter() } all:(StructDeclaration? ";")* last:StructDeclaration? do { context.leave_members() }
            => all.into_iter().flatten().chain(last).collect(),
    }
    pub enum StructDeclaration {
        Members = Typed<SpecifierQualifier> StructDeclarators<AnyName>,
        StaticAssert = StaticAssert,
        // GNU
        ImplicitInt = Untyped<SpecifierQualifier> StructDeclarators<NewName>,
        _ = "__extension__" StructDeclaration,
    }
    rule StructDeclarators<Front> -> Vec<StructDeclarator> {
        () => Vec::new(),
        declarator:DeclaratorOf<Front, AnyName> rest:AfterMember later:("," StructDeclarator)*
            => { later.insert(0, StructDeclarator::Named(declarator, rest)); later }
        first:Padding later:("," StructDeclarator)* => { later.insert(0, first); later }
    }
    pub enum StructDeclarator { Named = DeclaratorOf<AnyName, AnyName> AfterMember, _ = Padding }
    enum Padding -> StructDeclarator { Padding = ":" ConstantExpression AttributeSpecifier* }
    pub struct AfterMember = width:(":" ConstantExpression)? attributes:AttributeSpecifier*;

    pub enum EnumSpecifier {
        Definition = "enum" attributes:AttributeSpecifier* tag:Identifier? enumerators:Braces<(Enumerator+ %% ",")>,
        Reference = "enum" attributes:AttributeSpecifier* tag:Identifier,
    }
    pub struct Enumerator = name:Identifier attributes:AttributeSpecifier* value:("=" ConstantExpression)?
        do { context.declare_enumerator(text) };

    // A declarator may declare a typedef name anew, except where that name could also be read as a type. `Front` is
    // the name that may stand first, and `Enclosed` the one that may stand right after a "(".
    rule AnyName -> &'src str { Identifier do { context.begin_declarator(text) } }
    rule NewName -> &'src str { Identifier if { !context.is_type(text) } do { context.begin_declarator(text) } }
    rule Declared<Front, Enclosed> -> Declarator<'src> { DeclaratorOf<Front, Enclosed> do { context.end_declarator() } }

    rule DeclaratorOf<Front, Enclosed> -> Declarator<'src> {
        pointer:Pointer inner:DeclaratorOf<AnyName, Enclosed> do { context.end_pointer() } => inner.then(pointer),
        DirectDeclarator<Front, Enclosed>,
    }
    rule DirectDeclarator<Front, Enclosed> -> Declarator<'src> {
        name:Front => Declarator::named(name),
        "(" AttributeSpecifier* inner:DeclaratorOf<Enclosed, Enclosed> ")" => inner,
        inner:DirectDeclarator<Front, Enclosed> suffix:Suffix => inner.then(suffix),
        inner:DirectDeclarator<Front, Enclosed> names:IdentifierList => inner.then(names),
    }

    pub enum Derivation {}
    enum Pointer -> Derivation { Pointer = "*" TypeQualifier* }
    enum Suffix -> Derivation {
        _ = Brackets<ArraySize>,
        Function = "(" do { context.enter() } ParameterTypeList? ")" do { context.leave_parameters() },
    }
    enum ArraySize -> Derivation {
        Array = qualifiers:TypeQualifier* size:AssignmentExpression?,
        AtLeast = "static" qualifiers:TypeQualifier* size:AssignmentExpression,
        AtLeast = qualifiers:TypeQualifier+ "static" size:AssignmentExpression,
        VariableLength = TypeQualifier* "*",
    }
    enum IdentifierList -> Derivation {
        OldStyleFunction = "(" do { context.enter() } OrdinaryName+ % "," ")" do { context.leave_parameters() },
    }

    /// GNU: parameters may be declared forward.
    pub struct ParameterTypeList = forward:(Parameter<ParameterDeclaration>+ % "," ";")*
        parameters:Parameter<ParameterDeclaration>+ % "," ellipsis:("," "...")?;
    // A parameter has no storage class but `register` (§6.7.6.3 and §6.9.1). Without this, a prototype that
    // lacks its `)` or its `;` would take all the declarations after it for its parameters.
    rule Parameter<T> -> T { !("extern" | "static" | "typedef") T }
    // Where a name in brackets can be a typedef name, it is one (§6.7.6.3, paragraph 11).
    pub enum ParameterDeclaration {
        Named = Typed<DeclarationSpecifier> Declared<AnyName, NewName> AttributeSpecifier*,
        Unnamed = Typed<DeclarationSpecifier> (AbstractDeclarator AttributeSpecifier*)?,
        // GNU
        NamedInt = !("__attribute__" | "__attribute") Untyped<DeclarationSpecifier> Declared<NewName, NewName> AttributeSpecifier*,
        UnnamedInt = !("__attribute__" | "__attribute") Untyped<DeclarationSpecifier> AbstractDeclarator?,
    }

    pub struct TypeName = specifiers:(Typed<SpecifierQualifier> | Untyped<SpecifierQualifier>) declarator:AbstractDeclarator?;
    rule AbstractDeclarator -> Declarator<'src> {
        pointer:Pointer !("__attribute__" | "__attribute") inner:AbstractDeclarator? => inner.unwrap_or_default().then(pointer),
        DirectAbstractDeclarator,
    }
    rule DirectAbstractDeclarator -> Declarator<'src> {
        "(" AttributeSpecifier* inner:AbstractDeclarator ")" => inner,
        inner:DirectAbstractDeclarator? suffix:Suffix => inner.unwrap_or_default().then(suffix),
    }

    pub enum Initializer { Expression = AssignmentExpression, List = InitializerList }
    // GNU: it may be empty.
    rule InitializerList -> Vec<InitializerItem> { Braces<(InitializerItem* %% ",")> }
    pub struct InitializerItem = designators:OrEmpty<Designation> initializer:Initializer;
    rule Designation -> Vec<Designator> {
        Designator+ "=",
        // GNU
        member:Identifier ":" => vec![Designator::Member(member)],
        index:Brackets<Indices> => vec![index],
    }
    pub enum Designator { _ = Brackets<Indices>, Member = "." Identifier }
    enum Indices -> Designator { Index = first:ConstantExpression last:("..." ConstantExpression)? }

    pub struct StaticAssert = "_Static_assert" "(" test:ConstantExpression message:("," StringLiteral+)? ")";

    // A.2.3: Statements

    /// A statement without its labels.
    pub enum Statement {
        #[error] Invalid = @,
        Compound = CompoundStatement,
        Expression = Expression? ";",
        _ = Scoped<SelectionStatement>,
        _ = Scoped<IterationStatement>,
        Goto = "goto" Identifier ";",
        Continue = "continue" ";",
        Break = "break" ";",
        Return = "return" Expression? ";",
        // GNU
        ComputedGoto = "goto" "*" Expression ";",
        Asm = Boxed<Asm> ";",
    }

    pub enum Label {
        // GNU: attributes, and a range.
        Named = name:Identifier ":" attributes:AttributeSpecifier* !("__attribute__" | "__attribute"),
        Case = "case" first:ConstantExpression last:("..." ConstantExpression)? ":",
        Default = "default" ":",
    }
    pub struct Substatement = do { context.enter() } labels:Label* statement:(Statement | AttributesAlone) do { context.leave() };
    enum AttributesAlone -> Statement { Attributes = AttributeSpecifier+ ";" }

    rule CompoundStatement -> Vec<BlockItem> { Braces<Scoped<BlockItems>> }
    rule BlockItems -> Vec<BlockItem> {
        BlockItem*,
        labels:LocalLabels+ items:BlockItem+ => { labels.extend(items); labels }
    }
    enum LocalLabels -> BlockItem { LocalLabels = "__label__" Identifier+ % "," ";" }
    /// GNU: a label may stand before a declaration, and at the end of a block.
    pub enum BlockItem {
        Label = Label,
        Statement = Statement,
        _ = BlockDeclaration,
    }
    enum BlockDeclaration -> BlockItem {
        Declaration = Declaration,
        // GNU
        Function = Boxed<FunctionDefinition>,
        _ = "__extension__" BlockDeclaration,
    }

    enum SelectionStatement -> Statement {
        If = "if" "(" test:Expression ")" then:Substatement otherwise:Else,
        Switch = "switch" "(" subject:Expression ")" body:Substatement,
    }
    rule Else -> Option<Substatement> { "else" body:Substatement => Some(body), !"else" => None }

    enum IterationStatement -> Statement {
        While = "while" "(" test:Expression ")" body:Substatement,
        Do = "do" body:Substatement "while" "(" test:Expression ")" ";",
        For = "for" "(" first:Boxed<ForStart> test:Boxed<Expression>? ";" step:Boxed<Expression>? ")" body:Substatement,
    }
    pub enum ForStart { Expression = Expression? ";", Declaration = "__extension__"* Declaration }

    // A.2.4: External definitions

    /// GNU: it may be empty.
    pub struct TranslationUnit = Directive? declarations:ExternalDeclaration*;

    pub enum ExternalDeclaration {
        #[error] Invalid = @,
        Function = FunctionDefinition,
        Declaration = Declaration,
        // GNU
        BareFunction = Declared<NewName, AnyName> FunctionBody,
        BareDeclaration = InitDeclaratorList<NewName> End,
        Asm = SimpleAsm ";",
        Empty = ";",
        _ = "__extension__" ExternalDeclaration,
    }

    pub enum FunctionDefinition {
        Ordinary = specifiers:Typed<DeclarationSpecifier> declarator:Declared<AnyName, AnyName> body:FunctionBody,
        // GNU
        ImplicitInt = specifiers:Untyped<DeclarationSpecifier> declarator:Declared<NewName, AnyName> body:FunctionBody,
    }
    pub struct FunctionBody = if { context.has_parameters() } do { context.enter_function() }
        !("__attribute__" | "__attribute") parameters:Parameter<Declaration>* items:CompoundStatement do { context.leave() };

    // GNU: attributes and assembly

    rule AttributeSpecifier -> Vec<Attribute> {
        ("__attribute__" | "__attribute") "(" "(" all:(Attribute?)+ % "," ")" ")" => all.into_iter().flatten().collect(),
    }
    pub struct Attribute = name:$(Identifier | "const" | "__const" | "__const__" | "volatile" | "__volatile__" | "inline" | "__inline__" | "_Noreturn")
        arguments:("(" AssignmentExpression* % "," ")")?;

    rule SimpleAsm -> Vec<&'src str> { ("asm" | "__asm" | "__asm__") "(" parts:StringLiteral+ ")" => parts }
    pub struct Asm = ("asm" | "__asm" | "__asm__")
        qualifiers:("volatile" | "__volatile" | "__volatile__" | "inline" | "__inline" | "__inline__" | "goto")*
        "(" template:StringLiteral+ outputs:(":" AsmOutputs)? ")";
    pub struct AsmOutputs = operands:AsmOperand* % "," inputs:(":" AsmInputs)?;
    pub struct AsmInputs = operands:AsmOperand* % "," clobbers:(":" AsmClobbers)?;
    pub struct AsmClobbers = registers:(StringLiteral+)* % "," labels:(":" Identifier+ % ",")?;
    pub struct AsmOperand = name:Brackets<Identifier>? constraint:StringLiteral+ "(" value:Expression ")";

    rule Boxed<T> -> Box<T> { inner:T => Box::new(inner) }
    rule OrEmpty<List> -> List { list:List? => list.unwrap_or_default() }
}
