using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>The paper's θ: a check becomes <c>value</c> steps, and <c>set</c> a step of its own. Everything gets parentheses.</summary>
internal sealed class FormulaWriter
{
    private readonly Model _model;
    private readonly Mcrl2Names _names;
    private readonly Globs _globs;
    private readonly bool _hasSets;
    private readonly DataWriter _data;
    private readonly Dictionary<Expr, string> _reads = [];
    private readonly Substitution _allowance = new();

    public FormulaWriter(Model model, Mcrl2Names names, Globs globs, bool hasSets)
    {
        (_model, _names, _globs, _hasSets) = (model, names, globs, hasSets);
        _data = new DataWriter(names, (read, _) => _reads[read]);
    }

    public string Write(Formula f, Locals locals)
    {
        var text = Translate(f, locals);
        _allowance.Spend((UInt128)(text.Length / 64), f.At);
        return text;
    }

    private string Translate(Formula f, Locals locals)
    {
        switch (f)
        {
            case Formula.Check check:
                return Check(check.Condition, locals);
            case Formula.Not not:
                return $"!{Group(Write(not.Operand, locals))}";
            case Formula.Junction junction:
                return Join(junction.All, junction.Operands.Select(o => Write(o, locals)));
            case Formula.Quantified q:
                return Quantifier(q.All, _data.Bind(q.Name, q.Slot, q.Low, q.High, locals), inner =>
                    Write(q.Body, inner)
                );
            case Formula.Modal modal:
                return $"{(modal.Box ? '[' : '<')}{Path(modal.Path, locals)}{(modal.Box ? ']' : '>')}{Group(Write(modal.Body, locals))}";
            case Formula.Set set:
                return string.Concat(
                        set.Updates.Select(u =>
                            $"<set({_data.Cell(u.Variable, u.Indices.Select(i => _data.Write(i, locals)))}, {_data.Write(u.Value, locals)})>"
                        )
                    ) + Group(Write(set.Body, locals));
            case Formula.Fixpoint fixpoint:
                var name = _names.Local(fixpoint.Name, locals.Bound.Select(b => b.Name));
                return $"{(fixpoint.Greatest ? "nu" : "mu")} {name} . {Group(Write(fixpoint.Body, locals.Bind(fixpoint.Slot, name, Sort.Bool)))}";
            default:
                return locals.Slots[((Formula.Recursion)f).Slot];
        }
    }

    // A name, a name with its arguments, or one group needs no more parentheses.
    private static string Group(string text)
    {
        var depth = 0;
        foreach (var (i, c) in text.Index())
        {
            var isOutside =
                depth == 0
                    ? c != '(' && !char.IsAsciiLetterOrDigit(c) && c is not ('_' or '\'')
                    : c == ')' && depth == 1 && i < text.Length - 1;
            if (isOutside)
                return $"({text})";
            depth +=
                c == '(' ? 1
                : c == ')' ? -1
                : 0;
        }
        return text;
    }

    private static string Join(bool all, IEnumerable<string> operands) =>
        operands.ToList() switch
        {
            [] => all ? "true" : "false",
            [var only] => only,
            var several => string.Join(all ? " && " : " || ", several.Select(Group)),
        };

    private static string Quantifier(
        bool all,
        (string Declaration, string? Condition, Locals Inner) binder,
        Func<Locals, string> body
    ) =>
        $"{(all ? "forall" : "exists")} {binder.Declaration} . ({(binder.Condition is null ? "" : $"val({binder.Condition}) {(all ? "=>" : "&&")} ")}{Group(body(binder.Inner))})";

    // Would this label set match a step that the model does not have?
    private static bool MatchesOthers(LabelSet labels) =>
        labels switch
        {
            LabelSet.Junction junction => junction.All
                ? junction.Operands.All(MatchesOthers)
                : junction.Operands.Any(MatchesOthers),
            LabelSet.Not not => !MatchesOthers(not.Operand),
            _ => false,
        };

    private string Check(Expr e, Locals locals)
    {
        if (!e.ReadsGlobals)
            return e is { IsConstant: true, Name: null } ? _data.Write(e, locals) : $"val({_data.Write(e, locals)})";
        switch (e.Op)
        {
            case Op.Not:
                return $"!({Check(e.Operands[0], locals)})";
            case Op.And or Op.Or:
                return Join(e.Op == Op.And, e.Operands.Select(o => Check(o, locals)));
            case Op.Forall or Op.Exists:
                return Quantifier(
                    e.Op == Op.Forall,
                    _data.Bind(e.Name!, e.Value, e.Operands[0], e.Operands[1], locals),
                    inner => Check(e.Operands[2], inner)
                );
            case Op.Element when !e.Operands.Any(index => index.ReadsGlobals):
                return Value(e, "true", locals);
            case Op.Equal
            or Op.NotEqual
                when e.Operands is [{ Op: Op.Element } read, { ReadsGlobals: false } value]
                    && !read.Operands.Any(index => index.ReadsGlobals):
                return (e.Op == Op.Equal ? "" : "!") + Value(read, _data.Write(value, locals), locals);
        }
        // What is evaluated lazily is decided first: it may guard a read that is out of range, or bind a name that one uses.
        if (
            e.Descendants()
                .FirstOrDefault(d => d.ReadsGlobals && d.Op is Op.If or Op.And or Op.Or or Op.Forall or Op.Exists) is
            { } lazy
        )
        {
            var (test, yes, no) =
                lazy.Op == Op.If
                    ? (lazy.Operands[0], lazy.Operands[1], lazy.Operands[2])
                    : (lazy, Expr.True, Expr.False);
            _allowance.Spend((UInt128)e.Size, e.At);
            var holds = Check(test, locals);
            return Join(
                false,
                [
                    Join(true, [holds, Check(Replace(e, lazy, yes), locals)]),
                    Join(true, [$"!({holds})", Check(Replace(e, lazy, no), locals)]),
                ]
            );
        }
        return Reading(new Queue<Expr>(e.Descendants().Where(d => d.Op == Op.Element).Reverse().Distinct()), e, locals);
    }

    private static Expr Replace(Expr e, Expr part, Expr by) =>
        ReferenceEquals(e, part) ? by
        : e.Operands.Length == 0 ? e
        : new Expr(e.Op, e.Sort, e.Value, Array.ConvertAll(e.Operands, o => Replace(o, part, by)), e.At, e.Variable)
        {
            Name = e.Name,
        };

    // Binds the value of each read in turn, indices before the elements that they select.
    private string Reading(Queue<Expr> reads, Expr e, Locals locals)
    {
        if (!reads.TryDequeue(out var read))
            return $"val({_data.Write(e, locals)})";
        var domain = read.Variable!.Domain;
        var binder = _data.Bind(
            _names.Generated("d"),
            -1,
            Expr.Constant(domain.Sort, domain.Low),
            Expr.Constant(domain.Sort, domain.High),
            locals
        );
        return Quantifier(false, binder, inner =>
            Join(true, [Value(read, _reads[read] = inner.Slots[-1], locals), Reading(reads, e, inner)])
        );
    }

    private string Value(Expr read, string value, Locals locals) =>
        $"<value({_data.Cell(read.Variable!, _data.Indices(read, locals))}, {value})>true";

    private string Path(RegularPath path, Locals locals) =>
        path switch
        {
            RegularPath.Sequence sequence => string.Join(" . ", sequence.Parts.Select(p => Group(Path(p, locals)))),
            RegularPath.Either either => string.Join(" + ", either.Options.Select(p => Group(Path(p, locals)))),
            RegularPath.Repeat repeat => Group(Path(repeat.Body, locals)) + (repeat.AtLeastOnce ? "+" : "*"),
            _ => Step(((RegularPath.Step)path).Labels, locals),
        };

    private string Step(LabelSet labels, Locals locals)
    {
        if (!MatchesOthers(labels) || _globs.Sorts.Count == 0)
            return Labels(labels, locals);
        string[] actions = _hasSets ? ["value", "set"] : ["value"];
        var own = _globs.Sorts.SelectMany(sort =>
            actions.Select(action => Pattern(action, [(null, _globs.Var), (null, _names.Sort(sort))]))
        );
        return Join(true, new[] { Labels(labels, locals), $"!({Join(false, own)})" }.Where(part => part != "true"));
    }

    private string Labels(LabelSet labels, Locals locals)
    {
        (string?, string) Argument(Expr? e, Sort sort) =>
            (e is null ? null : _data.Write(e, locals), _names.Sort(sort));
        switch (labels)
        {
            case LabelSet.Junction junction:
                return Join(junction.All, junction.Operands.Select(o => Labels(o, locals)));
            case LabelSet.Not not:
                return $"!{Group(Labels(not.Operand, locals))}";
            case LabelSet.Action a:
                return Pattern(
                    _names.Behaviour(a.Name),
                    [.. a.Domains!.Select((domain, i) => Argument(a.Arguments?[i], domain.Sort))]
                );
            case LabelSet.Assign { Name: null } any:
                return Join(
                    false,
                    _globs
                        .Sorts.Where(sort => (any.Value?.Sort ?? sort) == sort)
                        .Select(sort => Pattern("assign", [(null, _globs.Var), Argument(any.Value, sort)]))
                );
            case LabelSet.Assign a:
                var variable = _model.Variables.Find(v => v.Name == a.Name)!;
                return Pattern(
                    given => $"assign({_data.Cell(variable, given[..^1])}, {given[^1]})",
                    [
                        .. a.Domains!.Select(
                            (d, i) => Argument(i == variable.Axes.Length ? a.Value : a.Indices?[i], d.Sort)
                        ),
                    ]
                );
            default:
                return Spelled(((LabelSet.Spelled)labels).Text, locals);
        }
    }

    private string Spelled(string text, Locals locals)
    {
        if (new ModelLabels(_model) is var table && table.Find(text) is not { } number)
            return "false";
        var label = table.Decode(number);
        if (label.Kind == TermKind.Tau)
            return "tau";
        Expr[] Constants(Domain[] domains, long[] values) =>
            [.. values.Select((value, i) => Expr.Constant(domains[i].Sort, value))];
        if (label.Kind == TermKind.Action && _model.Actions[label.Symbol] is var (name, parameters))
            return Labels(new LabelSet.Action(name, parameters, Constants(parameters, label.Values)), locals);
        var v = _model.Cells[label.Symbol];
        return Labels(
            new LabelSet.Assign(
                v.Name,
                [.. v.Axes, v.Domain],
                Constants(v.Axes, v.IndicesOf(label.Symbol)),
                Expr.Constant(v.Domain.Sort, label.Values[0])
            ),
            locals
        );
    }

    private string Pattern(string action, (string? Given, string Sort)[] arguments) =>
        Pattern(given => DataWriter.Apply(action, given), arguments);

    // Each wildcard becomes an existential quantifier.
    private string Pattern(Func<string[], string> write, (string? Given, string Sort)[] arguments)
    {
        string[] given = [.. arguments.Select((a, i) => a.Given ?? _names.Generated($"w{i + 1}"))];
        var binders = string.Join(
            ", ",
            arguments.Index().Where(a => a.Item.Given is null).Select(a => $"{given[a.Index]}: {a.Item.Sort}")
        );
        return binders.Length == 0 ? write(given) : $"exists {binders} . {write(given)}";
    }
}
