using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.Lowering;

/// <summary>A step of one part of a parallel composition, with whatever its taker needs to know of it.</summary>
internal sealed record Offer<T>(int Part, Step Step, T Source);

/// <summary>The rule (Comm) with the valuation left open.</summary>
internal sealed class HandshakeBuilder(Model model, Func<Domain, Location, Expr> newName)
{
    private const int WorkPerHandshake = 4;

    // An offer is filed under its arguments if they are constant, and else under OpenArguments. Every offer is under
    // AnyArguments too. Arguments are a sequence, so they are equal to neither of these.
    private static readonly Datum OpenArguments = 0;
    private static readonly Datum AnyArguments = 1;

    private readonly (int Partner, int Result)[][] _partners = model.Partners();

    /// <summary>A measure of the time and memory spent so far.</summary>
    public long Work { get; private set; }

    /// <summary>
    /// The handshakes between offers of different parts, which are given in the order of their parts.
    /// </summary>
    public IEnumerable<(Step Step, Offer<T> Left, Offer<T> Right)> Between<T>(IEnumerable<Offer<T>> offers)
    {
        // Filing the offers makes a ring of n components cost n and not n².
        var earlier = new Dictionary<(int Action, Datum Arguments), List<Offer<T>>>();
        IEnumerable<Offer<T>> Filed(int action, Datum arguments, int beforePart) =>
            (earlier.GetValueOrDefault((action, arguments)) ?? []).TakeWhile(offer => offer.Part != beforePart);

        foreach (var right in offers)
        {
            var step = right.Step;
            if (!step.CanCommunicate || _partners[step.Symbol].Length == 0)
                continue;

            var isConstant = step.Data.All(e => e.IsConstant);
            var arguments = isConstant ? Datum.Sequence(Array.ConvertAll(step.Data, e => e.Datum)) : OpenArguments;
            Datum[] mayBeEqual = isConstant ? [arguments, OpenArguments] : [AnyArguments];
            foreach (var (partner, result) in _partners[step.Symbol])
            {
                foreach (var left in mayBeEqual.SelectMany(file => Filed(partner, file, right.Part)))
                {
                    var handshake = Join(left.Step, step, result);
                    if (!handshake.Guard.IsNeverTrue)
                        yield return (handshake, left, right);
                }
            }

            foreach (var file in new[] { arguments, AnyArguments })
            {
                earlier.TryAdd((step.Symbol, file), []);
                earlier[(step.Symbol, file)].Add(right);
            }
        }
    }

    private Step Join(Step left, Step right, int result)
    {
        // The side with more to choose comes second, so that the other's arguments can fix its values.
        var (sender, receiver) = left.HasPicks && Instances(left) > Instances(right) ? (right, left) : (left, right);
        if (receiver.HasPicks)
            sender = WithNamedData(PickSolver.Solve(sender, model, newName));

        var equalities = sender.Data.Zip(receiver.Data, (a, b) => Folding.Strict(Op.Equal, Sort.Bool, [a, b], a.At));
        Expr[] guards = receiver.Premises.Length == 0 ? [sender.Guard, receiver.Guard] : [receiver.Guard];
        var guard = Folding.Junction(Op.And, [.. guards, .. equalities], left.Guard.At);
        var premises =
            receiver.Premises.Length == 0 ? sender.Premises : receiver.Below(sender.Premises, sender.Guard).Premises;

        WorkBudget.Check();
        Work += WorkPerHandshake + guard.Operands.Length + premises.Length;
        return new Step(guard, TermKind.Action, result, sender.Data, Visibility.Visible)
        {
            Premises = premises,
            Prefixes = [.. left.Prefixes, .. right.Prefixes],
        };
    }

    private double Instances(Step step) => PickSolver.Instances(PickSolver.Solve(step, model, newName));

    // A state evaluates them in any case, and once they have names, comparing them cannot fail.
    private Step WithNamedData(Step sender)
    {
        if (sender.HasPicks)
            return sender;

        var names = Array.ConvertAll(sender.Data, e => newName(e.Domain, e.At));
        Premise[] premises =
        [
            .. sender.Premises,
            .. Premise.Tests(sender.Guard),
            .. names.Zip(sender.Data, Premise.Let),
        ];
        return sender with { Premises = premises, Guard = Expr.True, Data = names };
    }
}
