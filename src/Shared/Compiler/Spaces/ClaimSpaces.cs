using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Spaces;

/// <summary>Runs every rule as a routine that writes its claim.</summary>
internal sealed unsafe class PackedClaimSpace(PackedCode code) : ClaimSpace
{
    private const int RecentBits = 10;

    private readonly Component[] _components = code.Program.Components;
    private readonly ClaimFormat _format = code.Claims!.Value;
    private readonly Successors _rows = new();

    // Of claims of one word, by their hashes. The number is one higher, so that 0 is none.
    private readonly (ulong Claim, int Number)[] _recent = new (ulong, int)[1 << RecentBits];
    private readonly Dictionary<byte[], int> _byBits = new(new ByteStrings());

    public override bool Expand(ulong* state, Successors into)
    {
        WorkBudget.CheckStop();
        _rows.Clear();
        for (var component = 0; component < _components.Length; component++)
        {
            foreach (var routine in code.RoutinesOf(component, _components[component].Field.Read(state)) ?? [])
            {
                if (routine.Run(state, _rows) == RunTimeFault.Result)
                    return false;
            }
        }

        var row = _rows.Targets;
        for (var i = 0; i < _rows.Count; i++, row += _format.Row.Words)
        {
            into.AddCopy(_rows.Labels[i], new Row(row, _format.StateWords));
            Made.Add(NumberOf(new ReadOnlySpan<ulong>(row + _format.StateWords, _format.ClaimWords)));
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NumberOf(ReadOnlySpan<ulong> claim)
    {
        if (claim is not [var word])
            return LookUp(claim);

        ref var recent = ref _recent[(word * StateHash.GoldenRatio) >> (64 - RecentBits)];
        if (recent.Number == 0 || recent.Claim != word)
            recent = (word, LookUp(claim) + 1);
        return recent.Number - 1;
    }

    private int LookUp(ReadOnlySpan<ulong> claim)
    {
        var byBits = _byBits.GetAlternateLookup<ReadOnlySpan<byte>>();
        var bits = MemoryMarshal.AsBytes(claim);
        return byBits.TryGetValue(bits, out var number) ? number : byBits[bits] = Learn(claim);
    }

    private int Learn(ReadOnlySpan<ulong> claim) => NumberOf(_format.Read(claim.ToArray()));
}

/// <summary>For the term encoding, which has no rules: the SOS itself.</summary>
/// <param name="detail">The claims are as they count under this kind of justness.</param>
internal sealed unsafe class LiteralClaimSpace(TermModel program, Blocking detail) : ClaimSpace
{
    private readonly LiteralSpace _literal = new(program);

    public override bool Expand(ulong* state, Successors into)
    {
        var (start, made) = (into.End, Made.Count);
        try
        {
            _literal.AppendAll(state, into, (source, step) =>
                Made.Add(NumberOf(Claims.Of(program.Model, source, step).Under(detail)))
            );
            return true;
        }
        catch (ModelException)
        {
            into.Truncate(start);
            Made.RemoveRange(made, Made.Count - made);
            return false;
        }
    }
}
