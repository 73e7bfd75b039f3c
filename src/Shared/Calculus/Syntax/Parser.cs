using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>Parses declarations, and is the way in to the other parsers.</summary>
internal sealed class Parser
{
    private static readonly string[] Starters = ["const", "type", "var", "act", "comm", "proc", "init", "prop"];

    private readonly TokenReader _in;
    private readonly ExpressionParser _expressions;
    private readonly ProcessParser _processes;

    private Parser(SourceText source)
    {
        _in = new TokenReader(source);
        _expressions = new ExpressionParser(_in);
        _processes = new ProcessParser(_in, _expressions);
    }

    /// <summary>Reports one syntax error for each faulty declaration.</summary>
    public static Parsed<List<Declaration>> Model(SourceText source) => Whole(source, p => p.Declarations());

    public static Parsed<ProcessSyntax> Process(SourceText source) => Whole(source, p => p._processes.Process());

    public static Parsed<ExprSyntax> Expression(SourceText source) => Whole(source, p => p._expressions.Expression());

    private static Parsed<T> Whole<T>(SourceText source, Func<Parser, T> parse)
    {
        var parser = new Parser(source);
        var root = parse(parser);
        parser._in.Accept(";");
        if (parser._in.Current.Kind != TokenKind.End)
            throw parser._in.Expected("an operator or the end of the input");
        return new Parsed<T>(root, parser._in.Enumerations, parser._in.Current.At);
    }

    private static bool StartsDeclaration(Token token) =>
        token.Kind == TokenKind.Keyword && Starters.Contains(token.Text);

    private List<Declaration> Declarations()
    {
        var declarations = new List<Declaration>();
        var errors = new List<Diagnostic>();
        while (_in.Current.Kind != TokenKind.End && errors.Count < Limits.Diagnostics)
        {
            try
            {
                declarations.AddRange(Declare());
                if (_in.Accept(";"))
                    continue;
                if (!StartsDeclaration(_in.Current))
                    throw _in.Expected("';'");
                errors.Add(Diagnostic.At(_in.Previous.At, $"expected ';' after {_in.Previous}"));
            }
            catch (ModelException e)
            {
                errors.AddRange(e.Diagnostics);
                _in.Recover(StartsDeclaration);
            }
        }
        return errors.Count == 0 ? declarations : throw new ModelException(errors);
    }

    private List<Declaration> Declare()
    {
        if (!StartsDeclaration(_in.Current))
            throw _in.Expected($"a declaration ({string.Join(", ", Starters)})", DeclarationHint());
        var keyword = _in.Take();
        return keyword.Text switch
        {
            "const" => _in.Separated<Declaration>(",", () =>
                new Declaration.Constant(NameAndEquals("a constant"), _expressions.Expression())
            ),
            "type" => [new Declaration.Type(NameAndEquals("a type"), _expressions.Type())],
            "var" => _in.Separated(",", Variable),
            "act" => _in.Separated(",", Action),
            "comm" => _in.Separated(",", Communication),
            "proc" => [Equation()],
            "init" => [new Declaration.Init(keyword, _processes.Process())],
            _ => [new Declaration.Property(NameAndEquals("a prop"), _expressions.Expression())],
        };
    }

    private string DeclarationHint() =>
        _in.Current.Text switch
        {
            "sort" => "; mCRL2's 'sort' is written 'type Colour = {green, red};' or 'type Id = 0..3;'",
            "map" or "eqn" => "; there are no functions, and a constant is written 'const N = 3;'",
            "des" => "; the name of an Aldebaran file must end in .aut",
            "glob" => "; a global variable is written 'var x: 0..3 = 0;'",
            var word when Spelling.Suggest(word, Starters) is { Length: > 0 } near => near,
            _ when _in.Peek(1).Is("=") || _in.Peek(1).Is("(") =>
                "; each declaration starts with its own keyword, as in 'proc P = ...;'",
            _ => "",
        };

    private Token NameAndEquals(string what)
    {
        var name = _in.ExpectName($"the name of {what}");
        _in.Expect("=");
        return name;
    }

    private Declaration Variable()
    {
        var name = _in.ExpectName("the name of a variable");
        var axes = new List<(Token?, TypeSyntax)>();
        while (_in.Accept("["))
        {
            var binder = _in.Peek(1).Is(":") ? _expressions.Binder() : null;
            axes.Add((binder?.Name, binder?.Type ?? _expressions.Type()));
            _in.Expect("]");
        }
        _in.Expect(":");
        var type = _expressions.Type();
        if (!_in.Accept("="))
            throw _in.Expected("'=' and the initial value");
        return new Declaration.Variable(name, axes, type, _expressions.Expression());
    }

    private Declaration Action()
    {
        var name = _in.ExpectName("the name of an action");
        if (_in.Current.Is(":"))
            throw _in.Expected("'(' or ';'", $"; parameter types are written 'act {name.Text}(Id, Bool);'");
        return new Declaration.Action(name, _in.Current.Is("(") ? _in.Enclosed("(", ")", _expressions.Type) : []);
    }

    private Declaration Communication()
    {
        var left = _in.ExpectName("an action");
        _in.Expect("|");
        var right = _in.ExpectName("an action");
        if (!_in.Accept("->"))
            throw _in.Expected("'->'", _in.Current.Is("|") ? "; only two actions can communicate" : "");
        return new Declaration.Communication(left, right, _in.ExpectName("an action"));
    }

    private Declaration.Process Equation()
    {
        var name = _in.ExpectName("the name of a process");
        var parameters = _in.Current.Is("(") ? _in.Enclosed("(", ")", _expressions.Binder) : [];
        _in.Expect("=");
        return new Declaration.Process(name, parameters, _processes.Process());
    }
}
