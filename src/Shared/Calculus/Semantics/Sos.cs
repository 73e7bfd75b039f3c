using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// The structural operational semantics of Bouwman, Luttik, Schols and Willemse (Table 1), rule by rule, with
/// <c>tau</c> and <c>hide</c> added. It is the reference for the compiled code, and replays every trace that is shown.
/// As in the paper, p is a process and v a valuation.
/// </summary>
internal sealed class Sos(Model model)
{
    public Unfolder Unfolder { get; } = new(model);

    public Configuration Initial(Term init) => new(Unfolder.Start(init), [.. model.InitialValues]);

    /// <summary>One entry for each derivation.</summary>
    /// <exception cref="ModelException">The state evaluates a run-time error.</exception>
    public List<Derivation> Steps(Configuration state) => [.. Derive(state.Process, state.Valuation)];

    private static Derivation Inside(Term p, int part, Derivation step) =>
        step with
        {
            Process = () => p.With(part, step.Process()),
        };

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
            TermKind.Encap => Derive(p.Body, v).Where(s => !Names(p, s.Label)).Select(s => Inside(p, 0, s)),

            // hide(B, P) has the steps of P, with tau for each label in B
            TermKind.Hide => Derive(p.Body, v).Select(s => Inside(p, 0, s) with { Label = Hidden(p, s.Label) }),

            // (Rec)  A call is the same state as its body, so one that is still here has a faulty argument.
            _ => throw FaultyCall(p),
        };

    private IEnumerable<Derivation> Parallel(Term p, long[] v)
    {
        var steps = p.Parts.SelectMany((part, i) => Derive(part, v).Select(step => (Part: i, Step: step))).ToList();

        // (Par-l), (Par-r)  P ‖ Q has the steps of P with Q standing still, and the other way round
        foreach (var (i, s) in steps)
            yield return Inside(p, i, s);

        // (Comm)  if P takes a(d), Q takes b(d) and γ(a, b) = c, then P ‖ Q takes c(d)
        var actions = model.Communications.Count == 0 ? [] : steps.FindAll(s => s.Step.Label is Label.Action);
        foreach (var (i, s) in actions)
        {
            foreach (var (j, t) in actions)
            {
                if (i >= j || Gamma((Label.Action)s.Label, (Label.Action)t.Label) is not { } c)
                    continue;

                var label = ActionLabel(c, s.Prefixes[0].Data, v);
                yield return new Derivation(
                    label,
                    () => p.With(i, s.Process(), j, t.Process()),
                    v,
                    [.. s.Prefixes, .. t.Prefixes]
                );
            }
        }
    }

    private int? Gamma(Label.Action a, Label.Action b) =>
        model.Communications.TryGetValue((a.Symbol, b.Symbol), out var c) && a.Arguments.SequenceEqual(b.Arguments)
            ? c
            : null;

    private Derivation Prefix(Term p, Label label, long[] after) =>
        new(label, () => Unfolder.Normalise(p.Body), after, [p]);

    private Derivation Assign(Term p, long[] v)
    {
        var variable = model.Variables[p.Symbol];
        var cell = new Evaluation(v).Cell(variable, p.Data.AsSpan(..^1));
        var value = new Evaluation(v).In(variable.Domain, p.Data[^1], variable.Spell(cell));
        long[] after = [.. v];
        after[cell] = value;
        return Prefix(p, new Label.Assign(cell, value), after);
    }

    private Label.Action ActionLabel(int symbol, Expr[] arguments, long[] v)
    {
        var (name, domains) = model.Actions[symbol];
        var values = arguments.Select((e, i) => new Evaluation(v).In(domains[i], e, $"argument {i + 1} of {name}"));
        return new Label.Action(symbol, [.. values]);
    }

    // Whether the label is in the set of an encap or a hide.
    private bool Names(Term scope, Label label) =>
        label switch
        {
            Label.Action action => model.NameSets[scope.Symbol].HasAction(action.Symbol),
            Label.Assign assign => model.NameSets[scope.Symbol].HasVariable(model.Cells[assign.Cell].Index),
            _ => false,
        };

    private Label Hidden(Term hide, Label label) => Names(hide, label) ? Label.Tau : label;

    // Evaluates the arguments, which throws their error.
    private InvalidOperationException FaultyCall(Term call)
    {
        var process = model.Processes[call.Symbol];
        var earlier = new Substitution();
        var constants = Evaluation.Constants;
        foreach (var (slot, (name, low, high)) in process.Parameters.Index())
        {
            var domain = new Domain(low.Sort, constants.Of(earlier.Apply(low)), constants.Of(earlier.Apply(high)));
            earlier[slot] = constants.In(domain, call.Data[slot], $"parameter {name} of {process.Name}");
        }
        return new InvalidOperationException("The term is not in normal form.");
    }
}

/// <summary>A derived step, and the one or two prefixes that took it. The target is built only on demand.</summary>
internal sealed record Derivation(Label Label, Func<Term> Process, long[] Valuation, Term[] Prefixes)
{
    public Configuration Target() => new(Process(), Valuation);
}
