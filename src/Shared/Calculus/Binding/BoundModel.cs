using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>A checked model file. Further terms and formulas can be bound against its names.</summary>
internal sealed class BoundModel
{
    private readonly Symbols _symbols;
    private readonly HashSet<string> _propertyNames = [];
    private readonly DeclarationBinder _declarations;
    private readonly ProcessBinder _processes;
    private readonly ExpressionBinder _inFormulas;
    private readonly FormulaBinder _formulas;
    private readonly RefinementBinder _refinements;
    private readonly LargeSums _largeSums;
    private readonly Location _end;
    private Term? _init;
    private Location _lastInitially;

    /// <param name="defines">The text of the new value of each overridden constant. Other names are ignored.</param>
    /// <exception cref="ModelException">The model is wrong. It holds all the faults that were found.</exception>
    public BoundModel(
        ModelFiles files,
        IReadOnlyDictionary<string, string> defines,
        SumPolicy sums = SumPolicy.KeepLarge
    )
        : this(files, Parser.Model(files), defines, sums) { }

    private BoundModel(
        ModelFiles files,
        Parsed<List<Declaration>> parsed,
        IReadOnlyDictionary<string, string> defines,
        SumPolicy sums
    )
        : this(files, parsed, defines, sums, new Symbols(), unreadable: [])
    {
        _symbols.ThrowIfErrors();
        FindFirstValuation();
        KeepLargeSums();
    }

    // It binds what it can, and leaves the errors with the symbols.
    private BoundModel(
        ModelFiles files,
        Parsed<List<Declaration>> parsed,
        IReadOnlyDictionary<string, string> defines,
        SumPolicy sums,
        Symbols symbols,
        IEnumerable<(SymbolKind Kind, Token Name)> unreadable
    )
    {
        Files = files;
        _symbols = symbols;
        var labels = new LabelAllowance();
        var inBehaviour = new ExpressionBinder(_symbols, SymmetricLiterals.Refused);
        _inFormulas = new ExpressionBinder(_symbols, SymmetricLiterals.Allowed) { NextState = new NextState(Model) };
        var statements = new StatementBinder(_symbols, inBehaviour);
        _end = parsed.End;
        _largeSums = new LargeSums(sums);
        _declarations = new DeclarationBinder(Model, _symbols, labels, statements, defines);
        _processes = new ProcessBinder(Model, _symbols, inBehaviour, statements, labels);
        _formulas = new FormulaBinder(_inFormulas, new LabelBinder(Model, _symbols, _inFormulas).Bind);
        _refinements = new RefinementBinder(_inFormulas, BindSpecification);

        DeclareNames(parsed);
        foreach (var (kind, name) in unreadable.Where(each => _symbols.Find(each.Name.Text) is null))
            _symbols.Declare(kind, name, () => throw new AlreadyReportedException());

        foreach (var symbol in ConstantOrder.Of(parsed.Root, _symbols).Concat(_symbols.All))
            _symbols.Attempt(() => symbol.Meaning<object>(symbol.Name.At));
        _declarations.DeclareCommunications([.. parsed.Root.OfType<Declaration.Communication>()]);
        foreach (var declaration in parsed.Root)
            _symbols.Attempt(() => BindBody(declaration));
        _symbols.Attempt(() => Guardedness.Check(Model));
    }

    public ModelFiles Files { get; }

    public Model Model { get; } = new();

    public List<Property> Properties { get; } = [];

    public bool HasInit => _init is not null;

    public Term Init =>
        _init ?? throw new ModelException(_end, "the model has no 'init'; add one, as in 'init P || Q;'");

    /// <summary>The declared constants, each with its name.</summary>
    public IEnumerable<Expr> Constants =>
        _symbols.All.Where(s => s.Kind == SymbolKind.Constant).Select(s => s.Meaning<Expr>(default));

    /// <summary>The only model of a request, so every override must name one of its constants.</summary>
    public static BoundModel Of(ModelFiles files, IReadOnlyDictionary<string, string> defines)
    {
        var bound = DeepStack.Run(() => new BoundModel(files, defines));
        CheckDefines(defines.Keys, [bound]);
        return bound;
    }

    /// <summary>For an editor. What it returns says what names mean, and must not be run.</summary>
    /// <param name="unreadable">Names whose declarations could not be parsed. Their uses are no further errors.</param>
    public static (BoundModel Model, List<Diagnostic> Errors) DespiteErrors(
        ModelFiles files,
        Parsed<List<Declaration>> parsed,
        IEnumerable<(SymbolKind Kind, Token Name)> unreadable,
        InferredTypes inferred
    )
    {
        var symbols = new Symbols { Inferred = inferred };
        var bound = new BoundModel(
            files,
            parsed,
            new Dictionary<string, string>(),
            SumPolicy.KeepLarge,
            symbols,
            unreadable
        );
        return (bound, symbols.TakeErrors());
    }

    /// <summary>Refuses an override that names a constant of none of the models.</summary>
    public static void CheckDefines(IEnumerable<string> names, IEnumerable<BoundModel> models)
    {
        var constants = models.SelectMany(m => m.Constants).Select(c => c.Name!).ToList();
        if (names.FirstOrDefault(name => !constants.Contains(name)) is not { } unknown)
            return;

        var suggestion = Spelling.Suggest(unknown, constants);
        throw new ModelException($"-D {unknown}: there is no constant '{unknown}'{suggestion}");
    }

    /// <summary>Of the global that this token declares. Null if it has a fault. See <see cref="SymbolKind"/>.</summary>
    public object? MeaningOf(Token name) =>
        _symbols.Find(name.Text) is { } symbol && symbol.Name == name ? symbol.KnownMeaning : null;

    public Term BindProcess(SourceText source) =>
        WithLargeBinders(
            BindFurther(Parser.Process(source, _symbols.Names), syntax => _processes.Bind(syntax, scope: null))
        );

    /// <summary>The given term, or else <c>init</c>.</summary>
    public Term Start(SourceText? term) => term is null ? Init : BindProcess(term);

    public Formula BindFormula(SourceText source) => BindFurther(Parser.Formula(source, _symbols.Names), BindWhole);

    /// <summary>One of any type on the variables, made ground.</summary>
    public Expr BindExpression(SourceText source)
    {
        var e = BindFurther(Parser.Formula(source, _symbols.Names), syntax => _inFormulas.Bind(syntax, scope: null));
        return new Substitution().Apply(e);
    }

    private Formula BindWhole(ExprSyntax formula) =>
        formula is ExprSyntax.Refines refines ? _refinements.Bind(refines) : _formulas.Bind(formula);

    // Its props are left out, so that it reads no specification in turn.
    private (Model, Term) BindSpecification(Token path)
    {
        var files = Files.SpecificationAt(path);
        var parsed = Parser.Model(files);
        parsed.Root.RemoveAll(declaration => declaration is Declaration.Property);

        var constants = Constants.ToDictionary(each => each.Name!, each => each.Sort.Spell(each.Datum));
        try
        {
            var bound = new BoundModel(files, parsed, constants, SumPolicy.KeepLarge);
            return (bound.Model, bound.Init);
        }
        catch (ModelException e) when (e.Diagnostics[0].File is ['-', 'D', ' ', .. var name])
        {
            var problem = $"its constant '{name}' cannot take this model's value, {constants[name]}";
            throw new ModelException(path.At, $"{problem}: {e.Diagnostics[0].Message}");
        }
    }

    private TBound BindFurther<TSyntax, TBound>(Parsed<TSyntax> parsed, Func<TSyntax, TBound> bind)
    {
        foreach (var enumeration in parsed.Enumerations)
            _declarations.Declare(enumeration, name: null);

        TBound bound = default!;
        _symbols.Attempt(() => bound = bind(parsed.Root));
        _symbols.ThrowIfErrors();
        return bound;
    }

    private void FindFirstValuation()
    {
        var first = InitialValuations.Of(Model).FirstOrDefault()
            ?? throw new ModelException(_lastInitially, "there is no initial state: 'initially' rules them all out");
        Model.InitialValues.Clear();
        Model.InitialValues.AddRange(first);
    }

    private void KeepLargeSums()
    {
        _largeSums.Survey([.. Model.Processes.Select(process => process.Body), _init ?? Term.Delta]);
        for (var number = 0; number < Model.Processes.Count; number++)
            Model.Processes[number] = Model.Processes[number] with
            {
                Body = WithLargeBinders(Model.Processes[number].Body),
            };

        _init = _init is null ? null : WithLargeBinders(_init);
    }

    private Term WithLargeBinders(Term term) => LargeQuantifiers.InProcess(_largeSums.Keep(term));

    private void DeclareNames(Parsed<List<Declaration>> parsed)
    {
        // Named enumerations come first, so that one that is also written in place gets the name.
        foreach (var type in parsed.Root.OfType<Declaration.Type>())
        {
            if (type.Definition is TypeSyntax.Enumeration named)
                _declarations.Declare(named, type.Name.Text);
        }
        foreach (var enumeration in parsed.Enumerations)
            _declarations.Declare(enumeration, name: null);
        parsed.Root.ForEach(_declarations.Declare);
    }

    private void BindBody(Declaration declaration)
    {
        var name = declaration.Name;
        switch (declaration)
        {
            case Declaration.Process process:
                BindEquation(process);
                break;
            case Declaration.Init init:
                if (_init is not null)
                    throw new ModelException(name.At, "a model has exactly one 'init', and this is a second");
                _init = _processes.Bind(init.Body, scope: null);
                break;
            case Declaration.Initially initially:
                _declarations.Restrict(initially);
                _lastInitially = initially.At;
                break;
            case Declaration.Property property:
                if (!_propertyNames.Add(name.Text))
                    throw new ModelException(name.At, $"there is already a prop named '{name.Text}'");
                Properties.Add(new Property(name.Text, BindWhole(property.Formula)) { Text = WithoutName(property) });
                break;
        }
    }

    private static string WithoutName(Declaration.Property property) => property.At.Text.Split('=', 2)[1].Trim();

    private void BindEquation(Declaration.Process syntax)
    {
        // If the name is another declaration's, that fault is reported already.
        if (_symbols.Find(syntax.Name.Text) is not { } symbol || symbol.Name != syntax.Name)
            return;

        var number = symbol.Meaning<int>(syntax.Name.At);
        var scope = Scope.Of(Model.Processes[number].Parameters);
        Model.Processes[number] = Model.Processes[number] with { Body = _processes.Bind(syntax.Body, scope) };
    }
}
