using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// The structural operational semantics of Bouwman, Luttik, Schols and Willemse (Table 1), rule by rule, with
/// <c>tau</c>, <c>hide</c>, <c>let</c> and blocks added. It is the reference for the compiled code, and replays every
/// trace that is shown. As in the paper, p is a process and v a valuation, here with all else of its setting.
/// </summary>
internal sealed class Sos(Model model)
{
    private const int MostHeldSteps = 10_000;

    private readonly Receivers _receivers = new(model);

    public Unfolder Unfolder { get; } = new(model);

    /// <summary>The first of the <see cref="InitialStates"/>.</summary>
    public Configuration Initial(Term init)
    {
        _receivers.Learn(init);
        return new Configuration(Unfolder.Start(init), [.. model.InitialValues]);
    }

    public IEnumerable<Configuration> InitialStates(Term init)
    {
        var process = Initial(init).Process;
        return InitialValuations.Of(model).Select(valuation => new Configuration(process, valuation));
    }

    /// <summary>One entry for each derivation.</summary>
    /// <exception cref="ModelException">The state evaluates a run-time error.</exception>
    public IReadOnlyCollection<Derivation> Steps(Configuration state)
    {
        var sums = new Narrowing(model, _receivers);
        var steps = StepsWith(sums, state);

        // Only now is it known what is sent, and so which values of a receiving sum are worth trying.
        return sums.HasMetReceiver ? StepsWith(sums, state) : steps;
    }

    private static Derivation Inside(Term p, int part, Derivation step) =>
        step with
        {
            Process = () => p.With(part, step.Process()),
            Movers = Array.ConvertAll(step.Movers, mover => mover.Within(part)),
        };

    // It derives every step, so that any error is raised here.
    private IReadOnlyCollection<Derivation> StepsWith(Narrowing sums, Configuration state)
    {
        var before = sums.Copy();
        IEnumerable<Derivation> DeriveAll(Narrowing with) =>
            Derive(state.Process, new Setting(new Evaluation(state.Valuation), Scopes: [], Calls: [], with));

        var held = new List<Derivation>();
        var count = 0;
        foreach (var step in DeriveAll(sums))
        {
            if (++count <= MostHeldSteps)
                held.Add(step);
        }

        return count == held.Count ? held : new StepStream(count, () => DeriveAll(before.Copy()));
    }

    private IEnumerable<Derivation> Derive(Term p, Setting v)
    {
        WorkBudget.Check();
        return ByRule(p, v);
    }

    private IEnumerable<Derivation> ByRule(Term p, Setting v) =>
        p.Kind switch
        {
            TermKind.Delta => [],

            // (Pref)  ⟨a.P, V⟩ –a→ ⟨P, V⟩, and with a block ⟨a {S}.P, V⟩ –a→ ⟨P, V after S⟩
            TermKind.Action => [Prefix(p, ActionLabel(p, v), v, Execution.Run(p.Statements, v.Values))],
            TermKind.Tau => [Prefix(p, Label.Tau, v, Execution.Run(p.Statements, v.Values))],

            // (Asgn)  ⟨assign(x, d).P, V⟩ –assign(x, d)→ ⟨P, V[x ↦ d]⟩
            TermKind.Assign => [Assign(p, v)],

            // (Con)  (c) → P has the steps of P if c holds in V
            TermKind.Guard => v.Values.Holds(p.Data[0]) ? Derive(p.Body, v.After(p.Data[0])) : [],

            // (Sum-l), (Sum-r)  P + Q has the steps of both, and a sum that is not written out those of each instance
            TermKind.Choice => p.Parts.SelectMany(part => Derive(part, v)),
            TermKind.Pick when p.Extent.Source is { } source => Members(
                p,
                source.Operands.Aggregate(v, (sofar, e) => sofar.After(e))
            ),
            TermKind.Pick => v.Sums.ValuesToTry(p, v).SelectMany(d => Derive(p.Body, v.With(p.Symbol, d))),

            // let x = e in P has the steps of P, with the value of e in V for x
            TermKind.Let => Derive(p.Body, v.After(p.Data[0]).With(p.Symbol, v.Values.Of(p.Data[0]))),

            // The other rules are for terms in normal form.
            _ when v.HasLocals => DeriveClosed(v.Close(p), v),

            // (Par-l), (Par-r), (Comm)
            TermKind.Parallel => Parallel(p, v),

            // (Enc)  encap(B, P) has the steps of P whose label is not in B
            TermKind.Encap => Derive(p.Body, v.Under(p)).Where(s => !Names(p, s.Label)).Select(s => Inside(p, 0, s)),

            // hide(B, P) has the steps of P, with tau for each label in B
            TermKind.Hide => Derive(p.Body, v.Under(p))
                .Select(s => Inside(p, 0, s) with { Label = Hidden(p, s.Label) }),

            // (Rec)  A call is the same state as its body, so one that is still here has a faulty argument.
            _ => throw FaultyCall(p),
        };

    private IEnumerable<Derivation> Members(Term sum, Setting v)
    {
        var values = v.Values.ValuesOf(sum.Extent);
        return (sum.Extent.MayRepeat ? values.Distinct() : values).SelectMany(d =>
            Derive(sum.Body, v.With(sum.Symbol, d))
        );
    }

    private IEnumerable<Derivation> DeriveClosed(Term p, Setting v)
    {
        if (v.Calls.Contains(p))
            throw Unfolder.Unguarded(p.At, [TermPrinter.Print(model, p), "...", TermPrinter.Print(model, p)]);
        if (v.Calls.Count == Limits.UnguardedCalls || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Unfolder.TooManyCalls(p.At, "this");

        var closed = v with { Values = new Evaluation(v.Valuation), Calls = v.Calls.Add(p) };
        return Derive(Unfolder.Normalise(p), closed);
    }

    private IEnumerable<Derivation> Parallel(Term p, Setting v)
    {
        // (Par-l), (Par-r)  P ‖ Q has the steps of P with Q standing still, and the other way round
        var actions = new List<(int Part, Derivation Step)>();
        foreach (var (i, part) in p.Parts.Index())
        {
            foreach (var s in Derive(part, v))
            {
                if (s.Label is Label.Action action && _receivers.PartnersOf(action.Symbol).Any())
                    actions.Add((i, s));
                yield return Inside(p, i, s);
            }
        }

        // (Comm)  if P takes a(d), Q takes b(d) and γ(a, b) = c, then P ‖ Q takes c(d)
        var byArguments = actions.ToLookup(s => Datum.Sequence(((Label.Action)s.Step.Label).Arguments));
        foreach (var (i, s) in actions)
        {
            var a = (Label.Action)s.Label;
            v.Sums.NoteOffer(a);
            foreach (var (j, t) in byArguments[Datum.Sequence(a.Arguments)])
            {
                WorkBudget.Check();
                if (i >= j || !model.Communications.TryGetValue((a.Symbol, ((Label.Action)t.Label).Symbol), out var c))
                    continue;

                var label = ActionLabel(c, a.Arguments, s.Movers[0].Prefix, v);
                Mover[] movers = [s.Movers[0].Within(i), t.Movers[0].Within(j)];
                yield return new Derivation(label, () => p.With(i, s.Process(), j, t.Process()), v.Valuation, movers);
            }
        }
    }

    private Derivation Prefix(Term p, Label label, Setting v, Datum[] after)
    {
        Term Next() => v.Close(p.Body);
        return new Derivation(label, () => Unfolder.Normalise(Next()), after, [new Mover(p, v, Next, Path: [])]);
    }

    private Derivation Assign(Term p, Setting v)
    {
        var variable = model.Variables[p.Symbol];
        var cell = v.Values.Cell(variable, p.Data.AsSpan(..^1));
        var value = v.Values.In(variable.Domain, p.Data[^1], variable.Spell(cell));

        Datum[] after = [.. v.Valuation];
        after[cell] = value;
        return Prefix(p, new Label.Assign(cell, value), v, after);
    }

    private Label.Action ActionLabel(Term p, Setting v) =>
        ActionLabel(p.Symbol, Array.ConvertAll(p.Data, v.Values.Of), p, v);

    /// <param name="p">The prefix that is to blame for an argument outside its type.</param>
    private Label.Action ActionLabel(int symbol, Datum[] arguments, Term p, Setting v)
    {
        var (name, domains) = model.Actions[symbol];
        for (var i = 0; i < arguments.Length; i++)
            v.Values.Checked(domains[i], arguments[i], p.Data[i], $"argument {i + 1} of {name}");

        return new Label.Action(symbol, arguments);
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
        foreach (var (slot, (name, extent)) in process.Parameters.Index())
        {
            var domain = Evaluation.Constants.DomainOf(earlier.Apply(extent));
            earlier[slot] = Evaluation.Constants.In(domain, call.Data[slot], $"parameter {name} of {process.Name}");
        }

        return new InvalidOperationException("The term is not in normal form.");
    }
}
