using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Exploration;

/// <summary>
/// The edges of an <c>.aut</c> input that leave this shard's states, as a next-state function. Edges that follow each
/// other in the file and share their source are stored as one run, and a state's runs are chained.
/// <code>
/// run:  | address of the state's run before: 8 bytes | edges: varint | (label, target): varints … |
/// </code>
/// </summary>
internal sealed unsafe class LoadedEdges(Arena arena, StateShape shape) : StateSpace
{
    private const int MostPerRun = 1024;

    private readonly StateTable _sources = new(arena, shape);
    private readonly NativeList<nint> _lastRuns = new(arena);
    private readonly NativeLog _runs = new(arena, 1);

    public void Load(ReadOnlySpan<byte> edges)
    {
        var run = stackalloc byte[MostPerRun * 2 * Varint.MostBytes];
        fixed (byte* start = edges)
        {
            for (byte* at = start, end = start + edges.Length; at < end; )
            {
                var (source, count) = (Peek(at), 0UL);
                var filled = run;
                for (; at < end && count < MostPerRun && Peek(at) == source; count++)
                {
                    Varint.Read(ref at);
                    Varint.Write(ref filled, Varint.Read(ref at));
                    Varint.Write(ref filled, Varint.Read(ref at));
                }
                Append(source, count, new ReadOnlySpan<byte>(run, (int)(filled - run)));
            }
        }
    }

    public override bool Expand(ulong* state, Successors into)
    {
        var (firstEntry, firstWord, id) = (into.Count, into.Words, _sources.Find(new ReadOnlySpan<ulong>(state, 1)));
        for (
            var run = id == StateTable.Absent ? null : (byte*)_lastRuns[id];
            run is not null;
            run = (byte*)Unsafe.ReadUnaligned<nint>(run)
        )
        {
            var at = run + sizeof(long);
            for (var count = Varint.Read(ref at); count > 0; count--)
            {
                var label = Varint.Read(ref at);
                *into.Add(label, 1) = Varint.Read(ref at);
            }
        }
        into.RemoveDuplicates(firstEntry, firstWord, shape);
        return true;
    }

    private static ulong Peek(byte* at) => Varint.Read(ref at);

    private void Append(ulong source, ulong count, ReadOnlySpan<byte> edges)
    {
        uint id;
        _sources.Add(&source, 1, &id);
        if (id == _lastRuns.Count)
            _lastRuns.Add(0);
        var at = _runs.AppendRun(sizeof(long) + (count < 0x80 ? 1 : 2) + edges.Length);
        Unsafe.WriteUnaligned(at, _lastRuns[id]);
        _lastRuns[id] = (nint)at;
        at += sizeof(long);
        Varint.Write(ref at, count);
        edges.CopyTo(new Span<byte>(at, edges.Length));
    }
}
