using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>A checked model file. Further terms and formulas can be bound against its names.</summary>
internal sealed class BoundModel
{
    private readonly Symbols _symbols = new();
    private readonly DeclarationBinder _declarations;
    private readonly ProcessBinder _processes;
    private readonly FormulaBinder _formulas;
    private readonly Location _end;
    private Term? _init;

    /// <param name="defines">The text of the new value of each overridden constant. Other names in it are ignored.</param>
    public BoundModel(SourceText source, IReadOnlyDictionary<string, string> defines)
    {
        var (declarations, enumerations, end) = Parser.Model(source);
        _end = end;
        var expressions = new ExpressionBinder(_symbols);
        _declarations = new DeclarationBinder(Model, _symbols, expressions, defines);
        _processes = new ProcessBinder(Model, _symbols, expressions);
        _formulas = new FormulaBinder(expressions, new LabelBinder(Model, _symbols, expressions).Bind);

        foreach (var type in declarations.OfType<Declaration.Type>())
        {
            if (type.Definition is TypeSyntax.Enumeration named)
                _declarations.Declare(named, type.Name.Text);
        }
        foreach (var enumeration in enumerations)
            _declarations.Declare(enumeration, null);
        declarations.ForEach(_declarations.Declare);
        foreach (var symbol in _symbols.All)
            _symbols.Attempt(() => symbol.Meaning<object>(symbol.Name.At));
        _declarations.Communicate([.. declarations.OfType<Declaration.Communication>()]);
        var props = new HashSet<string>();
        foreach (var declaration in declarations)
            _symbols.Attempt(() => BindBody(declaration, props));
        _symbols.Attempt(() => Guardedness.Check(Model));
        _symbols.ThrowIfErrors();
    }

    public SourceText Source => _end.Source!;

    public Model Model { get; } = new();

    public List<Property> Properties { get; } = [];

    public Term Init =>
        _init ?? throw new ModelException(_end, "the model has no 'init'; add one, as in 'init P || Q;'");

    /// <summary>The declared constants, each with its name.</summary>
    public IEnumerable<Expr> Constants =>
        _symbols.All.Where(s => s.Kind == SymbolKind.Constant).Select(s => s.Meaning<Expr>(default));

    /// <summary>The only model of a request, so every override must name one of its constants.</summary>
    public static BoundModel Of(SourceText source, IReadOnlyDictionary<string, string> defines) =>
        DeepStack.Run(() =>
        {
            var bound = new BoundModel(source, defines);
            CheckDefines(defines.Keys, [bound]);
            return bound;
        });

    /// <summary>Refuses an override that names a constant of none of the models.</summary>
    public static void CheckDefines(IEnumerable<string> names, IEnumerable<BoundModel> models)
    {
        var constants = models.SelectMany(m => m.Constants).Select(c => c.Name!).ToList();
        if (names.FirstOrDefault(name => !constants.Contains(name)) is { } unknown)
            throw new ModelException(
                $"-D {unknown}: there is no constant '{unknown}'{Spelling.Suggest(unknown, constants)}"
            );
    }

    public Term BindProcess(SourceText source) =>
        Extra(Parser.Process(source), syntax => _processes.Bind(syntax, null));

    /// <summary>The given term, or else <c>init</c>.</summary>
    public Term Start(SourceText? term) => term is null ? Init : BindProcess(term);

    public Formula BindFormula(SourceText source) => Extra(Parser.Expression(source), _formulas.Bind);

    private TBound Extra<TSyntax, TBound>(Parsed<TSyntax> parsed, Func<TSyntax, TBound> bind)
    {
        foreach (var enumeration in parsed.Enumerations)
            _declarations.Declare(enumeration, null);
        TBound bound = default!;
        _symbols.Attempt(() => bound = bind(parsed.Root));
        _symbols.ThrowIfErrors();
        return bound;
    }

    private void BindBody(Declaration declaration, HashSet<string> props)
    {
        var name = declaration.Name;
        switch (declaration)
        {
            case Declaration.Process process when _symbols.Find(name.Text) is { } symbol && symbol.Name == name:
                var index = symbol.Meaning<int>(name.At);
                var scope = Model
                    .Processes[index]
                    .Parameters.Aggregate((Scope?)null, (outer, p) => new Scope(p.Name, p.Low.Sort, outer));
                Model.Processes[index] = Model.Processes[index] with { Body = _processes.Bind(process.Body, scope) };
                break;
            case Declaration.Init init:
                _init = _init is null
                    ? _processes.Bind(init.Body, null)
                    : throw new ModelException(name.At, "a model has exactly one 'init', and this is a second");
                break;
            case Declaration.Property property:
                if (!props.Add(name.Text))
                    throw new ModelException(name.At, $"there is already a prop named '{name.Text}'");
                Properties.Add(new Property(name.Text, _formulas.Bind(property.Formula)));
                break;
        }
    }
}
