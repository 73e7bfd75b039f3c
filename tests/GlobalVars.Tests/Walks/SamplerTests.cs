using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Walks;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Walks;

public sealed class SamplerTests
{
    // It keeps counts from one state to the next, so the states come in a random order.
    [Fact]
    public async Task A_sample_is_a_transition_and_there_is_one_unless_the_state_is_a_deadlock_or_an_error()
    {
        var models = 0;
        foreach (var dice in Dice.Cases(80))
        {
            var text = dice.OneIn(2) ? new RandomProtocol(dice).Text() : new RandomCrowd(dice).Text();
            var bound = Lts.Bind(text);
            var source = new ModelSource(DeepStack.Run(() => Lowerer.Lower(bound.Model, bound.Init)));
            var program = new JobProgram(source) { Equations = new EquationBuilder().Build([], () => null) };
            if (StepSampler.For(program, new WalkDice()) is not { } sampler || Lts.Of(program, 3000) is not { } lts)
                continue;

            models++;
            await dice.CheckAsync(text, () =>
            {
                for (var i = 0; i < 500; i++)
                    Compare(program, sampler, lts, state: dice.Below(lts.Rows.Count));

                return Task.CompletedTask;
            });
        }

        Assert.InRange(models, 10, int.MaxValue);
    }

    private static unsafe void Compare(JobProgram program, StepSampler sampler, Lts lts, int state)
    {
        var sample = new Successors();
        fixed (ulong* words = lts.Rows[state])
            Assert.Equal(!lts.Faulty.Contains(state), sampler.Expand(words, sample));

        Assert.Equal(Math.Min(1, lts.Steps[state].Count), sample.Count);
        for (var step = new SuccessorCursor(sample, program.Shape); step.MoveNext(); )
        {
            var (label, target) = (program.Labels.Spell(step.Label), step.Target.ToArray());
            Assert.Contains(lts.Steps[state], each =>
                each.Label == label && lts.Rows[each.Target].SequenceEqual(target)
            );
        }

        GC.KeepAlive(sample);
    }
}
