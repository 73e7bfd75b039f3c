using GlobalVars.Calculus.Logic;

namespace GlobalVars.Compiler.Graphs;

/// <summary>A label's number in its <see cref="LabelTable"/>. Generated code writes it as a plain word.</summary>
internal readonly record struct LabelId(ulong Value) : IComparable<LabelId>
{
    public static LabelId Tau => default;

    public static LabelId operator +(LabelId first, ulong offset) => new(first.Value + offset);

    public static ulong operator -(LabelId label, LabelId first) => label.Value - first.Value;

    public static bool operator <(LabelId a, LabelId b) => a.Value < b.Value;

    public static bool operator >(LabelId a, LabelId b) => a.Value > b.Value;

    public int CompareTo(LabelId other) => Value.CompareTo(other.Value);
}

/// <summary>Labels are numbered below <see cref="Count"/>. Different numbers are spelled differently.</summary>
internal abstract class LabelTable
{
    public abstract ulong Count { get; }

    /// <summary>The labels from this one on stand for the edges of <c>set</c>, which are no transitions.</summary>
    public virtual LabelId FirstSetEdge => new(Count);

    /// <summary>No label from this one on is that of a step.</summary>
    public virtual LabelId EndOfSteps => FirstSetEdge;

    public bool HasSetEdges => FirstSetEdge.Value < Count;

    public bool IsSetEdge(LabelId label) => label.Value >= FirstSetEdge.Value;

    public abstract string Spell(LabelId label);

    public abstract LabelId? Find(string spelling);

    /// <summary>
    /// The label with the source's own part of it replaced, and with all that a wrapper has added kept.
    /// </summary>
    public virtual LabelId Relabel(LabelId label, Func<LabelId, LabelId> replace) => replace(label);

    /// <summary>
    /// A test of whether a transition's label matches a pattern without operands. It allocates nothing.
    /// </summary>
    public abstract Predicate<LabelId> TestFor(LabelPattern pattern);
}
