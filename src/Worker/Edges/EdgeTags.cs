using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Edges;

/// <summary>What a stored edge holds beside its source, as a number of few bytes.</summary>
internal interface IEdgeTag<TSelf>
    where TSelf : struct, IEdgeTag<TSelf>
{
    ulong Bits { get; }

    static abstract TSelf FromBits(ulong bits);

    static abstract TSelf Of(LabelId label, int place);
}

/// <summary>The edge's label, which is what a modality asks for.</summary>
internal readonly struct LabelTag(LabelId label) : IEdgeTag<LabelTag>
{
    public LabelId Label { get; } = label;

    public ulong Bits => Label.Value;

    public static FixedWidth WidthFor(LabelTable labels) => FixedWidth.UpTo(labels.Count - 1);

    public static LabelTag FromBits(ulong bits) => new(new LabelId(bits));

    public static LabelTag Of(LabelId label, int place) => new(label);
}

/// <summary>
/// The edge's place among those of its source, under which refinement keeps its label there.
/// <code>
/// | place | is tau: 1 bit |
/// </code>
/// </summary>
internal readonly struct PlaceTag(ulong bits) : IEdgeTag<PlaceTag>
{
    private const ulong TauBit = 1;
    private const int PlaceShift = 1;

    public ulong Bits { get; } = bits;

    public uint Place => (uint)(Bits >> PlaceShift);

    public bool IsTau => (Bits & TauBit) != 0;

    public static FixedWidth WidthFor(long mostDegree) => FixedWidth.UpTo((ulong)mostDegree << PlaceShift);

    public static PlaceTag FromBits(ulong bits) => new(bits);

    public static PlaceTag Of(LabelId label, int place) =>
        new(((ulong)place << PlaceShift) | (label == LabelId.Tau ? TauBit : 0));
}
