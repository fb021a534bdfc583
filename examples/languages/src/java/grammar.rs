//! The rules have the names and the order that they have in chapter 19. Each place where they
//! differ from it is marked "Departure". The rules that it does not have are at the end.

derivant::grammar! {
    // §3: Lexical structure

    skip r"[ \t\f\r\n]+" | r"//[^\r\n]*" | r"(?s)/\*.*?\*/";

    reserved "const" "goto" "_";
    soft "exports" "module" "open" "opens" "permits" "provides" "record" "requires" "sealed" "to"
        "transitive" "uses" "var" "with" "yield";
    // In a type, each `>` is a token of its own (§3.2).
    soft ">>" ">>>";

    pattern JavaLetter = r"[\p{L}\p{Nl}\p{Sc}\p{Pc}]";
    pattern JavaLetterOrDigit = JavaLetter | r"[\p{Nd}\p{Mn}\p{Mc}\p{Cf}\x00-\x08\x0E-\x1B\x7F-\x9F]";
    token Identifier = JavaLetter JavaLetterOrDigit*;

    pattern Digits = "[0-9]([0-9_]*[0-9])?";
    pattern HexDigits = "[[:xdigit:]]([[:xdigit:]_]*[[:xdigit:]])?";
    pattern DecimalNumeral = "0|[1-9]([0-9_]*[0-9])?";
    pattern HexNumeral = "0[xX]" HexDigits;
    pattern OctalNumeral = "0[0-7_]*[0-7]";
    pattern BinaryNumeral = "0[bB][01]([01_]*[01])?";
    token IntegerLiteral = (DecimalNumeral | HexNumeral | OctalNumeral | BinaryNumeral) "[lL]"?;

    pattern ExponentPart = "[eE][+-]?" Digits;
    pattern FloatTypeSuffix = "[fFdD]";
    pattern HexSignificand = HexNumeral r"\."? | "0[xX]" HexDigits? r"\." HexDigits;
    token FloatingPointLiteral = Digits r"\." Digits? ExponentPart? FloatTypeSuffix?
        | r"\." Digits ExponentPart? FloatTypeSuffix?
        | Digits ExponentPart FloatTypeSuffix?
        | Digits FloatTypeSuffix
        | HexSignificand "[pP][+-]?" Digits FloatTypeSuffix?;

    // Departure: a Unicode escape may stand in a literal, since `decode` leaves a lone surrogate.
    pattern EscapeSequence = r#"\\([bstnfr"'\\]|[0-3]?[0-7]{1,2}|u+[[:xdigit:]]{4})"#;
    pattern TextBlockCharacter = r#"[^"\\]|\\[\r\n]"# | EscapeSequence;
    token CharacterLiteral = "'" (r"[^'\\\r\n\x{10000}-\x{10FFFF}]" | EscapeSequence) "'";
    token StringLiteral = "\"" (r#"[^"\\\r\n]"# | EscapeSequence)* "\"";
    token TextBlock = r#""""[ \t\f]*[\r\n]"# ("\"{0,2}" TextBlockCharacter)* "\"{3}";

    rule TypeIdentifier -> &'src str { !("permits" | "record" | "sealed" | "var" | "yield") Identifier }
    rule UnqualifiedMethodIdentifier -> &'src str { !"yield" Identifier }

    pub enum Literal {
        Integer = IntegerLiteral,
        FloatingPoint = FloatingPointLiteral,
        Boolean = BooleanLiteral,
        Character = CharacterLiteral,
        String = StringLiteral,
        TextBlock = TextBlock,
        Null = "null",
    }
    rule BooleanLiteral -> bool { "true" => true, "false" => false }

    // §4: Types, values and variables

    /// No rule of chapter 19 uses this one, but it is the type that all the others give.
    pub enum Type { _ = PrimitiveType, _ = ReferenceType }
    enum PrimitiveType -> Type {
        Primitive = annotations:Annotation* kind:NumericType span:@,
        Primitive = annotations:Annotation* kind:Boolean span:@,
    }
    pub enum Primitive {}
    enum NumericType -> Primitive { _ = IntegralType, _ = FloatingPointType }
    enum IntegralType -> Primitive { Byte = "byte", Short = "short", Int = "int", Long = "long", Char = "char" }
    enum FloatingPointType -> Primitive { Float = "float", Double = "double" }

    // Departure: `TypeVariable` and `InterfaceType` are left out wherever a `ClassType` may stand
    // too. They match the same text, and only a declaration tells them apart.
    enum ReferenceType -> Type { _ = ClassOrInterfaceType, _ = ArrayType }
    enum ClassOrInterfaceType -> Type { _ = ClassType }
    enum ClassType -> Type {
        Named = annotations:Annotation* name:TypeIdentifier arguments:OrEmpty<TypeArguments> span:@,
        InPackage = package:Boxed<OnlyPackageName> "." annotations:Annotation* name:TypeIdentifier
            arguments:OrEmpty<TypeArguments> span:@,
        Qualified = qualifier:ClassOrInterfaceType "." annotations:Annotation* name:TypeIdentifier
            arguments:OrEmpty<TypeArguments> span:@,
    }
    // Departure: in the type `a.B`, only a declaration tells whether `a` is a package or a class. It
    // is read as a class, unless it ends in a word that cannot name one.
    enum OnlyPackageName -> Name {
        Simple = ("permits" | "record" | "sealed" | "var" | "yield"),
        Qualified = PackageName "." ("permits" | "record" | "sealed" | "var" | "yield"),
    }
    enum InterfaceType -> Type { _ = ClassType }
    enum ArrayType -> Type {
        Array = element:PrimitiveType dims:Dims span:@,
        Array = element:ClassOrInterfaceType dims:Dims span:@,
    }
    rule Dims -> Vec<Dim> { Dim+ }

    pub struct TypeParameter =
        annotations:TypeParameterModifier* name:TypeIdentifier bounds:OrEmpty<TypeBound> span:@;
    rule TypeParameterModifier -> Annotation { Annotation }
    rule TypeBound -> Vec<Type> {
        "extends" first:ClassOrInterfaceType others:AdditionalBound* => prepend(first, others),
    }
    enum AdditionalBound -> Type { _ = "&" InterfaceType }

    rule TypeArguments -> Vec<Type> { "<" TypeArgumentList ">" }
    rule TypeArgumentList -> Vec<Type> { TypeArgument+ % "," }
    enum TypeArgument -> Type { _ = ReferenceType, _ = Wildcard }
    enum Wildcard -> Type { Wildcard = annotations:Annotation* "?" bound:WildcardBounds? span:@ }
    pub enum WildcardBounds { Extends = "extends" ReferenceType, Super = "super" ReferenceType }

    // §6: Names

    pub enum Name {}
    enum ModuleName -> Name { Simple = Identifier, Qualified = ModuleName "." Identifier }
    enum PackageName -> Name { Simple = Identifier, Qualified = PackageName "." Identifier }
    enum TypeName -> Name { Simple = TypeIdentifier, Qualified = PackageOrTypeName "." TypeIdentifier }
    enum ExpressionName -> Expression {
        Name = Identifier @,
        Field = object:AmbiguousName "." name:Identifier span:@,
    }
    rule MethodName -> &'src str { UnqualifiedMethodIdentifier }
    enum PackageOrTypeName -> Name { Simple = Identifier, Qualified = PackageOrTypeName "." Identifier }
    enum AmbiguousName -> Expression {
        Name = Identifier @,
        Field = object:AmbiguousName "." name:Identifier span:@,
    }

    // §7: Packages and modules

    /// A whole file.
    pub enum CompilationUnit { Ordinary = OrdinaryCompilationUnit, Modular = ModularCompilationUnit }
    // Departure: stray semicolons may stand before an import, since javac 17 allows them.
    pub struct OrdinaryCompilationUnit = package:PackageDeclaration? imports:(";"* one:ImportDeclaration)*
        types:TopLevelClassOrInterfaceDeclaration*;
    pub struct ModularCompilationUnit = imports:(";"* one:ImportDeclaration)* module:ModuleDeclaration;

    pub struct PackageDeclaration = annotations:PackageModifier* "package" name:Identifier+ % "." ";" span:@;
    rule PackageModifier -> Annotation { Annotation }

    pub enum ImportDeclaration {
        _ = SingleTypeImportDeclaration,
        _ = TypeImportOnDemandDeclaration,
        _ = SingleStaticImportDeclaration,
        _ = StaticImportOnDemandDeclaration,
    }
    enum SingleTypeImportDeclaration -> ImportDeclaration { Type = "import" name:TypeName ";" span:@ }
    enum TypeImportOnDemandDeclaration -> ImportDeclaration {
        AllTypes = "import" from:PackageOrTypeName "." "*" ";" span:@,
    }
    enum SingleStaticImportDeclaration -> ImportDeclaration {
        Static = "import" "static" from:TypeName "." name:Identifier ";" span:@,
    }
    enum StaticImportOnDemandDeclaration -> ImportDeclaration {
        AllStatic = "import" "static" from:TypeName "." "*" ";" span:@,
    }

    enum TopLevelClassOrInterfaceDeclaration -> Declaration {
        _ = ClassDeclaration,
        _ = InterfaceDeclaration,
        Empty = ";",
    }

    pub struct ModuleDeclaration = annotations:Annotation* open:"open"? "module" name:Identifier+ % "."
        "{" directives:ModuleDirective* "}" span:@;
    pub enum ModuleDirective {
        Requires = "requires" modifiers:RequiresModifier* module:ModuleName ";" span:@,
        Exports = "exports" package:PackageName to:OrEmpty<("to" ModuleName+ % ",")> ";" span:@,
        Opens = "opens" package:PackageName to:OrEmpty<("to" ModuleName+ % ",")> ";" span:@,
        Uses = "uses" service:TypeName ";" span:@,
        Provides = "provides" service:TypeName "with" providers:TypeName+ % "," ";" span:@,
    }
    pub enum RequiresModifier { Transitive = "transitive", Static = "static" }

    // §8: Classes

    /// A class, an interface, or anything in the body of one.
    pub enum Declaration {}
    pub enum Modifier {}

    enum ClassDeclaration -> Declaration {
        Class = Boxed<NormalClassDeclaration>,
        Enum = Boxed<EnumDeclaration>,
        Record = Boxed<RecordDeclaration>,
    }
    pub struct NormalClassDeclaration = modifiers:Modifiers<ClassModifier> "class" name:TypeIdentifier
        type_parameters:OrEmpty<TypeParameters> extends:ClassExtends? implements:OrEmpty<ClassImplements>
        permits:OrEmpty<ClassPermits> body:ClassBody span:@;
    enum ClassModifier -> Modifier {
        Annotation = Annotation, Public = "public", Protected = "protected", Private = "private",
        Abstract = "abstract", Static = "static", Final = "final", Sealed = "sealed", NonSealed = "non-sealed",
        Strictfp = "strictfp",
    }
    rule TypeParameters -> Vec<TypeParameter> { "<" TypeParameterList ">" }
    rule TypeParameterList -> Vec<TypeParameter> { TypeParameter+ % "," }
    enum ClassExtends -> Type { _ = "extends" ClassType }
    rule ClassImplements -> Vec<Type> { "implements" InterfaceTypeList }
    rule InterfaceTypeList -> Vec<Type> { InterfaceType+ % "," }
    rule ClassPermits -> Vec<Name> { "permits" TypeName+ % "," }

    rule ClassBody -> Vec<Declaration> { "{" ClassBodyDeclaration* "}" }
    enum ClassBodyDeclaration -> Declaration {
        #[error] Invalid = @,
        _ = ClassMemberDeclaration,
        _ = InstanceInitializer,
        _ = StaticInitializer,
        Constructor = Boxed<ConstructorDeclaration>,
    }
    enum ClassMemberDeclaration -> Declaration {
        _ = FieldDeclaration,
        _ = MethodDeclaration,
        _ = ClassDeclaration,
        _ = InterfaceDeclaration,
        Empty = ";",
    }

    enum FieldDeclaration -> Declaration {
        Field = modifiers:Modifiers<FieldModifier> ty:Boxed<UnannType> variables:VariableDeclaratorList ";" span:@,
    }
    enum FieldModifier -> Modifier {
        Annotation = Annotation, Public = "public", Protected = "protected", Private = "private",
        Static = "static", Final = "final", Transient = "transient", Volatile = "volatile",
    }
    rule VariableDeclaratorList -> Vec<VariableDeclarator> { VariableDeclarator+ % "," }
    pub struct VariableDeclarator = id:VariableDeclaratorId value:("=" VariableInitializer)?;
    pub struct VariableDeclaratorId = name:Identifier dims:OrEmpty<Dims> span:@;
    enum VariableInitializer -> Expression { _ = Expression, _ = ArrayInitializer }

    enum UnannType -> Type { _ = UnannPrimitiveType, _ = UnannReferenceType }
    enum UnannPrimitiveType -> Type {
        Primitive = annotations:NoAnnotations kind:NumericType span:@,
        Primitive = annotations:NoAnnotations kind:Boolean span:@,
    }
    // Departure: `UnannTypeVariable` and `UnannInterfaceType` are left out, and the package is
    // narrowed, as in §4.
    enum UnannReferenceType -> Type { _ = UnannClassOrInterfaceType, _ = UnannArrayType }
    enum UnannClassOrInterfaceType -> Type { _ = UnannClassType }
    enum UnannClassType -> Type {
        Named = annotations:NoAnnotations name:TypeIdentifier arguments:OrEmpty<TypeArguments> span:@,
        InPackage = package:Boxed<OnlyPackageName> "." annotations:Annotation* name:TypeIdentifier
            arguments:OrEmpty<TypeArguments> span:@,
        Qualified = qualifier:UnannClassOrInterfaceType "." annotations:Annotation* name:TypeIdentifier
            arguments:OrEmpty<TypeArguments> span:@,
    }
    enum UnannArrayType -> Type {
        Array = element:UnannPrimitiveType dims:Dims span:@,
        Array = element:UnannClassOrInterfaceType dims:Dims span:@,
    }

    enum MethodDeclaration -> Declaration {
        Method = modifiers:Modifiers<MethodModifier> header:Boxed<MethodHeader> body:MethodBody span:@,
    }
    enum MethodModifier -> Modifier {
        Annotation = Annotation, Public = "public", Protected = "protected", Private = "private",
        Abstract = "abstract", Static = "static", Final = "final", Synchronized = "synchronized",
        Native = "native", Strictfp = "strictfp",
    }
    pub struct MethodHeader = generic:(TypeParameters Annotation*)? result:Result declarator:MethodDeclarator
        throws:OrEmpty<Throws>;
    enum Result -> Type { _ = UnannType, Void = "void" @ }
    pub struct MethodDeclarator = name:Identifier "(" parameters:Parameters ")" dims:OrEmpty<Dims>;
    // Departure: chapter 19 has `[ReceiverParameter ,] [FormalParameterList]`, which would call for a
    // comma after a receiver that stands alone. The examples of §8.4 have none.
    rule Parameters -> Vec<FormalParameter> {
        OrEmpty<FormalParameterList>,
        receiver:ReceiverParameter others:OrEmpty<("," FormalParameterList)> => prepend(receiver, others),
    }
    enum ReceiverParameter -> FormalParameter {
        Receiver = annotations:Annotation* ty:UnannType qualifier:(Identifier ".")? "this",
    }
    rule FormalParameterList -> Vec<FormalParameter> { FormalParameter+ % "," }
    pub enum FormalParameter {
        Single = modifiers:Modifiers<VariableModifier> ty:UnannType id:VariableDeclaratorId,
        _ = VariableArityParameter,
    }
    enum VariableArityParameter -> FormalParameter {
        VariableArity = modifiers:Modifiers<VariableModifier> ty:UnannType annotations:Annotation* "..."
            name:Identifier,
    }
    enum VariableModifier -> Modifier { Annotation = Annotation, Final = "final" }
    rule Throws -> Vec<Type> { "throws" ExceptionTypeList }
    rule ExceptionTypeList -> Vec<Type> { ExceptionType+ % "," }
    enum ExceptionType -> Type { _ = ClassType }
    rule MethodBody -> Option<Block> { block:Block => Some(block), ";" => None }

    enum InstanceInitializer -> Declaration { InstanceInitializer = Block }
    enum StaticInitializer -> Declaration { StaticInitializer = "static" Block }

    pub struct ConstructorDeclaration = modifiers:Modifiers<ConstructorModifier> declarator:ConstructorDeclarator
        throws:OrEmpty<Throws> body:ConstructorBody span:@;
    enum ConstructorModifier -> Modifier {
        Annotation = Annotation, Public = "public", Protected = "protected", Private = "private",
    }
    pub struct ConstructorDeclarator =
        type_parameters:OrEmpty<TypeParameters> name:SimpleTypeName "(" parameters:Parameters ")";
    rule SimpleTypeName -> &'src str { TypeIdentifier }
    pub struct ConstructorBody =
        "{" invocation:ExplicitConstructorInvocation? statements:OrEmpty<BlockStatements> "}" span:@;
    pub enum ExplicitConstructorInvocation {
        This = type_arguments:OrEmpty<TypeArguments> "this" "(" arguments:OrEmpty<ArgumentList> ")" ";" span:@,
        Super = type_arguments:OrEmpty<TypeArguments> "super" "(" arguments:OrEmpty<ArgumentList> ")" ";" span:@,
        QualifiedSuper = outer:(ExpressionName | Primary) "." type_arguments:OrEmpty<TypeArguments> "super"
            "(" arguments:OrEmpty<ArgumentList> ")" ";" span:@,
    }

    pub struct EnumDeclaration = modifiers:Modifiers<ClassModifier> "enum" name:TypeIdentifier
        implements:OrEmpty<ClassImplements> body:EnumBody span:@;
    pub struct EnumBody = "{" constants:OrEmpty<EnumConstantList> ","? members:OrEmpty<EnumBodyDeclarations> "}";
    rule EnumConstantList -> Vec<EnumConstant> { EnumConstant+ % "," }
    pub struct EnumConstant = annotations:EnumConstantModifier* name:Identifier
        arguments:OrEmpty<("(" OrEmpty<ArgumentList> ")")> body:ClassBody? span:@;
    rule EnumConstantModifier -> Annotation { Annotation }
    rule EnumBodyDeclarations -> Vec<Declaration> { ";" ClassBodyDeclaration* }

    pub struct RecordDeclaration = modifiers:Modifiers<ClassModifier> "record" name:TypeIdentifier
        type_parameters:OrEmpty<TypeParameters> components:RecordHeader implements:OrEmpty<ClassImplements>
        body:RecordBody span:@;
    rule RecordHeader -> Vec<RecordComponent> { "(" OrEmpty<RecordComponentList> ")" }
    rule RecordComponentList -> Vec<RecordComponent> { RecordComponent+ % "," }
    pub enum RecordComponent {
        Single = modifiers:RecordComponentModifier* ty:UnannType name:Identifier,
        _ = VariableArityRecordComponent,
    }
    enum VariableArityRecordComponent -> RecordComponent {
        VariableArity = modifiers:RecordComponentModifier* ty:UnannType annotations:Annotation* "..." name:Identifier,
    }
    enum RecordComponentModifier -> Modifier { Annotation = Annotation }
    rule RecordBody -> Vec<Declaration> { "{" RecordBodyDeclaration* "}" }
    enum RecordBodyDeclaration -> Declaration {
        _ = ClassBodyDeclaration,
        CompactConstructor = Boxed<CompactConstructorDeclaration>,
    }
    pub struct CompactConstructorDeclaration =
        modifiers:Modifiers<ConstructorModifier> name:SimpleTypeName body:ConstructorBody span:@;

    // §9: Interfaces

    enum InterfaceDeclaration -> Declaration {
        Interface = Boxed<NormalInterfaceDeclaration>,
        AnnotationInterface = Boxed<AnnotationInterfaceDeclaration>,
    }
    pub struct NormalInterfaceDeclaration = modifiers:Modifiers<InterfaceModifier> "interface" name:TypeIdentifier
        type_parameters:OrEmpty<TypeParameters> extends:OrEmpty<InterfaceExtends>
        permits:OrEmpty<InterfacePermits> body:InterfaceBody span:@;
    enum InterfaceModifier -> Modifier {
        Annotation = Annotation, Public = "public", Protected = "protected", Private = "private",
        Abstract = "abstract", Static = "static", Sealed = "sealed", NonSealed = "non-sealed", Strictfp = "strictfp",
    }
    rule InterfaceExtends -> Vec<Type> { "extends" InterfaceTypeList }
    rule InterfacePermits -> Vec<Name> { "permits" TypeName+ % "," }
    rule InterfaceBody -> Vec<Declaration> { "{" InterfaceMemberDeclaration* "}" }
    enum InterfaceMemberDeclaration -> Declaration {
        _ = ConstantDeclaration,
        _ = InterfaceMethodDeclaration,
        _ = ClassDeclaration,
        _ = InterfaceDeclaration,
        Empty = ";",
    }
    enum ConstantDeclaration -> Declaration {
        Field = modifiers:Modifiers<ConstantModifier> ty:Boxed<UnannType> variables:VariableDeclaratorList ";" span:@,
    }
    enum ConstantModifier -> Modifier { Annotation = Annotation, Public = "public", Static = "static", Final = "final" }
    enum InterfaceMethodDeclaration -> Declaration {
        Method = modifiers:Modifiers<InterfaceMethodModifier> header:Boxed<MethodHeader> body:MethodBody span:@,
    }
    enum InterfaceMethodModifier -> Modifier {
        Annotation = Annotation, Public = "public", Private = "private", Abstract = "abstract",
        Default = "default", Static = "static", Strictfp = "strictfp",
    }

    pub struct AnnotationInterfaceDeclaration =
        modifiers:Modifiers<InterfaceModifier> "@" "interface" name:TypeIdentifier body:AnnotationInterfaceBody span:@;
    rule AnnotationInterfaceBody -> Vec<Declaration> { "{" AnnotationInterfaceMemberDeclaration* "}" }
    enum AnnotationInterfaceMemberDeclaration -> Declaration {
        Element = Boxed<AnnotationInterfaceElementDeclaration>,
        _ = ConstantDeclaration,
        _ = ClassDeclaration,
        _ = InterfaceDeclaration,
        Empty = ";",
    }
    pub struct AnnotationInterfaceElementDeclaration = modifiers:Modifiers<AnnotationInterfaceElementModifier>
        ty:UnannType name:Identifier "(" ")" dims:OrEmpty<Dims> default:DefaultValue? ";" span:@;
    enum AnnotationInterfaceElementModifier -> Modifier {
        Annotation = Annotation, Public = "public", Abstract = "abstract",
    }
    enum DefaultValue -> ElementValue { _ = "default" ElementValue }

    pub enum Annotation { _ = NormalAnnotation, _ = MarkerAnnotation, _ = SingleElementAnnotation }
    enum NormalAnnotation -> Annotation {
        Normal = "@" name:TypeName "(" pairs:OrEmpty<ElementValuePairList> ")" span:@,
    }
    rule ElementValuePairList -> Vec<ElementValuePair> { ElementValuePair+ % "," }
    pub struct ElementValuePair = name:Identifier "=" value:ElementValue;
    pub enum ElementValue {
        Expression = Boxed<ConditionalExpression>,
        _ = ElementValueArrayInitializer,
        Annotation = Annotation,
    }
    enum ElementValueArrayInitializer -> ElementValue {
        Array = "{" values:OrEmpty<ElementValueList> ","? "}" span:@,
    }
    rule ElementValueList -> Vec<ElementValue> { ElementValue+ % "," }
    enum MarkerAnnotation -> Annotation { Marker = "@" name:TypeName span:@ }
    enum SingleElementAnnotation -> Annotation { SingleElement = "@" name:TypeName "(" value:ElementValue ")" span:@ }

    // §10: Arrays

    enum ArrayInitializer -> Expression { Array = "{" elements:OrEmpty<VariableInitializerList> ","? "}" span:@ }
    rule VariableInitializerList -> Vec<Expression> { VariableInitializer+ % "," }

    // §14: Blocks, statements and patterns

    pub struct Block = "{" statements:OrEmpty<BlockStatements> "}" span:@;
    rule BlockStatements -> Vec<Statement> { BlockStatement+ }
    enum BlockStatement -> Statement {
        Declaration = Boxed<LocalClassOrInterfaceDeclaration>,
        _ = LocalVariableDeclarationStatement,
        _ = Statement,
    }
    enum LocalClassOrInterfaceDeclaration -> Declaration {
        _ = ClassDeclaration,
        Interface = Boxed<NormalInterfaceDeclaration>,
    }
    enum LocalVariableDeclarationStatement -> Statement { Variables = Boxed<LocalVariableDeclaration> ";" }
    pub struct LocalVariableDeclaration =
        modifiers:Modifiers<VariableModifier> ty:LocalVariableType variables:VariableDeclaratorList span:@;
    enum LocalVariableType -> Type { _ = UnannType, Inferred = "var" @ }

    pub enum Statement {
        #[error] Invalid = @,
        _ = StatementWithoutTrailingSubstatement,
        _ = LabeledStatement,
        _ = IfThenStatement,
        _ = IfThenElseStatement,
        _ = WhileStatement,
        _ = ForStatement,
    }
    enum StatementNoShortIf -> Statement {
        _ = StatementWithoutTrailingSubstatement,
        _ = LabeledStatementNoShortIf,
        _ = IfThenElseStatementNoShortIf,
        _ = WhileStatementNoShortIf,
        _ = ForStatementNoShortIf,
    }
    enum StatementWithoutTrailingSubstatement -> Statement {
        Block = Block,
        _ = EmptyStatement,
        _ = ExpressionStatement,
        _ = AssertStatement,
        _ = SwitchStatement,
        _ = DoStatement,
        _ = BreakStatement,
        _ = ContinueStatement,
        _ = ReturnStatement,
        _ = SynchronizedStatement,
        _ = ThrowStatement,
        _ = TryStatement,
        _ = YieldStatement,
    }
    enum EmptyStatement -> Statement { Empty = ";" @ }
    enum LabeledStatement -> Statement { Labeled = label:Identifier ":" body:Statement span:@ }
    enum LabeledStatementNoShortIf -> Statement { Labeled = label:Identifier ":" body:StatementNoShortIf span:@ }
    enum ExpressionStatement -> Statement { Expression = StatementExpression ";" }
    enum StatementExpression -> Expression {
        _ = Assignment,
        _ = PreIncrementExpression,
        _ = PreDecrementExpression,
        _ = PostIncrementExpression,
        _ = PostDecrementExpression,
        _ = MethodInvocation,
        _ = ClassInstanceCreationExpression,
    }

    enum IfThenStatement -> Statement { If = "if" "(" test:Boxed<Expression> ")" then:Statement span:@ }
    enum IfThenElseStatement -> Statement {
        IfElse = "if" "(" test:Boxed<Expression> ")" then:StatementNoShortIf "else" otherwise:Statement span:@,
    }
    enum IfThenElseStatementNoShortIf -> Statement {
        IfElse = "if" "(" test:Boxed<Expression> ")" then:StatementNoShortIf
            "else" otherwise:StatementNoShortIf span:@,
    }
    enum AssertStatement -> Statement {
        Assert = "assert" test:Boxed<Expression> message:(":" Boxed<Expression>)? ";" span:@,
    }

    enum SwitchStatement -> Statement {
        Switch = "switch" "(" selector:Boxed<Expression> ")" body:Boxed<SwitchBlock> span:@,
    }
    pub enum SwitchBlock {
        Rules = "{" SwitchRule+ "}",
        Groups = "{" groups:SwitchBlockStatementGroup* last_labels:(SwitchLabel ":")* "}",
    }
    pub enum SwitchRule {
        Expression = SwitchLabel "->" Expression ";",
        Block = SwitchLabel "->" Block,
        Throw = SwitchLabel "->" ThrowStatement,
    }
    pub struct SwitchBlockStatementGroup = labels:(SwitchLabel ":")+ statements:BlockStatements;
    pub enum SwitchLabel { Case = "case" CaseConstant+ % "," @, Default = "default" @ }
    enum CaseConstant -> Expression { _ = ConditionalExpression }

    enum WhileStatement -> Statement { While = "while" "(" test:Boxed<Expression> ")" body:Statement span:@ }
    enum WhileStatementNoShortIf -> Statement {
        While = "while" "(" test:Boxed<Expression> ")" body:StatementNoShortIf span:@,
    }
    enum DoStatement -> Statement { Do = "do" body:Statement "while" "(" test:Boxed<Expression> ")" ";" span:@ }

    enum ForStatement -> Statement { _ = BasicForStatement, _ = EnhancedForStatement }
    enum ForStatementNoShortIf -> Statement { _ = BasicForStatementNoShortIf, _ = EnhancedForStatementNoShortIf }
    enum BasicForStatement -> Statement {
        For = "for" "(" init:Boxed<ForInit>? ";" test:Boxed<Expression>? ";" update:OrEmpty<ForUpdate> ")"
            body:Statement span:@,
    }
    enum BasicForStatementNoShortIf -> Statement {
        For = "for" "(" init:Boxed<ForInit>? ";" test:Boxed<Expression>? ";" update:OrEmpty<ForUpdate> ")"
            body:StatementNoShortIf span:@,
    }
    pub enum ForInit { Expressions = StatementExpressionList, Variables = LocalVariableDeclaration }
    rule ForUpdate -> Vec<Expression> { StatementExpressionList }
    rule StatementExpressionList -> Vec<Expression> { StatementExpression+ % "," }
    enum EnhancedForStatement -> Statement {
        ForEach = "for" "(" variable:Boxed<LocalVariableDeclaration> ":" values:Boxed<Expression> ")"
            body:Statement span:@,
    }
    enum EnhancedForStatementNoShortIf -> Statement {
        ForEach = "for" "(" variable:Boxed<LocalVariableDeclaration> ":" values:Boxed<Expression> ")"
            body:StatementNoShortIf span:@,
    }

    enum BreakStatement -> Statement { Break = "break" label:Identifier? ";" span:@ }
    enum YieldStatement -> Statement { Yield = "yield" value:Boxed<Expression> ";" span:@ }
    enum ContinueStatement -> Statement { Continue = "continue" label:Identifier? ";" span:@ }
    enum ReturnStatement -> Statement { Return = "return" value:Boxed<Expression>? ";" span:@ }
    enum ThrowStatement -> Statement { Throw = "throw" value:Boxed<Expression> ";" span:@ }
    enum SynchronizedStatement -> Statement {
        Synchronized = "synchronized" "(" lock:Boxed<Expression> ")" body:Block span:@,
    }

    enum TryStatement -> Statement {
        Try = "try" body:Boxed<Block> catches:Catches span:@,
        TryFinally = "try" body:Boxed<Block> catches:OrEmpty<Catches> finally:Finally span:@,
        _ = TryWithResourcesStatement,
    }
    rule Catches -> Vec<CatchClause> { CatchClause+ }
    pub struct CatchClause = "catch" "(" parameter:CatchFormalParameter ")" body:Block span:@;
    pub struct CatchFormalParameter = modifiers:Modifiers<VariableModifier> types:CatchType id:VariableDeclaratorId;
    rule CatchType -> Vec<Type> { first:UnannClassType others:("|" ClassType)* => prepend(first, others) }
    rule Finally -> Box<Block> { "finally" Boxed<Block> }
    enum TryWithResourcesStatement -> Statement {
        TryWithResources = "try" resources:ResourceSpecification body:Boxed<Block> catches:OrEmpty<Catches>
            finally:Finally? span:@,
    }
    rule ResourceSpecification -> Vec<Resource> { "(" resources:ResourceList ";"? ")" => resources }
    rule ResourceList -> Vec<Resource> { Resource+ % ";" }
    pub enum Resource { Declared = LocalVariableDeclaration, Existing = VariableAccess }
    enum VariableAccess -> Expression { _ = ExpressionName, _ = FieldAccess }

    pub enum Pattern { _ = TypePattern }
    // Departure: chapter 19 has a `LocalVariableDeclaration`, and §14.30.1 narrows it to one name.
    // Without that, the `b` of `f(x instanceof A a, b)` could be a second name.
    enum TypePattern -> Pattern {
        Type = modifiers:Modifiers<VariableModifier> ty:LocalVariableType name:Identifier span:@,
    }

    // §15: Expressions

    enum Primary -> Expression { _ = PrimaryNoNewArray, _ = ArrayCreationExpression }
    enum PrimaryNoNewArray -> Expression {
        Literal = Literal @,
        _ = ClassLiteral,
        This = "this" @,
        QualifiedThis = TypeName "." "this" @,
        Parenthesized = "(" Expression ")" @,
        _ = ClassInstanceCreationExpression,
        _ = FieldAccess,
        _ = ArrayAccess,
        _ = MethodInvocation,
        _ = MethodReference,
    }
    enum ClassLiteral -> Expression {
        Class = name:TypeName dims:Brackets "." "class" span:@,
        PrimitiveClass = kind:NumericType dims:Brackets "." "class" span:@,
        PrimitiveClass = kind:Boolean dims:Brackets "." "class" span:@,
        VoidClass = "void" "." "class" @,
    }

    enum ClassInstanceCreationExpression -> Expression {
        New = Boxed<UnqualifiedClassInstanceCreationExpression>,
        QualifiedNew = outer:ExpressionName "." creation:Boxed<UnqualifiedClassInstanceCreationExpression> span:@,
        QualifiedNew = outer:Primary "." creation:Boxed<UnqualifiedClassInstanceCreationExpression> span:@,
    }
    pub struct UnqualifiedClassInstanceCreationExpression = "new" type_arguments:OrEmpty<TypeArguments>
        class:ClassOrInterfaceTypeToInstantiate "(" arguments:OrEmpty<ArgumentList> ")" body:ClassBody? span:@;
    pub struct ClassOrInterfaceTypeToInstantiate =
        path:(Annotation* Identifier)+ % "." arguments:TypeArgumentsOrDiamond?;
    // Departure: the diamond is two tokens, since §3.12 has no token `<>`.
    pub enum TypeArgumentsOrDiamond { Given = TypeArguments, Diamond = "<" ">" }

    enum FieldAccess -> Expression {
        Field = object:Primary "." name:Identifier span:@,
        Field = object:Super "." name:Identifier span:@,
        Field = object:QualifiedSuper "." name:Identifier span:@,
    }
    enum ArrayAccess -> Expression {
        Index = array:ExpressionName "[" index:Expression "]" span:@,
        Index = array:PrimaryNoNewArray "[" index:Expression "]" span:@,
    }
    // Departure: the form that starts with `TypeName .` is left out, since each `TypeName` is also an
    // `ExpressionName`.
    enum MethodInvocation -> Expression {
        Call = name:MethodName "(" arguments:OrEmpty<ArgumentList> ")" span:@,
        MethodCall = object:ExpressionName "." type_arguments:Boxed<TypeArguments>? name:Identifier
            "(" arguments:OrEmpty<ArgumentList> ")" span:@,
        MethodCall = object:Primary "." type_arguments:Boxed<TypeArguments>? name:Identifier
            "(" arguments:OrEmpty<ArgumentList> ")" span:@,
        MethodCall = object:Super "." type_arguments:Boxed<TypeArguments>? name:Identifier
            "(" arguments:OrEmpty<ArgumentList> ")" span:@,
        MethodCall = object:QualifiedSuper "." type_arguments:Boxed<TypeArguments>? name:Identifier
            "(" arguments:OrEmpty<ArgumentList> ")" span:@,
    }
    rule ArgumentList -> Vec<Expression> { Expression+ % "," }
    enum MethodReference -> Expression {
        MethodReference = object:ExpressionName "::" type_arguments:OrEmpty<TypeArguments> name:Identifier span:@,
        MethodReference = object:Primary "::" type_arguments:OrEmpty<TypeArguments> name:Identifier span:@,
        // Departure: only a declaration tells whether the `a` of `a::b` is a type. It is read as a name.
        #[avoid] TypeMethodReference =
            ty:Boxed<ReferenceType> "::" type_arguments:OrEmpty<TypeArguments> name:Identifier span:@,
        MethodReference = object:Super "::" type_arguments:OrEmpty<TypeArguments> name:Identifier span:@,
        MethodReference = object:QualifiedSuper "::" type_arguments:OrEmpty<TypeArguments> name:Identifier span:@,
        ConstructorReference = ty:Boxed<ClassType> "::" type_arguments:OrEmpty<TypeArguments> "new" span:@,
        ArrayConstructorReference = ty:Boxed<ArrayType> "::" "new" span:@,
    }

    enum ArrayCreationExpression -> Expression {
        NewArray = "new" element:Boxed<PrimitiveType> lengths:DimExprs dims:OrEmpty<Dims> span:@,
        NewArray = "new" element:Boxed<ClassOrInterfaceType> lengths:DimExprs dims:OrEmpty<Dims> span:@,
        NewArrayOf = "new" element:Boxed<PrimitiveType> dims:Dims initializer:ArrayInitializer span:@,
        NewArrayOf = "new" element:Boxed<ClassOrInterfaceType> dims:Dims initializer:ArrayInitializer span:@,
    }
    rule DimExprs -> Vec<DimExpr> { DimExpr+ }
    pub struct DimExpr = annotations:Annotation* "[" length:Expression "]";

    pub enum Expression { #[error] Invalid = @, _ = LambdaExpression, _ = AssignmentExpression }

    enum LambdaExpression -> Expression { Lambda = parameters:LambdaParameters "->" body:LambdaBody span:@ }
    rule LambdaParameters -> Vec<FormalParameter> {
        "(" OrEmpty<LambdaParameterList> ")",
        only:InferredParameter => vec![only],
    }
    rule LambdaParameterList -> Vec<FormalParameter> { LambdaParameter+ % ",", InferredParameter+ % "," }
    enum LambdaParameter -> FormalParameter {
        Single = modifiers:Modifiers<VariableModifier> ty:LambdaParameterType id:VariableDeclaratorId,
        _ = VariableArityParameter,
    }
    enum LambdaParameterType -> Type { _ = UnannType, Inferred = "var" @ }
    pub enum LambdaBody {
        // Departure: the body takes every operator that follows, as it does in javac. Otherwise
        // `(T) x -> a + b` could also be the sum of a cast and `b`.
        Expression = Expression !("?" | "||" | "&&" | "|" | "^" | "&" | "==" | "!=" | "<" | ">" | "<=" | ">="
            | "instanceof" | "<<" | ">>" | ">>>" | "+" | "-" | "*" | "/" | "%" | "->"),
        Block = Boxed<Block>,
    }

    enum AssignmentExpression -> Expression { _ = ConditionalExpression, _ = Assignment }
    enum Assignment -> Expression { Assign = target:LeftHandSide op:AssignmentOperator value:Expression span:@ }
    enum LeftHandSide -> Expression { _ = ExpressionName, _ = FieldAccess, _ = ArrayAccess }
    pub enum AssignmentOperator {
        Assign = "=", Multiply = "*=", Divide = "/=", Remainder = "%=", Add = "+=", Subtract = "-=",
        ShiftLeft = "<<=", ShiftRight = ">>=", UnsignedShiftRight = ">>>=", And = "&=", Xor = "^=", Or = "|=",
    }

    enum ConditionalExpression -> Expression {
        _ = ConditionalOrExpression,
        Conditional = test:ConditionalOrExpression "?" then:Expression ":" otherwise:ConditionalExpression span:@,
        Conditional = test:ConditionalOrExpression "?" then:Expression ":" otherwise:LambdaExpression span:@,
    }
    enum ConditionalOrExpression -> Expression {
        _ = ConditionalAndExpression,
        Binary = left:ConditionalOrExpression op:Or right:ConditionalAndExpression span:@,
    }
    enum ConditionalAndExpression -> Expression {
        _ = InclusiveOrExpression,
        Binary = left:ConditionalAndExpression op:And right:InclusiveOrExpression span:@,
    }
    enum InclusiveOrExpression -> Expression {
        _ = ExclusiveOrExpression,
        Binary = left:InclusiveOrExpression op:BitOr right:ExclusiveOrExpression span:@,
    }
    enum ExclusiveOrExpression -> Expression {
        _ = AndExpression,
        Binary = left:ExclusiveOrExpression op:BitXor right:AndExpression span:@,
    }
    enum AndExpression -> Expression {
        _ = EqualityExpression,
        Binary = left:AndExpression op:BitAnd right:EqualityExpression span:@,
    }
    enum EqualityExpression -> Expression {
        _ = RelationalExpression,
        Binary = left:EqualityExpression op:Equality right:RelationalExpression span:@,
    }
    enum RelationalExpression -> Expression {
        _ = ShiftExpression,
        Binary = left:RelationalExpression op:Relational right:ShiftExpression span:@,
        _ = InstanceofExpression,
    }
    enum InstanceofExpression -> Expression {
        // Departure: a `<` after the type opens its arguments, as it does in javac. Otherwise
        // `x instanceof A<B> c` could also be two comparisons.
        Instanceof = value:RelationalExpression "instanceof" ty:Boxed<ReferenceType> !"<" span:@,
        Matches = value:RelationalExpression "instanceof" pattern:Boxed<Pattern> span:@,
    }
    enum ShiftExpression -> Expression {
        _ = AdditiveExpression,
        Binary = left:ShiftExpression op:Shift right:AdditiveExpression span:@,
    }
    enum AdditiveExpression -> Expression {
        _ = MultiplicativeExpression,
        Binary = left:AdditiveExpression op:Additive right:MultiplicativeExpression span:@,
    }
    enum MultiplicativeExpression -> Expression {
        _ = UnaryExpression,
        Binary = left:MultiplicativeExpression op:Multiplicative right:UnaryExpression span:@,
    }

    enum UnaryExpression -> Expression {
        _ = PreIncrementExpression,
        _ = PreDecrementExpression,
        Plus = "+" UnaryExpression @,
        Minus = "-" UnaryExpression @,
        _ = UnaryExpressionNotPlusMinus,
    }
    enum PreIncrementExpression -> Expression { PreIncrement = "++" UnaryExpression @ }
    enum PreDecrementExpression -> Expression { PreDecrement = "--" UnaryExpression @ }
    enum UnaryExpressionNotPlusMinus -> Expression {
        _ = PostfixExpression,
        Complement = "~" UnaryExpression @,
        Not = "!" UnaryExpression @,
        _ = CastExpression,
        _ = SwitchExpression,
    }
    enum PostfixExpression -> Expression {
        _ = Primary,
        _ = ExpressionName,
        _ = PostIncrementExpression,
        _ = PostDecrementExpression,
    }
    enum PostIncrementExpression -> Expression { PostIncrement = PostfixExpression "++" @ }
    enum PostDecrementExpression -> Expression { PostDecrement = PostfixExpression "--" @ }
    enum CastExpression -> Expression {
        Cast = "(" ty:Boxed<PrimitiveType> bounds:NoBounds ")" value:UnaryExpression span:@,
        Cast = "(" ty:Boxed<ReferenceType> bounds:AdditionalBound* ")" value:UnaryExpressionNotPlusMinus span:@,
        Cast = "(" ty:Boxed<ReferenceType> bounds:AdditionalBound* ")" value:LambdaExpression span:@,
    }
    enum SwitchExpression -> Expression {
        Switch = "switch" "(" selector:Expression ")" body:Boxed<SwitchBlock> span:@,
    }

    // Not in chapter 19: names for parts of its rules, which give those parts a place in the tree.

    pub enum BinaryOperator {}
    enum Or -> BinaryOperator { Or = "||" }
    enum And -> BinaryOperator { And = "&&" }
    enum BitOr -> BinaryOperator { BitOr = "|" }
    enum BitXor -> BinaryOperator { BitXor = "^" }
    enum BitAnd -> BinaryOperator { BitAnd = "&" }
    enum Equality -> BinaryOperator { Eq = "==", Ne = "!=" }
    enum Relational -> BinaryOperator { Lt = "<", Gt = ">", Le = "<=", Ge = ">=" }
    enum Shift -> BinaryOperator { ShiftLeft = "<<", ShiftRight = ">>", UnsignedShiftRight = ">>>" }
    // The longest token wins, so `a++b` is not `a + +b` (§3.2). Without `!`, the macro would warn of that.
    enum Additive -> BinaryOperator { Add = !"++" "+", Subtract = !"--" "-" }
    enum Multiplicative -> BinaryOperator { Multiply = "*", Divide = "/", Remainder = "%" }

    enum Boolean -> Primitive { Boolean = "boolean" }
    enum Super -> Expression { Super = "super" @ }
    enum QualifiedSuper -> Expression { QualifiedSuper = TypeName "." "super" @ }
    enum InferredParameter -> FormalParameter { Inferred = Identifier @ }
    pub struct Dim = annotations:Annotation* "[" "]";
    rule Brackets -> usize { pairs:("[" "]")* => pairs.len() }
    rule NoAnnotations -> Vec<Annotation> { () => Vec::new() }
    rule NoBounds -> Vec<Type> { () => Vec::new() }

    /// The specification's `{FieldModifier}` and the like. Its prose lets no keyword appear twice.
    rule Modifiers<One> -> Vec<Modifier> { all:One* =>? distinct(all) }
    /// The specification's `[List]`, where an absent list is an empty one.
    rule OrEmpty<List> -> List { list:List? => list.unwrap_or_default() }
    /// Keeps a large part from making every node large.
    rule Boxed<T> -> Box<T> { value:T => Box::new(value) }
}

fn distinct(modifiers: Vec<Modifier<'_>>) -> std::result::Result<Vec<Modifier<'_>>, &'static str> {
    let mut keywords = modifiers
        .iter()
        .filter(|modifier| !matches!(modifier, Modifier::Annotation(_)));
    while let Some(keyword) = keywords.next() {
        if keywords.clone().any(|later| later == keyword) {
            return Err("a modifier is repeated");
        }
    }
    Ok(modifiers)
}

fn prepend<T>(first: T, mut others: Vec<T>) -> Vec<T> {
    others.insert(0, first);
    others
}
