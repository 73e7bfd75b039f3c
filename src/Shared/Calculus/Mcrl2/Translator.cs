using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Mcrl2;

/// <param name="Files">The specification and then one formula for each prop, each with the name of its file.</param>
/// <param name="Warnings">One for each prop that is left out.</param>
internal sealed record Translation(List<(string Name, string Text)> Files, List<Diagnostic> Warnings);

/// <summary>
/// The paper's Ψ: the translated components beside Globs, under <c>comm</c>, <c>hide</c> and <c>allow</c>.
/// </summary>
internal sealed class Translator
{
    private readonly BoundModel _bound;
    private readonly Model _model;
    private readonly Fragment _fragment;
    private readonly Mcrl2Vocabulary _words;
    private readonly Mcrl2Names _names;
    private readonly Handshakes _handshakes;
    private readonly Globs _globs;
    private readonly ILookup<bool, Property> _propsByWritable;
    private readonly List<Datum[]> _initial;

    private Translator(BoundModel bound, SourceText? init)
    {
        _bound = bound;
        _model = bound.Model;
        _initial = InitialValuationsOf(_model);
        _fragment = new Fragment(_model, bound.Start(init));
        _words = new Mcrl2Vocabulary(_model, bound.Constants);
        _names = _words.Names;
        _propsByWritable = bound.Properties.ToLookup(p => FormulaWriter.ObstacleIn(p.Formula) is null);
        _handshakes = new Handshakes(_model, _names);
        _globs = new Globs(_words, _fragment, UpdatesOf(_propsByWritable[true]));

        var sources = bound.Files.All.Select(file => file.Source).Concat(init is null ? [] : [init]);
        foreach (var token in sources.SelectMany(Lexer.Read).Where(token => token.Kind == TokenKind.Name))
            _names.Reserve(token.Text);
    }

    private bool HasGlobs => _model.Variables.Count > 0;

    // All components and Globs then begin with one joint step, in which Globs picks its valuation.
    private bool HasRoot => _initial.Count > 1;

    private string StartAction => _names.Generated("start");

    /// <param name="init">In place of the model's own.</param>
    /// <exception cref="ModelException">The model is wrong, or outside the fragment.</exception>
    public static Translation Translate(BoundModel bound, SourceText? init) =>
        DeepStack.Run(() => new Translator(bound, init).Files());

    private static List<Datum[]> InitialValuationsOf(Model model)
    {
        var initial = InitialValuations.Of(model).Take(Limits.TranslatedInitialStates + 1).ToList();
        var limit = Spelling.Count(Limits.TranslatedInitialStates, "initial state");
        return initial.Count <= Limits.TranslatedInitialStates
            ? initial
            : throw new ModelException($"cannot translate more than the limit of {limit}");
    }

    private static List<CellUpdate> UpdatesOf(IEnumerable<Property> properties)
    {
        var equations = new EquationBuilder();
        equations.Build(properties, justnessObstacle: () => "justness is not translated");
        return
        [
            .. equations
                .Updates.Values.SelectMany(updates => updates)
                .Distinct()
                .OrderBy(u => u.Cell)
                .ThenBy(u => u.Value),
        ];
    }

    // Nothing, if it has no items.
    private static string Section(string keyword, IEnumerable<string> items, string separator = "\n")
    {
        var text = string.Join(separator, items);
        var indented = ProcessText.Indent(text, 2).Replace("\n  \n", "\n\n", StringComparison.Ordinal);
        return text.Length == 0 ? "" : $"{keyword}\n  {indented}";
    }

    private static string Around(string name, IEnumerable<string> set, string process) =>
        $"{name}({{{string.Join(", ", set)}}},\n  {ProcessText.Indent(process, 2)})";

    private static string AroundUnlessEmpty(string name, List<string> set, string process) =>
        set.Count == 0 ? process : Around(name, set, process);

    private Translation Files()
    {
        // The formulas come first, since the specification's header lists every name that had to change.
        var formulas = new FormulaWriter(_words, _globs);
        string InEachInitialState(string formula) => HasRoot ? $"[tau]({formula})" : formula;
        var props = _propsByWritable[true]
            .Select(p => ($"{p.Name}.mcf", $"{InEachInitialState(formulas.WriteProperty(p.Formula))}\n"))
            .ToList();
        var leftOut = _propsByWritable[false]
            .Select(p => Diagnostic.At(p.Formula.At, $"'{p.Name}' is left out: {FormulaWriter.ObstacleIn(p.Formula)}"));
        var name = FileNames.Stem(_bound.Files.Main.Source.Name) + ".mcrl2";
        return new Translation([(name, Specification()), .. props], [.. leftOut]);
    }

    private string Specification()
    {
        var processes = new ProcessWriter(_words, _fragment, _globs, _handshakes);
        var components = processes.Components();
        List<string> equations = [.. processes.Equations(), .. IfGlobs(() => [_globs.Equation()])];
        string[] behaviour =
        [
            string.Join('\n', _bound.Constants.Select(Constant)),
            .. IfGlobs(_words.Valuation.Functions),
            .. _model.Functions.Select(Function),
            .. processes.BlockFunctions,
            Section("act", ActionDeclarations()),
            Section("proc", equations, "\n\n"),
            Section("init", [Init(components) + ";"]),
        ];

        // Only now is it known which sorts and helpers the rest has asked for.
        List<string> ofValuation = [.. IfGlobs(() => _words.Valuation.SortDeclarations(_globs.ObservedCells))];
        string[] sections =
        [
            Section("sort", [.. _words.Types.SortDeclarations(), .. ofValuation]),
            .. _words.Types.Functions,
            .. behaviour,
        ];
        return $"{Header()}\n\n{string.Join("\n\n", sections.Where(section => section.Length > 0))}\n";
    }

    private string Header()
    {
        var file = Path.GetFileName(_bound.Files.Main.Source.Name).ReplaceLineEndings(" ");
        var renamings = string.Concat(_names.Renamings.Select(r => $"\n% Renamed for mCRL2: {r}"));
        return $"% {file}, translated by gvc. Translate it again to change a constant.{renamings}";
    }

    private IEnumerable<string> IfGlobs(Func<IEnumerable<string>> write) => HasGlobs ? write() : [];

    // One that reads variables takes the valuation first.
    private string Function(Function function)
    {
        var locals = function
            .Parameters.Index()
            .Aggregate(Locals.None, (outer, p) => _words.Data.Declare(p.Item.Name, p.Index, p.Item.Extent.Sort, outer));
        var parameters = locals.Bound.Select(p => (p.Name, Sort: _words.Types.Name(p.Sort))).ToList();
        if (function.Body.ReadsGlobals)
            parameters.Insert(0, (_words.Valuation.Current, _words.Valuation.Sort));

        var body = _words.Data.Write(function.Body, locals);
        return DataTypes.Map(_names.Data(function.Name), parameters, _words.Types.Name(function.Body.Sort), body);
    }

    private string Constant(Expr constant)
    {
        var name = _names.Data(constant.Name!);
        var sort = _words.Types.Name(constant.Sort);
        return $"map {name}: {sort}; eqn {name} = {_words.Types.Value(constant.Sort, constant.Datum)};";
    }

    private List<string> ActionDeclarations() =>
        [
            .. _model.Actions.Select(ActionDeclaration),
            .. _handshakes.UsedInternal.Concat(HasRoot ? [StartAction] : []).Select(action => action + ";"),
            .. IfGlobs(_globs.ActionDeclarations),
        ];

    private string ActionDeclaration(ActionSymbol action, int number)
    {
        var copies = string.Join(", ", _handshakes.CopiesOf(number));
        var sorts = string.Join(" # ", action.Parameters.Select(p => _words.Types.Name(p.Sort)));
        return sorts.Length == 0 ? $"{copies};" : $"{copies}: {sorts};";
    }

    private string Init(List<string> components)
    {
        IEnumerable<string> ActionsWhose(Func<TermKind?, bool> fate) =>
            _model.Actions.Where((_, action) => fate(_fragment.FateOf(action))).Select(a => _names.Behaviour(a.Name));

        List<string> silent = [.. _handshakes.UsedInternal, .. _globs.Hidden];
        List<string> allowed =
        [
            .. ActionsWhose(fate => fate != TermKind.Encap),
            .. IfGlobs(() => ["assign", .. _globs.OwnActions]),
            .. silent,
        ];

        List<string> parts = [.. components, .. IfGlobs(() => [_globs.StartWith(_initial[0])])];
        if (HasRoot)
        {
            var choices = _initial.Select(valuation => $"{StartAction} . {_globs.StartWith(valuation)}");
            parts = [.. components.Select(each => $"{StartAction} . ({each})"), $"({string.Join("\n  + ", choices)})"];
            allowed.Add(string.Join(" | ", parts.Select(_ => StartAction)));
            silent.Add(StartAction);
        }

        var system = string.Join("\n|| ", parts);
        foreach (var pairs in HasGlobs ? _globs.Pairs : [])
            system = Around("comm", pairs, system);

        system = AroundUnlessEmpty("comm", [.. _handshakes.Pairs], system);
        system = AroundUnlessEmpty("hide", [.. IfGlobs(() => _globs.Unseen)], system);
        system = Around("allow", allowed, system);
        return AroundUnlessEmpty("hide", [.. ActionsWhose(fate => fate == TermKind.Hide), .. silent], system);
    }
}
