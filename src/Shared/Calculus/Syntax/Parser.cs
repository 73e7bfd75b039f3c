using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses declarations, and is the way in to the other parsers.</summary>
internal sealed class Parser
{
    private static readonly string[] DeclarationKeywords =
    [
        "const",
        "type",
        "var",
        "act",
        "comm",
        "proc",
        "init",
        "prop",
    ];

    private readonly TokenReader _input;
    private readonly ExpressionParser _expressions;
    private readonly ProcessParser _processes;

    private Parser(SourceText source)
    {
        _input = new TokenReader(source);
        _expressions = new ExpressionParser(_input);
        _processes = new ProcessParser(_input, _expressions);
    }

    /// <summary>Reports one syntax error for each faulty declaration.</summary>
    public static Parsed<List<Declaration>> Model(SourceText source) => Whole(source, p => p.Declarations());

    public static Parsed<ProcessSyntax> Process(SourceText source) => Whole(source, p => p._processes.Process());

    public static Parsed<ExprSyntax> Expression(SourceText source) => Whole(source, p => p._expressions.Expression());

    private static Parsed<T> Whole<T>(SourceText source, Func<Parser, T> parse)
    {
        var parser = new Parser(source);
        var root = parse(parser);
        parser._input.Accept(";");
        if (parser._input.Current.Kind != TokenKind.End)
            throw parser._input.Expected("an operator or the end of the input");
        return new Parsed<T>(root, parser._input.Enumerations, parser._input.Current.At);
    }

    private static bool StartsDeclaration(Token token) =>
        token.Kind == TokenKind.Keyword && DeclarationKeywords.Contains(token.Text);

    private List<Declaration> Declarations()
    {
        var declarations = new List<Declaration>();
        var errors = new List<Diagnostic>();
        while (_input.Current.Kind != TokenKind.End && errors.Count < Limits.Diagnostics)
        {
            try
            {
                declarations.AddRange(DeclarationList());
                if (_input.Accept(";"))
                    continue;
                if (!StartsDeclaration(_input.Current))
                    throw _input.Expected("';'");

                // Only the semicolon is missing, so the next declaration can be read as it is.
                errors.Add(Diagnostic.At(_input.Previous.At, $"expected ';' after {_input.Previous}"));
            }
            catch (ModelException e)
            {
                errors.AddRange(e.Diagnostics);
                _input.Recover(StartsDeclaration);
            }
        }
        return errors.Count == 0 ? declarations : throw new ModelException(errors);
    }

    private List<Declaration> DeclarationList()
    {
        if (!StartsDeclaration(_input.Current))
            throw _input.Expected($"a declaration ({string.Join(", ", DeclarationKeywords)})", DeclarationHint());
        var keyword = _input.Take();
        return keyword.Text switch
        {
            "const" => _input.Separated(",", Constant),
            "type" => [new Declaration.Type(NameAndEquals("a type"), _expressions.Type())],
            "var" => _input.Separated(",", Variable),
            "act" => _input.Separated(",", Action),
            "comm" => _input.Separated(",", Communication),
            "proc" => [Equation()],
            "init" => [new Declaration.Init(keyword, _processes.Process())],
            _ => [new Declaration.Property(NameAndEquals("a prop"), _expressions.Expression())],
        };
    }

    private string DeclarationHint() =>
        _input.Current.Text switch
        {
            "sort" => "; mCRL2's 'sort' is written 'type Colour = {green, red};' or 'type Id = 0..3;'",
            "map" or "eqn" => "; there are no functions, and a constant is written 'const N = 3;'",
            "des" => "; the name of an Aldebaran file must end in .aut",
            "glob" => "; a global variable is written 'var x: 0..3 = 0;'",
            var word when Spelling.Suggest(word, DeclarationKeywords) is { Length: > 0 } near => near,
            _ when _input.Peek(1).Is("=") || _input.Peek(1).Is("(") =>
                "; each declaration starts with its own keyword, as in 'proc P = ...;'",
            _ => "",
        };

    private Token NameAndEquals(string what)
    {
        var name = _input.ExpectName($"the name of {what}");
        _input.Expect("=");
        return name;
    }

    private Declaration Constant() => new Declaration.Constant(NameAndEquals("a constant"), _expressions.Expression());

    private Declaration Variable()
    {
        var name = _input.ExpectName("the name of a variable");
        var axes = new List<(Token?, TypeSyntax)>();
        while (_input.Accept("["))
        {
            var binder = _input.Peek(1).Is(":") ? _expressions.Binder() : null;
            axes.Add((binder?.Name, binder?.Type ?? _expressions.Type()));
            _input.Expect("]");
        }
        _input.Expect(":");
        var type = _expressions.Type();
        if (!_input.Accept("="))
            throw _input.Expected("'=' and the initial value");
        return new Declaration.Variable(name, axes, type, _expressions.Expression());
    }

    private Declaration Action()
    {
        var name = _input.ExpectName("the name of an action");
        if (_input.Current.Is(":"))
            throw _input.Expected("'(' or ';'", $"; parameter types are written 'act {name.Text}(Id, Bool);'");
        return new Declaration.Action(name, _input.Current.Is("(") ? _input.Enclosed("(", ")", _expressions.Type) : []);
    }

    private Declaration Communication()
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
        var parameters = _input.Current.Is("(") ? _input.Enclosed("(", ")", _expressions.Binder) : [];
        _input.Expect("=");
        return new Declaration.Process(name, parameters, _processes.Process());
    }
}
