using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// The structural operational semantics of Bouwman, Luttik, Schols and Willemse (Table 1), rule by rule, with
/// <c>tau</c> and <c>hide</c> added. It is the reference for the compiled code, and replays every trace that is shown.
/// </summary>
internal sealed class Sos(Model model)
{
    public Unfolder Unfolder { get; } = new(model);

    public Configuration Initial(Term init) => new(Unfolder.Start(init), [.. model.InitialValues]);

    /// <summary>One entry for each derivation. Throws <see cref="ModelException"/> if the state evaluates an error.</summary>
    public List<Derivation> Steps(Configuration state) => [.. Derive(state.Process, state.Valuation)];

    private IEnumerable<Derivation> Derive(Term p, long[] v) =>
        p.Kind switch
        {
            TermKind.Delta => [],

            // (Pref)  ⟨a.P, V⟩ –a→ ⟨P, V⟩
            TermKind.Action => [Prefix(p, ActionLabel(p.Symbol, p.Data, v), v)],
            TermKind.Tau => [Prefix(p, Label.Tau, v)],

            // (Asgn)  ⟨assign(x, d).P, V⟩ –assign(x, d)→ ⟨P, V[x ↦ d]⟩
            TermKind.Assign => [Assign(p, v)],

            // (Con)  (c) → P has the steps of P if c holds in V
            TermKind.Guard => new Evaluation(v).Holds(p.Data[0]) ? Derive(p.Body, v) : [],

            // (Sum-l), (Sum-r)  P + Q has the steps of both
            TermKind.Choice => p.Parts.SelectMany(part => Derive(part, v)),

            // (Par-l), (Par-r), (Comm)
            TermKind.Parallel => Parallel(p, v),

            // (Enc)  encap(B, P) has the steps of P whose label is not in B
            TermKind.Encap => Derive(p.Body, v)
                .Where(s => !Names(p, s.Label))
                .Select(s => s with { Process = () => p.With(0, s.Process()) }),

            TermKind.Hide => Derive(p.Body, v)
                .Select(s =>
                    s with
                    {
                        Label = Names(p, s.Label) ? Label.Tau : s.Label,
                        Process = () => p.With(0, s.Process()),
                    }
                ),

            // (Rec)  A call is the same state as its body, so one that is still here has a faulty argument.
            _ => throw FaultyCall(p),
        };

    private IEnumerable<Derivation> Parallel(Term p, long[] v)
    {
        var steps = p.Parts.SelectMany((part, i) => Derive(part, v).Select(step => (Part: i, Step: step))).ToList();
        foreach (var (i, s) in steps)
            yield return s with
            {
                Process = () => p.With(i, s.Process()),
            };

        var actions = model.Communications.Count == 0 ? [] : steps.FindAll(s => s.Step.Label.Kind == TermKind.Action);
        foreach (var (i, s) in actions)
        {
            foreach (var (j, t) in actions)
            {
                if (i >= j || !model.Communications.TryGetValue((s.Label.Symbol, t.Label.Symbol), out var c))
                    continue;
                if (!s.Label.Values.SequenceEqual(t.Label.Values))
                    continue;
                yield return new Derivation(
                    ActionLabel(c, s.Prefixes[0].Data, v),
                    () => p.With(i, s.Process(), j, t.Process()),
                    v,
                    [.. s.Prefixes, .. t.Prefixes]
                );
            }
        }
    }

    private Derivation Prefix(Term p, Label label, long[] after) =>
        new(label, () => Unfolder.Normalise(p.Body), after, [p]);

    private Derivation Assign(Term p, long[] v)
    {
        var variable = model.Variables[p.Symbol];
        var cell = new Evaluation(v).Cell(variable, p.Data.AsSpan(..^1));
        long[] after = [.. v];
        after[cell] = new Evaluation(v).In(variable.Domain, p.Data[^1], variable.Spell(cell));
        return Prefix(p, new Label(TermKind.Assign, cell, [after[cell]]), after);
    }

    private Label ActionLabel(int symbol, Expr[] arguments, long[] v)
    {
        var action = model.Actions[symbol];
        return new Label(
            TermKind.Action,
            symbol,
            [
                .. arguments.Select(
                    (e, i) => new Evaluation(v).In(action.Parameters[i], e, $"argument {i + 1} of {action.Name}")
                ),
            ]
        );
    }

    private bool Names(Term scope, Label label) =>
        label.Kind switch
        {
            TermKind.Action => model.NameSets[scope.Symbol].HasAction(label.Symbol),
            TermKind.Assign => model.NameSets[scope.Symbol].HasVariable(model.Cells[label.Symbol].Index),
            _ => false,
        };

    private InvalidOperationException FaultyCall(Term call)
    {
        var (process, values, constants) = (model.Processes[call.Symbol], new Substitution(), Evaluation.Constants);
        foreach (var (i, (name, low, high)) in process.Parameters.Index())
        {
            var domain = new Domain(low.Sort, constants.Of(values.Apply(low)), constants.Of(values.Apply(high)));
            values[i] = constants.In(domain, call.Data[i], $"parameter {name} of {process.Name}");
        }
        return new InvalidOperationException("The term is not in normal form.");
    }
}

/// <summary>A derived step, and the one or two prefixes that took it. The target is built only on demand.</summary>
internal sealed record Derivation(Label Label, Func<Term> Process, long[] Valuation, Term[] Prefixes)
{
    public Configuration Target() => new(Process(), Valuation);
}
