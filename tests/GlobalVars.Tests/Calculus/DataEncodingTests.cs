using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>
/// The compiled code for composite values, blocks, lets and kept parameters, against the literal SOS.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class DataEncodingTests
{
    private const int MostStates = 60;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Random_protocols_have_the_graph_of_the_SOS_in_every_encoding(bool faulty)
    {
        var (models, withValues, faults) = (0, 0, 0);
        foreach (var dice in Dice.Cases(200))
        {
            var text = new RandomProtocol(dice, faulty).Text();
            await CheckAsync(dice, text, (bound, expected) =>
            {
                models++;
                faults += Math.Sign(expected.Faulty.Count);
                withValues += CompareAll(dice, bound, expected) ? 1 : 0;
            });
        }

        Assert.True(withValues > models / 3, $"{withValues} of {models} models kept values");
        Assert.True(
            faulty ? faults > models / 6 : faults < models / 6,
            $"{faults} of {models} models had a run-time error"
        );
    }

    [Fact]
    public async Task One_text_has_the_graph_of_the_SOS_for_values_of_different_ranges()
    {
        var withValues = 0;
        foreach (var dice in Dice.Cases(400))
        {
            var text = new RandomRanges(dice).Text();
            await CheckAsync(dice, text, (bound, expected) => withValues += CompareAll(dice, bound, expected) ? 1 : 0);
        }

        Assert.InRange(withValues, 100, int.MaxValue);
    }

    [Fact]
    public void A_name_is_not_taken_for_an_outer_one_with_the_same_slot()
    {
        var bound = Lts.Bind(
            """
            act a(0..999), b(0..999999999);
            proc P(n: 0..999) = let c = sum(i for i in 0..n mod 3) in a(n).b(sum(c for j in 0..n)).P((n + 1) mod 1000);
            init P(0);
            """
        );

        var program = Assert.IsType<PackedModel>(DeepStack.Run(() => Lowerer.Lower(bound.Model, bound.Init)));

        Assert.False(Mends.MayConcern(new JobProgram(new ModelSource(program))));
    }

    // States are equal if their terms are, however their parameters are kept.
    // So an operator or a kind that some back end has overlooked fails one of the other tests here.
    [Fact]
    public void The_random_models_have_every_operator_and_every_kind_of_value()
    {
        var operators = Enum.GetValues<Op>().ToHashSet();
        var kinds = typeof(Domain)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Domain)) && !type.IsAbstract)
            .ToHashSet();
        foreach (var dice in Dice.Cases(200).TakeWhile(_ => operators.Count + kinds.Count > 0))
        {
            var bound = Lts.Bind(new RandomProtocol(dice, faulty: true).Text());
            var lowered = DeepStack.Run(() => Lowerer.Lower(bound.Model, bound.Init, mostListedAtFirst: 0));
            var rules = (lowered as PackedModel)?.Rules ?? [];
            var arrivals = rules.SelectMany(rule => rule.Move.Destination?.Cases() ?? []);

            Expr[] used =
            [
                .. bound.Model.TermsCalledFrom(bound.Init).SelectMany(term => term.Data),
                .. rules.SelectMany(rule => rule.Step.Expressions),
                .. arrivals.SelectMany(each => each.Conditions.Concat(each.Result.Values)),
            ];
            foreach (var e in used.SelectMany(whole => whole.Descendants()))
            {
                operators.Remove(e.Op);
                kinds.Remove(e.Domain.GetType());
            }
        }

        Assert.Empty(operators);
        Assert.Empty(kinds);
    }

    [Fact]
    public async Task Models_of_the_paper_s_language_keep_their_graphs_with_parameters_in_the_state()
    {
        var withValues = 0;
        foreach (var dice in Dice.Cases(200))
        {
            var text = new RandomModel(dice, faulty: dice.OneIn(2)).Text();
            await CheckAsync(dice, text, (bound, expected) => withValues += CompareAll(dice, bound, expected) ? 1 : 0);
        }

        Assert.InRange(withValues, 15, int.MaxValue);
    }

    [Fact]
    public async Task A_sum_that_stays_has_the_steps_and_errors_of_one_that_is_written_out()
    {
        var compared = 0;
        foreach (var dice in Dice.Cases(300))
        {
            var text = new RandomProtocol(dice, faulty: dice.OneIn(3)).Text();
            Lts? Graph(SumPolicy sums)
            {
                var bound = Lts.Bind(text, sums);
                return DeepStack.Run(() => Lts.Explore(bound.Model, bound.Init, MostStates));
            }

            await dice.CheckAsync(text, () =>
            {
                if (Graph(SumPolicy.KeepAll) is not { } kept || Graph(SumPolicy.WriteAllOut) is not { } written)
                    return Task.CompletedTask;

                foreach (var graph in new[] { kept, written })
                    graph.Faulty.ForEach(state => graph.Steps[state].Add(("error", state)));

                compared++;
                Assert.True(NaiveBisimulation.AreEquivalent(kept, written, valuations: true));
                return Task.CompletedTask;
            });
        }

        Assert.InRange(compared, 100, int.MaxValue);
    }

    [Fact]
    public async Task A_rule_reads_and_writes_only_the_cells_of_its_footprint()
    {
        var changes = 0;
        foreach (var dice in Dice.Cases(150))
        {
            await CheckAsync(dice, new RandomProtocol(dice).Text(), (bound, expected) =>
            {
                if (Lowerer.Lower(bound.Model, bound.Init) is PackedModel program)
                    changes += program.Rules.Sum(rule => CheckFootprint(dice, program, rule));
            });
        }

        Assert.InRange(changes, 100, int.MaxValue);
    }

    [Fact]
    public async Task A_step_makes_the_claim_that_it_makes_on_the_SOS()
    {
        var reading = 0;
        foreach (var dice in Dice.Cases(100))
        {
            await CheckAsync(dice, new RandomProtocol(dice, sequential: true).Text(), (bound, expected) =>
            {
                var program = dice.OneIn(5)
                    ? Lowerer.AsTerms(bound.Model, bound.Init, 100)
                    : Lowerer.Lower(bound.Model, bound.Init, dice.Pick(0, 50));
                reading += SosComparison.CompareClaims(expected, program).Count(claim => claim.Reads.Length > 1);
            });
        }

        Assert.InRange(reading, 100, int.MaxValue);
    }

    private static Task CheckAsync(Dice dice, string text, Action<BoundModel, Lts> check) =>
        dice.CheckAsync(text, () => DeepStack.Run(() =>
            {
                var bound = Lts.Bind(text, dice.OneIn(2) ? SumPolicy.KeepAll : SumPolicy.KeepLarge);
                check(bound, Lts.ExploreStart(bound.Model, bound.Init, MostStates));
                return Task.CompletedTask;
            }));

    /// <summary>Whether some component kept values in the state.</summary>
    private static bool CompareAll(Dice dice, BoundModel bound, Lts expected)
    {
        // A term that is not listed is spelled out in the state, whose width has a limit.
        var hasHugeTerm = expected.States.Exists(state => state.Process.Size > 5000);
        var terms = Lowerer.AsTerms(bound.Model, bound.Init, hasHugeTerm ? 1000 : dice.Pick(0, 3, 100));
        SosComparison.Compare(expected, terms, new ModelSource(Stored(terms)).NewOwnSpace());

        if (Lowerer.Lower(bound.Model, bound.Init, mostListedAtFirst: dice.Pick(0, 0, 50)) is not PackedModel program)
            return false;

        // The order of the steps must not change when a model is compiled, nor when it has been stored.
        var interpreted = SosComparison.Compare(expected, program, new PackedSpace(new PackedCode(program)));
        var code = new PackedCode((PackedModel)Stored(program), interpretedRuns: 0);
        Assert.Equal(interpreted, SosComparison.Compare(expected, program, new PackedSpace(code, code.Compile())));
        return program.Components.Any(component => component.Values.Bits > 0);
    }

    private static LoweredModel Stored(LoweredModel program)
    {
        var bytes = new JobProgram(new ModelSource(program)).ToBytes();
        var read = ProgramFormat.FromBytes(bytes);
        Assert.False(Mends.MayConcern(read), "A new program looks like one with a fault.");
        Assert.Equal(bytes, read.ToBytes());
        return read.Models.Single();
    }

    // Runs a rule from the initial state, and again with other values in all cells that it is said not to read.
    private static unsafe int CheckFootprint(Dice dice, PackedModel program, Rule rule)
    {
        if (rule.Moves.Any(move => move.From != 0))
            return 0;

        var (reads, writes) = rule.Footprint(program.Model);
        var routine = new Routine(RuleCode.For(program, [rule]).Single());
        List<(LabelId Label, Configuration Target)>? Run(ulong[] state)
        {
            var into = new Successors();
            fixed (ulong* words = state)
            {
                if (routine.Run(words, into) == RunTimeFault.Result)
                    return null;
            }

            var rows = Enumerable.Range(0, into.Count);
            return
            [
                .. rows.Select(i =>
                    (into.Labels[i], program.Decode(program.Shape.Copy(into.Targets + (i * program.Shape.Words))))
                ),
            ];
        }

        var other = program.Initial();
        foreach (var (cell, variable) in program.Model.Cells.Index().Where(each => !reads.Cells.Contains(each.Index)))
        {
            var value = variable.Domain.IsNumbered ? variable.Domain.ValueAt(dice.Below(2)) : variable.Domain.First;
            fixed (ulong* words = other)
                new PackedUpdate(program, new CellUpdate(cell, value)).WriteTo(words);
        }

        var steps = Run(program.Initial());
        Assert.Equal(
            steps?.Select(step => (step.Label, step.Target.Process)),
            Run(other)?.Select(step => (step.Label, step.Target.Process))
        );

        var changed = steps?.SelectMany(step =>
            step.Target.Valuation.Index().Where(each => each.Item != program.Model.InitialValues[each.Index])
        )
            ?? [];
        Assert.Subset(writes.Cells, changed.Select(each => each.Index).ToHashSet());
        return changed.Count();
    }
}
