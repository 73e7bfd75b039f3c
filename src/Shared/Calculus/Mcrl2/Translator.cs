using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The paper's Ψ: the translated components beside Globs, under <c>comm</c>, <c>hide</c> and <c>allow</c>.
/// </summary>
internal sealed class Translator
{
    private readonly BoundModel _bound;
    private readonly Model _model;
    private readonly Fragment _fragment;
    private readonly Mcrl2Names _names;
    private readonly Handshakes _handshakes;
    private readonly Globs _globs;

    private Translator(BoundModel bound, SourceText? init)
    {
        _bound = bound;
        _model = bound.Model;
        _fragment = new Fragment(_model, bound.Start(init));
        _names = new Mcrl2Names(_model, bound.Constants);
        _handshakes = new Handshakes(_model, _names);
        _globs = new Globs(_model, _names, _fragment.IsHidden, UpdatesOf(bound.Properties));

        SourceText[] sources = init is null ? [bound.Source] : [bound.Source, init];
        foreach (var token in sources.SelectMany(Lexer.Read).Where(token => token.Kind == TokenKind.Name))
            _names.Reserve(token.Text);
    }

    private bool HasGlobs => _model.Variables.Count > 0;

    /// <summary>The specification and then one formula for each prop, each with the name of its file.</summary>
    /// <param name="init">In place of the model's own.</param>
    /// <exception cref="ModelException">The model is wrong, or outside the fragment.</exception>
    public static List<(string Name, string Text)> Translate(BoundModel bound, SourceText? init) =>
        DeepStack.Run(() => new Translator(bound, init).Files());

    private static List<CellUpdate> UpdatesOf(List<Property> properties)
    {
        var equations = new EquationBuilder();
        equations.Build(properties);
        return [.. equations.Updates.Values.SelectMany(updates => updates).Distinct().OrderBy(u => (u.Cell, u.Value))];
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

    private List<(string Name, string Text)> Files()
    {
        // The formulas come first, since the specification's header lists every name that had to change.
        var formulas = new FormulaWriter(_model, _names, _globs);
        var props = _bound.Properties.ConvertAll(p => ($"{p.Name}.mcf", $"{formulas.Write(p.Formula, Locals.None)}\n"));
        var name = FileNames.Stem(_bound.Source.Name) + ".mcrl2";
        return [(name, Specification()), .. props];
    }

    private string Specification()
    {
        var processes = new ProcessWriter(_model, _fragment, _names, _globs, _handshakes);
        var components = processes.Components();
        List<string> equations = [.. processes.Equations(), .. IfGlobs(() => [_globs.Equation()])];
        string[] sections =
        [
            Section(
                "sort",
                [.. _model.Enumerations.Select(Enumeration), .. IfGlobs(_globs.Valuation.SortDeclarations)]
            ),
            string.Join('\n', _bound.Constants.Select(Constant)),
            .. _globs.Valuation.Functions(),
            Section("act", ActionDeclarations()),
            Section("proc", equations, "\n\n"),
            Section("init", [Init(components) + ";"]),
        ];
        return $"{Header()}\n\n{string.Join("\n\n", sections.Where(section => section.Length > 0))}\n";
    }

    private string Header()
    {
        var file = Path.GetFileName(_bound.Source.Name).ReplaceLineEndings(" ");
        var renamings = string.Concat(_names.Renamings.Select(r => $"\n% Renamed for mCRL2: {r}"));
        return $"% {file}, translated by gvc. Translate it again to change a constant.{renamings}";
    }

    private IEnumerable<string> IfGlobs(Func<IEnumerable<string>> write) => HasGlobs ? write() : [];

    private string Enumeration(Sort sort) =>
        $"{_names.Sort(sort)} = struct {string.Join(" | ", sort.Values!.Select(_names.Data))};";

    private string Constant(Expr constant)
    {
        var name = _names.Data(constant.Name!);
        var sort = _names.Sort(constant.Sort);
        return $"map {name}: {sort}; eqn {name} = {new DataWriter(_names).Value(constant.Sort, constant.Value)};";
    }

    private List<string> ActionDeclarations() =>
        [
            .. _model.Actions.Select(ActionDeclaration),
            .. _handshakes.UsedInternal.Select(action => action + ";"),
            .. IfGlobs(_globs.ActionDeclarations),
        ];

    private string ActionDeclaration(ActionSymbol action, int number)
    {
        var copies = string.Join(", ", _handshakes.CopiesOf(number));
        var sorts = string.Join(" # ", action.Parameters.Select(p => _names.Sort(p.Sort)));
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

        var system = string.Join("\n|| ", [.. components, .. IfGlobs(() => [_globs.Initial])]);
        system = AroundUnlessEmpty("comm", [.. _handshakes.Pairs, .. IfGlobs(() => _globs.Pairs)], system);
        system = AroundUnlessEmpty("hide", [.. IfGlobs(() => [_globs.CheckAction])], system);
        system = Around("allow", allowed, system);
        return AroundUnlessEmpty("hide", [.. ActionsWhose(fate => fate == TermKind.Hide), .. silent], system);
    }
}
