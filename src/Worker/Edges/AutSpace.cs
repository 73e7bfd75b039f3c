using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// The edges of an <c>.aut</c> input that leave this shard's states, as a next-state function. A state is its number in
/// the file. Edges that follow each other there and share their source are stored as one run, and a state's runs are
/// chained from the last to the first.
/// <code>
/// run:  | address of the state's run before: 8 bytes | edges: 2 bytes | (label, target), all different … |
/// </code>
/// </summary>
internal sealed unsafe class AutSpace : StateSpace
{
    private const int MostEdgesPerRun = 1024;
    private const int LinkBytes = sizeof(long);
    private const int HeaderBytes = LinkBytes + sizeof(ushort);

    private readonly StateShape _shape;
    private readonly FixedWidth _label;
    private readonly FixedWidth _target;
    private readonly SourceIndex _lastRuns;
    private readonly NativeLog _runs;
    private readonly Successors _loaded;

    public AutSpace(Arena arena, Source source, int shards)
    {
        _shape = source.Shape;
        _label = FixedWidth.UpTo(source.Labels.Count - 1);
        _target = FixedWidth.ForBits(_shape.Bits);

        var mostSources = Math.Min(source.ListedEdges!.Value, (long)BitString.Mask(_shape.Bits));
        _lastRuns = new SourceIndex(arena, mostSources, shards);
        _runs = new NativeLog(arena, entryBytes: 1);
        _loaded = new Successors(arena.NewChildInMemory().Charge);
    }

    /// <param name="edges">As in <see cref="LoadEdges"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<byte> edges)
    {
        var source = 0UL;
        fixed (byte* start = edges)
        {
            for (var at = start; at < start + edges.Length; )
            {
                var edge = ListedEdge.Read(ref at);
                if (edge.Source != source || _loaded.Count == MostEdgesPerRun)
                    EndRun(source);

                source = edge.Source;
                *_loaded.Add(new LabelId(edge.Label), words: 1) = edge.Target;
            }
        }

        EndRun(source);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Expand(ulong* state, Successors into)
    {
        var first = into.End;
        var runs = 0;
        for (var run = _lastRuns.Find(*state); run is not null; run = (byte*)Unsafe.ReadUnaligned<nint>(run), runs++)
            AddEdges(run, into);

        if (runs > 1)
            into.RemoveDuplicates(first, _shape);

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddEdges(byte* run, Successors into)
    {
        int count = Unsafe.ReadUnaligned<ushort>(run + LinkBytes);
        into.Reserve(count, words: count);

        var (label, target) = (_label, _target);
        var labels = into.Labels + into.Count;
        var targets = into.Targets + into.Words;
        var at = run + HeaderBytes;
        for (var i = 0; i < count; i++, at += label.Bytes + target.Bytes)
        {
            labels[i] = new LabelId(label.Read(at));
            targets[i] = target.Read(at + label.Bytes);
        }

        into.Advance(count, words: count);
    }

    // Stores the edges that were loaded since the last one ended, if there are any.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndRun(ulong source)
    {
        if (_loaded.Count == 0)
            return;

        _loaded.RemoveDuplicates(from: default, _shape);
        var (label, target, count) = (_label, _target, _loaded.Count);
        var run = _runs.AppendRun(HeaderBytes + (count * (label.Bytes + target.Bytes)));

        ref var lastRun = ref _lastRuns.GetOrAdd(source);
        Unsafe.WriteUnaligned(run, (nint)lastRun);
        Unsafe.WriteUnaligned(run + LinkBytes, (ushort)count);
        lastRun = run;

        var at = run + HeaderBytes;
        for (var i = 0; i < count; i++, at += label.Bytes + target.Bytes)
        {
            label.Append(at, _loaded.Labels[i].Value);
            target.Append(at + label.Bytes, _loaded.Targets[i]);
        }

        _loaded.Clear();
    }
}
