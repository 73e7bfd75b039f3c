using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.States;

/// <summary>A step of a <see cref="Trail"/>.</summary>
internal readonly record struct TrailStep(LabelId Label, StateId Target);

/// <summary>A path through a graph that lies on one shard, on its way to the coordinator.</summary>
internal sealed class Trail(Arena arena, StateTable states)
{
    private const int WordsPerPortion = 1 << 18;

    private readonly NativeList<TrailStep> _steps = new(arena);

    public long Length => _steps.Count;

    public void Clear() => _steps.Clear();

    public void Add(TrailStep step) => _steps.Add(step);

    /// <summary>Paths are found from their ends, so the steps from this one on have come in the wrong order.</summary>
    public void ReverseFrom(long first)
    {
        for (var last = Length - 1; first < last; first++, last--)
            (_steps[first], _steps[last]) = (_steps[last], _steps[first]);
    }

    public unsafe TrailPortion Read(long first)
    {
        var labels = new List<LabelId>();
        var targets = new List<ulong>();
        for (var next = first; next < Length && targets.Count < WordsPerPortion; next++)
        {
            ulong scratch;
            labels.Add(_steps[next].Label);
            targets.AddRange(states.Read(_steps[next].Target, &scratch).Span);
        }

        return new TrailPortion([.. labels], [.. targets]);
    }
}
