using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Tests.Twins;

/// <summary>Holds a next-state function to the graph of the literal SOS.</summary>
internal static class SosComparison
{
    /// <summary>
    /// Each state must have one encoding, which decodes to it, and just its transitions or its run-time error. Returns
    /// the transitions in the order that the function gives them.
    /// </summary>
    public static unsafe List<(string, int)> Compare(Lts expected, LoweredModel program, StateSpace space)
    {
        var inOrder = new List<(string, int)>();
        var numbers = expected.States.Index().ToDictionary(s => s.Item, s => s.Index);
        var seeds = new ModelSource(program).Seeds();
        var encoded = seeds.Index().ToDictionary();
        Assert.Equal(expected.States[..expected.Starts], seeds.Select(program.Decode));

        for (var s = 0; s < expected.Steps.Count; s++)
        {
            var successors = new Successors();
            fixed (ulong* state = encoded[s])
                Assert.Equal((s, !expected.Faulty.Contains(s)), (s, space.Expand(state, successors)));

            var steps = new List<(string, int)>();
            var cursor = new SuccessorCursor(successors, program.Shape);
            while (cursor.MoveNext())
            {
                var target = cursor.Target.ToArray();
                var (label, number) = (program.Labels.Spell(cursor.Label), numbers[program.Decode(target)]);
                Assert.Equal(cursor.Label, program.Labels.Find(label));
                if (!encoded.TryAdd(number, target))
                    Assert.Equal(encoded[number], target);

                steps.Add((label, number));
            }

            // The cursor only points into it.
            GC.KeepAlive(successors);
            Assert.Equal(expected.Steps[s].Order(), steps.Order());
            inOrder.AddRange(steps);
        }

        return inOrder;
    }

    /// <summary>Each state must have the claims of its derivations. Returns all that were made.</summary>
    public static unsafe List<Claim> CompareClaims(Lts expected, LoweredModel program)
    {
        var sos = new Sos(program.Model);
        var space = new ModelSource(program).NewClaimSpace(Blocking.AllBlock);
        var encoded = sos.InitialStates(program.Start).Zip(new ModelSource(program).Seeds()).ToDictionary();
        foreach (var source in expected.States.Take(expected.Steps.Count).Where((_, s) => !expected.Faulty.Contains(s)))
        {
            var successors = new Successors();
            space.Made.Clear();
            fixed (ulong* state = encoded[source])
                Assert.True(space.Expand(state, successors));

            var steps = new HashSet<(string, Configuration, Claim)>();
            for (var cursor = new SuccessorCursor(successors, program.Shape); cursor.MoveNext(); )
            {
                var target = program.Decode(cursor.Target.ToArray());
                encoded[target] = cursor.Target.ToArray();
                steps.Add((program.Labels.Spell(cursor.Label), target, space.Known[space.Made[cursor.Place]]));
            }

            GC.KeepAlive(successors);
            var derived = sos.Steps(source)
                .Select(step =>
                    (step.Label.Spell(program.Model), step.Target(), Claims.Of(program.Model, source.Process, step))
                );
            Assert.True(steps.SetEquals(derived));
        }

        return space.Known;
    }
}
