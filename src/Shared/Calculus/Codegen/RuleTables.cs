using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Codegen;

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
    private const int Width = 4;
    private const int RowWords = (2 * Width) + 2;
    private const int FewestRules = 3;

    private (ulong Mask, nint FirstRow)[] _tables = [];
    private ulong[] _rows = [];

    public int Room => _tables.Length * Width;

    /// <summary>Adds a table for as many of the first rules as fit in one, and returns their number.</summary>
    public int TryAdd(ReadOnlySpan<Rule> rules, bool allOrNone)
    {
        if (!Bmi2.X64.IsSupported || !program.Shape.IsOneWord)
            return 0;
        var supports = new List<ulong>();
        for (
            var mask = 0UL;
            supports.Count < rules.Length && BitOperations.PopCount(mask |= Support(rules[supports.Count])) <= MostBits;

        )
            supports.Add(mask);
        for (
            var count = supports.Count;
            count >= (allOrNone ? Math.Max(1, rules.Length) : Math.Min(FewestRules, rules.Length));
            count = count > 16 ? count / 2 : count - 1
        )
        {
            if (Tabulate(rules[..count], supports[count - 1]) is not { } rows)
                continue;
            (_tables, _rows) = ([.. _tables, (supports[count - 1], _rows.Length)], [.. _rows, .. rows]);
            return count;
        }
        return 0;
    }

    /// <summary>A <see cref="RuleChunk"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Run(ulong* state, ulong* targets, ulong* labels)
    {
        var (word, count) = (*state, 0UL);
        fixed (ulong* rows = _rows)
        {
            foreach (var (mask, firstRow) in _tables)
            {
                var row = rows + firstRow + (Bmi2.X64.ParallelBitExtract(word, mask) * RowWords);
                (Vector256.Load(row) ^ Vector256.Create(word)).Store(targets + count);
                Vector256.Load(row + Width).Store(labels + count);
                count += row[2 * Width];
            }
        }
        return (int)count;
    }

    // The bits that a rule reads or writes; all of them if it can be a run-time error.
    private ulong Support(Rule rule)
    {
        var (step, model) = (rule.Step, program.Model);
        if (step.Guard.CanFault || step.DataCanFault(model))
            return ulong.MaxValue;
        var cells = step
            .Data.Append(step.Guard)
            .SelectMany(e => e.Descendants())
            .SelectMany(e => e.Op == Op.Cell ? [(int)e.Value] : e.Variable?.Cells ?? []);
        if (step.Kind == TermKind.Assign && model.Variables[step.Symbol] is var variable)
            cells = cells.Concat(
                Folding.FixedCell(variable, step.Data.AsSpan(..^1)) is { } cell ? [cell] : variable.Cells
            );
        Field[] fields =
        [
            program.Components[rule.Move.Component].Field,
            program.Components[(rule.Partner ?? rule.Move).Component].Field,
            .. cells.Select(c => program.Cells[c]),
        ];
        return fields.Aggregate(0UL, (mask, field) => mask | (field.Mask << field.Shift));
    }

    // Null if some row would hold too many transitions.
    private ulong[]? Tabulate(ReadOnlySpan<Rule> rules, ulong mask)
    {
        var (rows, steps) = (new ulong[RowWords << BitOperations.PopCount(mask)], new Successors());
        var cells = Enumerable
            .Range(0, program.Cells.Length)
            .Where(c => ((program.Cells[c].Mask << program.Cells[c].Shift) & mask) != 0)
            .ToArray();
        for (var row = 0; row < rows.Length; row += RowWords)
        {
            var (state, isPossible) = (Bmi2.X64.ParallelBitDeposit((ulong)(row / RowWords), mask), true);
            foreach (var cell in cells)
                isPossible &= program.Model.Cells[cell].Domain.Contains(program.Cells[cell].Read(&state));
            if (!isPossible)
                continue;
            var interpreter = new Interpreter(program, &state);
            steps.Clear();
            foreach (var rule in rules)
            {
                if (program.Components[rule.Move.Component].Field.Read(&state) == rule.Move.From)
                    interpreter.Apply(rule, steps);
            }
            if (steps.Count > Width)
                return null;
            for (var i = 0; i < steps.Count; i++)
                (rows[row + i], rows[row + Width + i]) = (steps.Targets[i] ^ state, steps.Labels[i]);
            rows[row + (2 * Width)] = (ulong)steps.Count;
        }
        return rows;
    }
}
