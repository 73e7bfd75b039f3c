using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Protocol.Commands;

/// <summary>A shard replies with all its states, so this is for small graphs only.</summary>
internal sealed record ListStates : Command;

/// <param name="States">In the order of their ids.</param>
internal sealed record StateList(ulong[][] States) : Reply;

/// <summary>
/// Each shard sends about so many more edges to the owners of their targets, which know the targets' numbers. It
/// replies with the <see cref="EdgePortion"/> that it was sent in the round before.
/// </summary>
/// <param name="FirstNumbers">By shard: the number that its first state has in the file.</param>
internal sealed record ExportEdges(long[] FirstNumbers, int Edges) : Command;

internal sealed record EdgePortion(NumberedEdge[] Edges) : Reply;

/// <summary>An edge between states as an output file numbers them.</summary>
internal readonly record struct NumberedEdge(long Source, LabelId Label, long Target) : IComparable<NumberedEdge>
{
    public int CompareTo(NumberedEdge other)
    {
        if (Source != other.Source)
            return Source.CompareTo(other.Source);

        return Label != other.Label ? Label.CompareTo(other.Label) : Target.CompareTo(other.Target);
    }
}
