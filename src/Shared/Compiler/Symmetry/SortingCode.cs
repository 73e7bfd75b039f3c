using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Makes the routines that sort the members of bags and sets where they lie. They write to the state.
/// </summary>
internal static class SortingCode
{
    public static IEnumerable<Listing> For(PackedModel program, List<SortedRun> runs)
    {
        for (var next = 0; next < runs.Count; )
        {
            var code = new Assembler();
            for (; next < runs.Count && !code.IsFull; next++)
                code.Scoped(() => Sort(code, program, runs[next]));

            yield return code.Finish(result: 0, row: default);
        }
    }

    private static void Sort(Assembler code, PackedModel program, SortedRun run) =>
        code.Skippable(done =>
        {
            if (run.Owner is var (component, location))
            {
                var field = program.Components[component].Field;
                code.JumpIf(!new BitRun(field.Bits, field.Offset, Region.State).Word.EqualTo(location), done);
            }

            var bits = new BitRun(run.Domain.Bits, run.Offset, Region.State);
            var values = new ValueCode(code);
            var unsorted = values.Keep(Operand.Unpack(run.Domain, bits));
            code.JumpIf(ListCode.Length(unsorted).Below(2), done);

            var sorted = values.Sorted.NewBuilder(run.Domain, code.Fault);
            values.Lists.ForEach(unsorted, sorted.Add);
            code.Write(bits, 0, sorted.Finish().Packed);
        });
}
