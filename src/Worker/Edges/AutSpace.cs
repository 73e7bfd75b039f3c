using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// The edges of an <c>.aut</c> input that leave this shard's states, as a next-state function. A state is its number in
/// the file. Edges that follow each other there and share their source are stored as one run, and a state's runs are
/// chained from the last to the first.
/// <code>
/// run:  | address of the state's run before: 8 bytes | edges: varint | (label, target): varints … |
/// </code>
/// </summary>
internal sealed unsafe class AutSpace(Arena arena, StateShape shape) : StateSpace
{
    private const int MostEdgesPerRun = 1024;
    private const int LinkBytes = sizeof(long);
    private const nint NoRun = 0;

    private readonly WordMap<nint> _lastRunBySource = new(arena);
    private readonly NativeLog _runs = new(arena, entryBytes: 1);

    /// <param name="edges">As in <see cref="LoadEdges"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<byte> edges)
    {
        var run = stackalloc byte[MostEdgesPerRun * 2 * Varint.MostBytes];
        fixed (byte* start = edges)
        {
            var at = start;
            var end = start + edges.Length;
            while (at < end)
            {
                var source = PeekSource(at);
                var runEnd = run;
                var count = 0UL;
                for (; at < end && count < MostEdgesPerRun && PeekSource(at) == source; count++)
                    CopyStep(ref at, ref runEnd);

                AppendRun(source, count, new ReadOnlySpan<byte>(run, (int)(runEnd - run)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Expand(ulong* state, Successors into)
    {
        var first = into.End;
        var run = _lastRunBySource.Find(*state) ?? NoRun;
        while (run != NoRun)
        {
            var at = (byte*)run + LinkBytes;
            for (var left = Varint.Read(ref at); left > 0; left--)
            {
                var label = new LabelId(Varint.Read(ref at));
                var target = Varint.Read(ref at);
                *into.Add(label, words: 1) = target;
            }

            run = Unsafe.ReadUnaligned<nint>((void*)run);
        }

        into.RemoveDuplicates(first, shape);
        return true;
    }

    private static ulong PeekSource(byte* edge) => Varint.Read(ref edge);

    // Copies an edge without its source.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyStep(ref byte* from, ref byte* to)
    {
        var edge = ListedEdge.Read(ref from);
        Varint.Write(ref to, edge.Label);
        Varint.Write(ref to, edge.Target);
    }

    private void AppendRun(ulong source, ulong count, ReadOnlySpan<byte> steps)
    {
        ref var lastRun = ref _lastRunBySource.GetOrAdd(source, NoRun);
        var run = _runs.AppendRun(LinkBytes + Varint.BytesFor(count) + steps.Length);
        Unsafe.WriteUnaligned(run, lastRun);
        lastRun = (nint)run;

        var at = run + LinkBytes;
        Varint.Write(ref at, count);
        steps.CopyTo(new Span<byte>(at, steps.Length));
    }
}
