using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses declarations, and is the way in to the other parsers.</summary>
internal sealed class Parser
{
    public static readonly string[] DeclarationKeywords =
    [
        "import",
        "const",
        "type",
        "var",
        "initially",
        "fun",
        "block",
        "act",
        "comm",
        "proc",
        "init",
        "prop",
    ];

    private readonly TokenReader _input;
    private readonly ExpressionParser _expressions;
    private readonly ProcessParser _processes;

    private Parser(List<Token> tokens, DeclaredNames names)
    {
        _input = new TokenReader(tokens, names);
        _expressions = new ExpressionParser(_input);
        _processes = new ProcessParser(_input, _expressions);
    }

    private TypeParser Types => _expressions.Types;

    /// <summary>Reports one syntax error for each faulty declaration.</summary>
    public static Parsed<List<Declaration>> Model(ModelFiles files)
    {
        var (sound, _, errors) = Model(files, mostErrors: Limits.Diagnostics);
        return errors.Count == 0 ? sound : throw new ModelException([.. errors.Take(Limits.Diagnostics)]);
    }

    /// <summary>Goes on past errors, unless there are so many that the text can hardly be a model.</summary>
    public static PartlyParsed ModelDespiteErrors(ModelFiles files) =>
        Model(files, mostErrors: Limits.SkippedDeclarations);

    public static Parsed<ProcessSyntax> Process(SourceText source, DeclaredNames names) =>
        Whole(source, names, p => p._processes.Process());

    public static Parsed<ExprSyntax> Expression(SourceText source, DeclaredNames names) =>
        Whole(source, names, p => p._expressions.Expression());

    public static Parsed<ExprSyntax> Formula(SourceText source, DeclaredNames names) =>
        Whole(source, names, p => p._expressions.Formula());

    private static PartlyParsed Model(ModelFiles files, int mostErrors)
    {
        var tokens = files.All.ToDictionary(file => file, file => Lexer.Read(file.Source));
        var names = DeclaredNames.In(tokens.Values.SelectMany(ofFile => ofFile));
        var parsed = files.All.ToDictionary(
            file => file,
            file => new Parser(tokens[file], names).Declarations(mostErrors)
        );
        return new ImportExpander(files, parsed).Expand();
    }

    private static Parsed<T> Whole<T>(SourceText source, DeclaredNames names, Func<Parser, T> parse)
    {
        var parser = new Parser(Lexer.Read(source), names);
        var root = parse(parser);
        parser._input.Accept(";");
        if (parser._input.Current.Kind != TokenKind.End)
            throw parser._input.Expected("an operator or the end of the input");
        return new Parsed<T>(root, parser._input.Enumerations, parser._input.Current.At);
    }

    // Some of the keywords are not reserved, and may be names within a faulty declaration.
    private bool AtDeclaration() =>
        _input.Current switch
        {
            { Kind: TokenKind.Name, Text: "fun" or "block" } => _input.Peek(1).Kind
                is TokenKind.Name
                    or TokenKind.Keyword,
            { Kind: TokenKind.Name, Text: "initially" or "import" } word => !_input.Declares(word.Text),
            var other => other.IsAny(DeclarationKeywords),
        };

    private PartlyParsed Declarations(int mostErrors)
    {
        var declarations = new List<Declaration>();
        var broken = new List<Location>();
        var errors = new List<Diagnostic>();
        while (_input.Current.Kind != TokenKind.End && errors.Count < mostErrors)
        {
            var first = _input.Current;
            try
            {
                var list = DeclarationList();
                var isEnded = _input.Accept(";");
                if (!isEnded && !AtDeclaration())
                    throw _input.Expected("';'");

                declarations.AddRange(list);
                if (isEnded)
                    continue;

                // Only the semicolon is missing, so the next declaration can be read as it is.
                errors.Add(Diagnostic.At(_input.Previous.At, $"expected ';' after {_input.Previous}"));
            }
            catch (ModelException e)
            {
                errors.AddRange(e.Diagnostics);
                _input.Recover(first, AtDeclaration);
                broken.Add(_input.From(first));
            }
        }
        var sound = new Parsed<List<Declaration>>(declarations, _input.Enumerations, _input.Current.At);
        return new PartlyParsed(sound, broken, errors);
    }

    private List<Declaration> DeclarationList()
    {
        if (!AtDeclaration() && !_input.Current.IsName("initially") && !_input.Current.IsName("import"))
            throw _input.Expected($"a declaration ({string.Join(", ", DeclarationKeywords)})", DeclarationHint());
        var keyword = _input.Take();
        Func<Declaration> parse = keyword.Text switch
        {
            "import" => Import,
            "const" => Constant,
            "type" => () => new Declaration.Type(NameAndEquals("a type"), Types.Definition()),
            "var" => Variable,
            "initially" => () => new Declaration.Initially(keyword, _expressions.Expression()),
            "fun" => Function,
            "block" => Block,
            "act" => Action,
            "comm" => Communication,
            "proc" => Equation,
            "init" => () => new Declaration.Init(keyword, _processes.Process()),
            _ => () => new Declaration.Property(NameAndEquals("a prop"), _expressions.Formula()),
        };

        Declaration Located()
        {
            var first = _input.Current;
            return parse() with { At = _input.From(first) };
        }

        return keyword.IsAny("const", "var", "act", "comm") ? _input.Separated(",", Located) : [Located()];
    }

    private string DeclarationHint() =>
        _input.Current.Text switch
        {
            "#" when _input.Peek(1).IsName("include") => Habits.Declaration("include"),
            var word when Habits.Declaration(word) is { Length: > 0 } habit => habit,
            var word when Spelling.Suggest(word, DeclarationKeywords) is { Length: > 0 } near => near,
            _ when _input.Peek(1).Is("=") || _input.Peek(1).Is("(") =>
                "; each declaration starts with its own keyword, as in 'proc P = ...;'",
            _ => "",
        };

    private Token NameAndEquals(string what)
    {
        var name = _input.ExpectName($"the name of {what}");
        if (!_input.Accept("="))
            throw _input.Expected("'='", _input.Current.Is(":") ? $"; write '{name.Text} = ...'" : "");

        return name;
    }

    private Declaration.Import Import()
    {
        if (_input.Current.Kind != TokenKind.Quoted)
            throw _input.Expected("a path in quotes", $"; {Habits.Import}");

        var path = _input.Take();
        return _input.Current.Is(",")
            ? throw _input.Expected("';'", "; each file has an 'import' of its own")
            : new Declaration.Import(path);
    }

    private Declaration.Constant Constant() =>
        new Declaration.Constant(NameAndEquals("a constant"), _expressions.Expression());

    private Declaration.Variable Variable()
    {
        var name = _input.ExpectName("the name of a variable");
        var axes = new List<(Token?, TypeSyntax)>();
        while (_input.Accept("["))
        {
            var binder = _input.Peek(1).Is(":") ? _expressions.Binders.OverType() : null;
            axes.Add((binder?.Name, binder?.Type ?? Types.Type()));
            _input.Expect("]");
        }
        _input.Expect(":");
        var type = Types.Type();
        if (!_input.Accept("="))
            throw _input.Expected("'=' and the initial value");
        return new Declaration.Variable(name, axes, type, _expressions.Expression());
    }

    private Declaration.Function Function()
    {
        var name = _input.ExpectName("the name of a function");
        var parameters = Parameters();
        if (!_input.Accept(":"))
            throw _input.Expected("':' and the type of the result");

        var result = Types.Type();
        _input.Expect("=");
        return new Declaration.Function(name, parameters, result, _expressions.Expression());
    }

    private Declaration.Block Block()
    {
        var name = _input.ExpectName("the name of a block");
        if (name.IsName("assert"))
            throw new ModelException(name.At, "'assert' is a statement already, so a block needs another name");

        var parameters = Parameters();
        _input.Expect("=");
        if (!_input.Current.Is("{"))
            throw _input.Expected("'{'", $"; a block is written 'block {name.Text} = {{ x := 1 }};'");

        return new Declaration.Block(name, parameters, new StatementParser(_input, _expressions).Block());
    }

    private List<BinderSyntax> Parameters() =>
        _input.Current.Is("(") ? _input.Enclosed("(", ")", _expressions.Binders.OverType) : [];

    private Declaration.Action Action()
    {
        var name = _input.ExpectName("the name of an action");
        if (_input.Current.Is(":"))
            throw _input.Expected("'(' or ';'", $"; parameter types are written 'act {name.Text}(Id, Bool);'");
        return new Declaration.Action(name, _input.Current.Is("(") ? _input.Enclosed("(", ")", Types.Type) : []);
    }

    private Declaration.Communication Communication()
    {
        var left = _input.ExpectName("an action");
        _input.Expect("|");
        var right = _input.ExpectName("an action");
        if (_input.Current.Is("|"))
            throw _input.Expected("'->'", "; only two actions can communicate");
        _input.Expect("->");
        return new Declaration.Communication(left, right, _input.ExpectName("an action"));
    }

    private Declaration.Process Equation()
    {
        var name = _input.ExpectName("the name of a process");
        var parameters = Parameters();
        _input.Expect("=");
        return new Declaration.Process(name, parameters, _processes.Process());
    }
}
