using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Chooses how a team folds its states. It starts with halves. For wide states it takes a sample on the way, and once
/// changes to a plan that fits that. If the tables still take more than the states would, it gives folding up.
/// </summary>
internal sealed unsafe class FolderChoice(Arena arena, StateShape shape)
{
    // Folding is judged once there are so many states, against a row and this many bytes of index.
    private const int FewestJudged = 1 << 15;
    private const int IndexBytesPerRow = 7;

    // The sample is taken from one in so many successors, once there are so many states or their tables are too large.
    private const int StatesBeforeSample = 1 << 18;
    private const int SampleStride = 16;
    private const int SampleStates = 1 << 13;
    private const int MostSampleWords = 1 << 18;

    // Any other plan for two words has more tables, so halves stay if they take no more than this for a state.
    private const int GoodTableBytes = 8;

    private List<ulong>? _sample = shape.Words > 1 ? [] : null;
    private int _untilSampled;

    /// <summary>Null if the states are better kept as rows.</summary>
    public KeyFolder? Folder { get; private set; } = new(arena.NewShare(), shape, FoldPlan.InHalves(shape));

    /// <summary>Call it with the states that have just been folded. It may change the <see cref="Folder"/>.</summary>
    public void Review(ulong* states, int count)
    {
        if (Folder is not { States: >= FewestJudged } folder)
            return;

        var isTooLarge = folder.Bytes > folder.States * (((shape.Bits + 7) / 8) + IndexBytesPerRow);
        var mayImprove = shape.Words > 2 || folder.Bytes > folder.States * GoodTableBytes;
        if (_sample is not null && (isTooLarge || (mayImprove && folder.States >= StatesBeforeSample)))
            Sample(states, count, _sample);
        else if (isTooLarge)
            Folder = shape.IsOneWord ? new KeyFolder(arena.NewShare(), shape, plan: null) : null;
    }

    private void Sample(ulong* states, int count, List<ulong> sample)
    {
        for (; _untilSampled < count; _untilSampled += SampleStride)
            sample.AddRange(new ReadOnlySpan<ulong>(states + ((long)_untilSampled * shape.Words), shape.Words));
        _untilSampled -= count;
        if (sample.Count < Math.Min(MostSampleWords, SampleStates * shape.Words))
            return;

        _sample = null;
        if (FoldPlan.FromSample(CollectionsMarshal.AsSpan(sample), shape.Words) is { } plan)
            Folder = new KeyFolder(arena.NewShare(), shape, plan);
    }
}
