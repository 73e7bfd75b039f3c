using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>The paper's Ψ: the translated components beside Globs, under <c>comm</c>, <c>hide</c> and <c>allow</c>.</summary>
internal sealed class Translator
{
    private readonly BoundModel _bound;
    private readonly Model _model;
    private readonly Fragment _fragment;
    private readonly Mcrl2Names _names;
    private readonly Handshakes _handshakes;
    private readonly Globs _globs;
    private readonly List<Spaces.CellUpdate> _sets;

    private Translator(BoundModel bound, Term init, IEnumerable<SourceText> sources)
    {
        (_bound, _model, _fragment, _names) = (
            bound,
            bound.Model,
            new Fragment(bound.Model, init),
            new Mcrl2Names(bound.Model, bound.Constants)
        );
        foreach (var token in sources.SelectMany(Lexer.Read).Where(t => t.Kind == TokenKind.Name))
            _names.Reserve(token.Text);
        (_handshakes, _globs) = (new Handshakes(_model, _names), new Globs(_model, _names, _fragment.IsHidden));
        var equations = new EquationBuilder();
        equations.Build(bound.Properties);
        _sets = [.. equations.Updates.Values.SelectMany(u => u).Distinct().OrderBy(u => (u.Cell, u.Value))];
    }

    private bool HasVariables => _model.Variables.Count > 0;

    /// <summary>The specification and then one formula for each prop, each with the name of its file.</summary>
    /// <param name="init">In place of the model's own.</param>
    /// <exception cref="ModelException">The model is wrong, or outside the fragment.</exception>
    public static List<(string Name, string Text)> Translate(BoundModel bound, SourceText? init) =>
        DeepStack.Run(() =>
        {
            var source = bound.Source;
            var translator = new Translator(bound, bound.Start(init), new[] { source, init }.OfType<SourceText>());
            var formulas = new FormulaWriter(
                translator._model,
                translator._names,
                translator._globs,
                translator._sets.Count > 0
            );
            var files = bound.Properties.ConvertAll(p =>
                ($"{p.Name}.mcf", $"{formulas.Write(p.Formula, Locals.None)}\n")
            );
            files.Insert(
                0,
                (
                    Path.GetFileNameWithoutExtension(source.Name) + ".mcrl2",
                    translator.Specification(Path.GetFileName(source.Name))
                )
            );
            return files;
        });

    private static string Section(string keyword, IEnumerable<string> items, string separator = "\n") =>
        string.Join(separator, items) is { Length: > 0 } text
            ? $"{keyword}\n  {text.Replace("\n", "\n  ", StringComparison.Ordinal).Replace("\n  \n", "\n\n", StringComparison.Ordinal)}"
            : "";

    private static string Around(string @operator, IEnumerable<string> set, string process, bool always = false) =>
        string.Join(", ", set) is var names && (names.Length > 0 || always)
            ? $"{@operator}({{{names}}},\n  {process.Replace("\n", "\n  ", StringComparison.Ordinal)})"
            : process;

    private string Specification(string file)
    {
        var processes = new ProcessWriter(_model, _fragment, _names, _globs, _handshakes);
        var components = processes.Components();
        var equations = processes.Equations().ToList();
        if (HasVariables)
            equations.Add(_globs.Equation(_sets));
        var data = new DataWriter(_names, (_, _) => "");
        var enumerations = _model
            .Sorts.Skip(2)
            .Select(sort => $"{_names.Sort(sort)} = struct {string.Join(" | ", sort.Values!.Select(_names.Data))};");
        var actions = _model.Actions.Select(
            (a, i) =>
                string.Join(", ", _handshakes.CopiesOf(i))
                + (
                    a.Parameters.Length == 0
                        ? ";"
                        : $": {string.Join(" # ", a.Parameters.Select(p => _names.Sort(p.Sort)))};"
                )
        );
        string[] sections =
        [
            Section("sort", enumerations.Concat(HasVariables ? _globs.SortDeclarations() : [])),
            string.Join(
                '\n',
                _bound.Constants.Select(c =>
                    $"map {_names.Data(c.Name!)}: {_names.Sort(c.Sort)}; eqn {_names.Data(c.Name!)} = {data.Value(c.Sort, c.Value)};"
                )
            ),
            .. _globs.Functions(),
            Section(
                "act",
                actions
                    .Concat(_handshakes.UsesInternal ? [_handshakes.Internal + ";"] : [])
                    .Concat(HasVariables ? _globs.ActionDeclarations() : [])
            ),
            Section("proc", equations, "\n\n"),
            Section("init", [Init(components) + ";"]),
        ];
        var renamings = string.Concat(_names.Renamings.Select(r => $"\n% Renamed for mCRL2: {r}"));
        return $"% {file.ReplaceLineEndings(" ")}, translated by gvc. Translate it again to change a constant.{renamings}\n\n{string.Join("\n\n", sections.Where(s => s.Length > 0))}\n";
    }

    private string Init(List<string> components)
    {
        IEnumerable<string> Actions(Func<TermKind?, bool> fate) =>
            _model.Actions.Where((_, i) => fate(_fragment.FateOf(i))).Select(a => _names.Behaviour(a.Name));
        string[] own = [.. _handshakes.UsesInternal ? [_handshakes.Internal] : Array.Empty<string>(), .. _globs.Hidden];
        string[] ofGlobs =
            !HasVariables ? []
            : _sets.Count > 0 ? ["assign", "value", "set"]
            : ["assign", "value"];
        var system = string.Join("\n|| ", components.Concat(HasVariables ? [_globs.Initial] : []));
        system = Around("comm", _handshakes.Pairs.Concat(HasVariables ? _globs.Pairs : []), system);
        system = Around("hide", HasVariables ? [_names.Generated("check")] : [], system);
        system = Around(
            "allow",
            [.. Actions(fate => fate != TermKind.Encap), .. ofGlobs, .. own],
            system,
            always: true
        );
        return Around("hide", [.. Actions(fate => fate == TermKind.Hide), .. own], system);
    }
}
