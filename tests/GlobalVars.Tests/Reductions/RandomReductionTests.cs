using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Reductions;

/// <summary>
/// The reduced graphs of random models against the whole ones, with props decided by the definitions.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class RandomReductionTests
{
    private const int MostStates = 400;
    private const int FormulasPerModel = 3;

    private readonly List<bool> _verdicts = [];
    private int _models;
    private int _refused;
    private int _reduced;
    private int _faulty;
    private int _deadlocking;

    [Fact]
    public async Task Partial_order_reduction_keeps_verdicts_deadlocks_and_errors()
    {
        foreach (var dice in Dice.Cases(3000))
        {
            var random = new RandomPipeline(dice);
            await CompareAsync(dice, ReductionKinds.PartialOrder, random.Text(), random.Formula);
        }

        AssertVariety(leastModels: 2500, reducedShare: 2.0 / 3);
    }

    [Theory]
    [InlineData((int)ReductionKinds.Symmetry)]
    [InlineData((int)(ReductionKinds.Symmetry | ReductionKinds.PartialOrder))]
    public async Task Symmetry_reduction_keeps_them_with_one_state_for_each_class(int kinds)
    {
        foreach (var dice in Dice.Cases(400))
        {
            var random = new RandomCrowd(dice);
            await CompareAsync(dice, (ReductionKinds)kinds, random.Text(), random.Formula);
        }

        AssertVariety(leastModels: 300, reducedShare: 1.0 / 2);
    }

    // Null if the model is refused.
    private static ReducedProgram? TryReduce(ReductionKinds kinds, BoundModel bound)
    {
        try
        {
            return new ReducedProgram(kinds, bound.Model, bound.Init);
        }
        catch (ModelException refusal)
        {
            Assert.Contains("--symmetry cannot permute", refusal.Message, StringComparison.Ordinal);
            return null;
        }
    }

    // Every permutation of every reachable state is in its class, and has its representative.
    private static void AssertOneRepresentativeEach(NaiveSymmetry naive, LoweredModel input)
    {
        var values = new SymmetricValues(input.Model);
        var permutations = naive.Permutations.Select(images => new Permutation(values, images)).ToList();
        var whole = Lts.Of(new JobProgram(new ModelSource(input)), int.MaxValue)!;
        foreach (var colours in Enum.GetValues<Colours>())
        {
            var symmetry = new SymmetryReduction(new ModelSource(input), pinned: []) { Colours = colours };
            if (symmetry.IsIdle)
                continue;

            var canonicaliser = symmetry.NewCanonicaliser();
            foreach (var (row, state) in whole.Rows.Zip(whole.States))
            {
                var representative = canonicaliser.RepresentativeOf(row);
                Assert.Equal(naive.ClassOf(state), naive.ClassOf(input.Decode(representative)));
                foreach (var image in permutations.Select(permutation => canonicaliser.ImageOf(row, permutation)))
                    Assert.Equal(representative, canonicaliser.RepresentativeOf(image));
            }
        }
    }

    // Null if the prop is refused.
    private static Property? Kept(ReducedProgram reduced, Formula formula)
    {
        try
        {
            return reduced.Keep([new Property("p", formula)]).Single();
        }
        catch (ModelException refusal)
        {
            Assert.Contains("'p'", refusal.Message, StringComparison.Ordinal);
            return null;
        }
    }

    private static bool Holds(Lts graph, Formula formula) => new NaiveLogic(graph).HoldsInitially(formula);

    private void AssertVariety(int leastModels, double reducedShare)
    {
        var tally =
            $"{_models} models, {_refused} more refused, {_reduced} reduced, "
            + $"{_faulty} faulty, {_deadlocking} with a deadlock; "
            + $"{_verdicts.Count(holds => holds)} of {_verdicts.Count} props hold";
        Console.WriteLine(tally);
        Assert.True(_models >= leastModels && _reduced > _models * reducedShare, tally);
        Assert.True(_refused < _models / 20, tally);
        Assert.True(_faulty > _models / 100 && _deadlocking > _models / 20, tally);
        Assert.True(_verdicts.CountBy(holds => holds).Count(each => each.Value > _models / 4) == 2, tally);
    }

    private Task CompareAsync(Dice dice, ReductionKinds kinds, string text, Func<string> newFormula)
    {
        string[] formulas = [.. Enumerable.Range(0, FormulasPerModel).Select(_ => newFormula())];
        return dice.CheckAsync($"{text}\n{string.Join('\n', formulas)}", () =>
        {
            Compare(Lts.Bind(text), kinds, formulas);
            return Task.CompletedTask;
        });
    }

    private void Compare(BoundModel bound, ReductionKinds kinds, string[] formulas)
    {
        if (
            Lts.Of(new JobProgram(new ModelSource(Lowerer.Lower(bound.Model, bound.Init))), MostStates) is not { } whole
        )
            return;

        if (TryReduce(kinds, bound) is not { } reduced)
        {
            _refused++;
            return;
        }

        var naive = kinds.HasFlag(ReductionKinds.Symmetry) ? new NaiveSymmetry(bound) : null;
        if (kinds == ReductionKinds.Symmetry)
            AssertOneRepresentativeEach(naive!, reduced.Input.Lowered);

        var explored = Lts.Of(reduced.Finish(new WrapperPlan(Equations: null, Product: null)), MostStates)!;
        _models++;
        _reduced += explored.States.Count < whole.States.Count ? 1 : 0;
        _faulty += whole.Faulty.Count > 0 ? 1 : 0;
        _deadlocking += whole.Deadlocks.Any() ? 1 : 0;

        HashSet<object> Classes(IEnumerable<Configuration> states) =>
            [.. states.Select(state => naive?.ClassOf(state) ?? (object)state)];
        var (real, found) = (Classes(whole.States), Classes(explored.States));
        Assert.Equal(explored.States.Count, found.Count);
        Assert.True(kinds == ReductionKinds.Symmetry ? found.SetEquals(real) : found.IsSubsetOf(real), "other states");
        Assert.Equal(whole.Faulty.Count > 0, explored.Faulty.Count > 0);
        if (whole.Faulty.Count > 0)
            return;

        Assert.True(Classes(whole.Deadlocks).SetEquals(Classes(explored.Deadlocks)), "other deadlocks");
        foreach (var formula in formulas.Select(text => NaiveLogic.Parse(bound, text)))
        {
            if (Kept(reduced, formula) is not { } kept)
                continue;

            var equations = new EquationBuilder().Build([kept], justnessObstacle: () => null);
            var graph = Lts.Of(reduced.Finish(new WrapperPlan(equations, Product: null)), int.MaxValue)!;
            _verdicts.Add(Holds(whole, formula));
            Assert.Equal(_verdicts[^1], Holds(graph, kept.Formula));
        }
    }
}
