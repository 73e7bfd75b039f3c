using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Codegen;

/// <summary>
/// Rules that touch only a few bits of a one-word state, with their outcome worked out for every value of those bits.
/// Looking it up takes no branch, however many guards there were. It needs the processor's bit extraction.
/// <code>
/// row:  | what each of up to 4 transitions flips in the state | their labels | their number | padding |
/// </code>
/// </summary>
internal sealed unsafe class RuleTables(PackedModel program)
{
    private const int MostBits = 8;
    private const int TransitionsPerRow = 4;
    private const int LabelsAt = TransitionsPerRow;
    private const int CountAt = 2 * TransitionsPerRow;
    private const int RowWords = CountAt + 2;

    // Past this many rules, a table that does not fit is tried again with half of them, and not with one less.
    private const int MostTriedOneByOne = 16;

    private Table[] _tables = [];
    private ulong[] _rows = [];

    /// <summary>The number of transitions that <see cref="Run"/> may write.</summary>
    public int Room => _tables.Length * TransitionsPerRow;

    /// <summary>Adds a table for as many of the first rules as fit in one. Returns their number, or 0.</summary>
    public int TryAdd(ReadOnlySpan<Rule> rules, int fewest)
    {
        Debug.Assert(fewest > 0);
        if (!BitGather.HasFastInstructions || !program.Shape.IsOneWord)
            return 0;

        var supports = GrowingSupports(rules);
        for (var count = supports.Count; count >= fewest; count = count > MostTriedOneByOne ? count / 2 : count - 1)
        {
            var support = supports[count - 1];
            if (Tabulate(rules[..count], support) is not { } rows)
                continue;

            _tables = [.. _tables, new Table(support, _rows.Length)];
            _rows = [.. _rows, .. rows];
            return count;
        }
        return 0;
    }

    /// <summary>
    /// A <see cref="RuleChunk"/>. It copies whole rows, and the next row overwrites what was padding.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Run(ulong* state, ulong* targets, LabelId* labels)
    {
        var word = *state;
        var count = 0UL;
        fixed (ulong* rows = _rows)
        {
            foreach (var table in _tables)
            {
                var row = rows + table.FirstRow + (Bmi2.X64.ParallelBitExtract(word, table.Support) * RowWords);
                var successors = Vector256.Load(row) ^ Vector256.Create(word);
                successors.Store(targets + count);
                Vector256.Load(row + LabelsAt).Store((ulong*)labels + count);
                count += row[CountAt];
            }
        }
        return (int)count;
    }

    // The support of the first rule, of the first two, and so on for as long as it fits in a table.
    private List<ulong> GrowingSupports(ReadOnlySpan<Rule> rules)
    {
        var supports = new List<ulong>();
        var support = 0UL;
        foreach (var rule in rules)
        {
            support |= Support(rule);
            if (BitOperations.PopCount(support) > MostBits)
                break;
            supports.Add(support);
        }
        return supports;
    }

    // The bits that a rule reads or writes; all of them if it can be a run-time error.
    private ulong Support(Rule rule)
    {
        if (rule.Step.CanFault(program.Model))
            return ulong.MaxValue;

        var (reads, writes) = rule.Footprint(program.Model);
        var support = 0UL;
        foreach (var move in rule.Moves)
            support |= program.FieldOf(move).MaskInWord;
        foreach (var cell in reads.Cells.Concat(writes.Cells))
            support |= program.Cells[cell].MaskInWord;
        return support;
    }

    // Null if some row would hold too many transitions.
    private ulong[]? Tabulate(ReadOnlySpan<Rule> rules, ulong support)
    {
        var rowCount = 1 << BitOperations.PopCount(support);
        var rows = new ulong[rowCount * RowWords];
        int[] cells =
        [
            .. Enumerable.Range(0, program.Cells.Length).Where(c => (program.Cells[c].MaskInWord & support) != 0),
        ];
        var steps = new Successors();
        for (var number = 0; number < rowCount; number++)
        {
            var state = Bmi2.X64.ParallelBitDeposit((ulong)number, support);
            if (!AreWithinTypes(cells, state))
                continue;

            Interpret(rules, state, steps);
            if (steps.Count > TransitionsPerRow)
                return null;

            var row = rows.AsSpan(number * RowWords, RowWords);
            for (var i = 0; i < steps.Count; i++)
            {
                row[i] = steps.Targets[i] ^ state;
                row[LabelsAt + i] = steps.Labels[i].Value;
            }
            row[CountAt] = (ulong)steps.Count;
        }
        return rows;
    }

    private bool AreWithinTypes(int[] cells, ulong state)
    {
        foreach (var cell in cells)
        {
            if (!program.Model.Cells[cell].Domain.Contains(program.Cells[cell].Read(&state)))
                return false;
        }
        return true;
    }

    private void Interpret(ReadOnlySpan<Rule> rules, ulong state, Successors steps)
    {
        var interpreter = new Interpreter(program, &state);
        steps.Clear();
        foreach (var rule in rules)
        {
            if (program.FieldOf(rule.Move).Read(&state) == rule.Move.From)
                interpreter.Apply(rule, steps);
        }
        Debug.Assert(!interpreter.Faulted, "A rule that can fault has no table.");
    }

    /// <param name="Support">The bits of the state that select a row.</param>
    private readonly record struct Table(ulong Support, nint FirstRow);
}
