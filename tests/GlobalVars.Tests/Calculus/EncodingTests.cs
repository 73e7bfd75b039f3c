using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Codegen;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>Every next-state function gives the very graph of the literal SOS, run-time errors included.</summary>
public class EncodingTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Random_models_have_the_graph_of_the_SOS_in_every_encoding(bool faulty)
    {
        var (packed, faults) = (0, 0);
        var sieved = 0;
        foreach (var dice in Dice.Cases(300))
        {
            var text = new RandomModel(dice, faulty).Text();
            await dice.CheckAsync(text, () => DeepStack.Run(() =>
                {
                    var bound = Lts.Bind(text);
                    if (Lts.Explore(bound.Model, bound.Init, 300) is not { } expected)
                        return Task.CompletedTask;
                    faults += Math.Sign(expected.Faulty.Count);
                    if (Lowerer.Lower(bound.Model, bound.Init) is PackedModel program)
                    {
                        packed++;
                        // The order of the steps must not change when a model goes from being interpreted to being
                        // compiled.
                        var code = new PackedCode(program);
                        var interpreted = SosComparison.Compare(expected, program, new PackedSpace(code));
                        Assert.Equal(
                            interpreted,
                            SosComparison.Compare(expected, program, new PackedSpace(code, code.Compile()))
                        );
                        Assert.Equal(
                            interpreted,
                            SosComparison.Compare(
                                expected,
                                program,
                                new PackedSpace(code, RuleCompiler.CompileToRoutines(program, code.Rules))
                            )
                        );
                        sieved += CompareSieve(expected, code, interpreted) ? 1 : 0;
                    }
                    foreach (var listed in new[] { 0, 3, 1000 })
                    {
                        var terms = Lowerer.AsTerms(bound.Model, bound.Init, listed);
                        SosComparison.Compare(expected, terms, new ModelSource(terms).NewOwnSpace());
                    }
                    return Task.CompletedTask;
                }));
        }
        Assert.InRange(packed, 100, int.MaxValue);
        Assert.InRange(sieved, 20, int.MaxValue);
        Assert.True(faulty ? faults > 30 : faults == 0, $"{faults} models had a run-time error");
    }

    [Theory]
    [InlineData("spawner", false)]
    [InlineData("unbounded", false)]
    [InlineData("scheduler", true)]
    public void Only_a_model_that_forks_without_a_static_bound_needs_terms(string example, bool isPacked)
    {
        var bound = Lts.Bind(File.ReadAllText(Repository.Example(example)));
        Assert.Equal(isPacked, Lowerer.Lower(bound.Model, bound.Init) is PackedModel);
    }

    [Fact]
    public unsafe void A_condition_has_the_value_or_the_error_of_its_expression_interpreted_or_compiled()
    {
        var bound = Lts.Bind(RandomModel.Declarations + "init delta;");
        var program = Lowerer.AsTerms(bound.Model, bound.Init, 0);
        Domain[] domains = [.. bound.Model.Cells.Select(v => v.Domain)];
        foreach (var dice in Dice.Cases(300))
        {
            var atom = new Substitution().Apply(
                ((Formula.Check)NaiveLogic.Parse(bound, new RandomModel(dice, faulty: true).Condition(3))).Condition
            );
            Condition[] conditions = [new(program, atom), new(program, atom, interpretedStates: 0)];
            for (var rank = 0UL; rank < Tuples.Count(domains); rank++)
            {
                var (valuation, state) = (Tuples.ValuesAt(domains, rank), 0UL);
                foreach (var (cell, value) in valuation.Index())
                    program.Cells[cell].Write(&state, value.Number);
                var expected = ValueOrFault(atom, new Evaluation(valuation));
                foreach (var condition in conditions)
                    Assert.Equal(expected, condition.Evaluate(&state));
            }
        }
    }

    [Fact]
    public void A_stored_program_is_stored_again_byte_for_byte()
    {
        foreach (var dice in Dice.Cases(60))
        {
            var bound = Lts.Bind(new RandomModel(dice, faulty: true).Text());
            var lowered = dice.OneIn(2)
                ? Lowerer.Lower(bound.Model, bound.Init)
                : Lowerer.AsTerms(bound.Model, bound.Init, 5);
            var bytes = new JobProgram(new ModelSource(lowered)).ToBytes();
            Assert.Equal(bytes, ProgramFormat.FromBytes(bytes).ToBytes());
        }
    }

    // False if the rules do not fit one.
    private static unsafe bool CompareSieve(Lts expected, PackedCode code, List<(string, int)> inOrder)
    {
        if (
            RuleSieve.TryOf(code.Program, [.. code.Rules.SelectMany(byState => byState).SelectMany(rules => rules)])
            is not { } sieve
        )
            return false;

        var space = new PackedSpace(code, [new Segment(sieve.Run)]);
        Assert.Equal(inOrder, SosComparison.Compare(expected, code.Program, space));
        return true;
    }

    private static long ValueOrFault(Expr atom, Evaluation evaluation)
    {
        try
        {
            return evaluation.Of(atom).Number;
        }
        catch (ModelException)
        {
            return Condition.Fault;
        }
    }
}
