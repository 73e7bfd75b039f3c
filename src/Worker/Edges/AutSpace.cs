using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// The edges of an <c>.aut</c> input that leave this shard's states, as a next-state function. A state is its number in
/// the file. Edges that follow each other there and share their source are stored as one run, and a state's runs are
/// chained from the last to the first.
/// <code>
/// run:  | address of the run before: 8 bytes | edges: 2 bytes | width of a target: 1 byte | (label, target) … |
/// </code>
/// The edges of one run all differ.
/// </summary>
internal sealed unsafe class AutSpace(Arena arena, Source file, int shards) : StateSpace
{
    private const int MostEdgesPerRun = 1024;
    private const int CountAt = sizeof(long);
    private const int WidthAt = CountAt + sizeof(ushort);
    private const int EdgesAt = WidthAt + sizeof(byte);

    private readonly StateShape _shape = file.Shape;
    private readonly FixedWidth _label = FixedWidth.UpTo(file.Labels.Count - 1);
    private readonly SourceIndex _lastRuns = new(arena, shards);
    private readonly NativeLog _runs = new(arena, entryBytes: 1);

    /// <param name="edges">As in <see cref="LoadEdges"/>.</param>
    /// <param name="buffer">Its content is lost.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<byte> edges, Successors buffer)
    {
        var source = 0UL;
        buffer.Clear();
        fixed (byte* start = edges)
        {
            for (var at = start; at < start + edges.Length; )
            {
                var edge = ListedEdge.Read(ref at);
                if (edge.Source != source || buffer.Count == MostEdgesPerRun)
                    MoveIntoRun(source, buffer);

                source = edge.Source;
                *buffer.Add(new LabelId(edge.Label), words: 1) = edge.Target;
            }
        }

        MoveIntoRun(source, buffer);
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
        int count = Unsafe.ReadUnaligned<ushort>(run + CountAt);
        into.Reserve(count, words: count);

        var (label, target) = (_label, new FixedWidth(run[WidthAt]));
        var labels = into.Labels + into.Count;
        var targets = into.Targets + into.Words;
        var at = run + EdgesAt;
        for (var i = 0; i < count; i++, at += label.Bytes + target.Bytes)
        {
            labels[i] = new LabelId(label.Read(at));
            targets[i] = target.Read(at + label.Bytes);
        }

        into.Advance(count, words: count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveIntoRun(ulong source, Successors steps)
    {
        if (steps.Count == 0)
            return;

        steps.RemoveDuplicates(from: default, _shape);
        var count = steps.Count;
        var targetBits = 0UL;
        for (var i = 0; i < count; i++)
            targetBits |= steps.Targets[i];

        var (label, target) = (_label, FixedWidth.UpTo(targetBits));
        var run = _runs.AppendRun(EdgesAt + (count * (label.Bytes + target.Bytes)));
        ref var lastRun = ref _lastRuns.GetOrAdd(source);
        Unsafe.WriteUnaligned(run, (nint)lastRun);
        Unsafe.WriteUnaligned(run + CountAt, (ushort)count);
        run[WidthAt] = (byte)target.Bytes;
        lastRun = run;

        var at = run + EdgesAt;
        for (var i = 0; i < count; i++, at += label.Bytes + target.Bytes)
        {
            label.Append(at, steps.Labels[i].Value);
            target.Append(at + label.Bytes, steps.Targets[i]);
        }

        steps.Clear();
    }
}
