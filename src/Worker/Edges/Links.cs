using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// The in-edges of a shard, in the form that its analysis asked for. They are never checkpointed: making them is faster
/// than reading them.
/// </summary>
/// <param name="scratch">Where the edges are kept. Null for memory.</param>
internal sealed class Links(Arena parent, Graph graph, JobProgram program, ScratchFiles? scratch)
{
    private readonly Arena _arena = parent.NewChild();
    private InEdges<LabelTag>? _byLabel;
    private InEdges<PlaceTag>? _byPlace;
    private Func<bool>? _sortNextRange;

    public InEdges<LabelTag> ByLabel => _byLabel ?? throw NotLinked();

    public InEdges<PlaceTag> ByPlace => _byPlace ?? throw NotLinked();

    /// <summary>Null unless the edges by label have claims.</summary>
    public ClaimSets? Claims { get; private set; }

    /// <summary>Null if the command is not about links.</summary>
    public Round? Begin(Command command)
    {
        switch (command)
        {
            case LinkByLabel link:
                _byLabel = NewEdges<LabelTag>(link.MostStates, LabelTag.WidthFor(program.Labels));
                return new LinkRound<LabelTag>(graph, link.Level, _byLabel);
            case LinkWithClaims link:
                Free();
                Claims = new ClaimSets(_arena, graph, program);
                _byLabel = NewEdges<LabelTag>(link.MostStates, LabelTag.WidthFor(program.Labels));
                return new ClaimLinkRound(graph, link.Level, Claims, _byLabel);

            case SortLinks:
                return Round.InSlices(_sortNextRange ?? throw NotLinked());
            default:
                return null;
        }
    }

    /// <param name="isWanted">Whether the edges that leave a state are.</param>
    public Round Link(LinkByPlace command, Predicate<StateId> isWanted)
    {
        _byPlace = NewEdges<PlaceTag>(command.MostStates, PlaceTag.WidthFor(command.MostDegree));
        return new LinkRound<PlaceTag>(graph, command.Level, _byPlace, isWanted);
    }

    /// <summary>For whatever takes room for each edge. It is freed with the links.</summary>
    public Arena NewEdgeMemory() => scratch is null ? _arena.NewChild() : _arena.NewChildIn(scratch);

    public void Free()
    {
        _byLabel = null;
        _byPlace = null;
        _sortNextRange = null;
        Claims = null;
        _arena.Free();
    }

    private static InvalidOperationException NotLinked() => new("The edges are needed before they are linked.");

    private InEdges<TTag> NewEdges<TTag>(long mostStates, FixedWidth tag)
        where TTag : struct, IEdgeTag<TTag>
    {
        var sourceBits = Layout.BitsFor(graph.Sharding.LargestId(mostStates));
        var edges = new InEdges<TTag>(NewEdgeMemory(), graph.States.Count, new EdgeFormat(sourceBits, tag));
        _sortNextRange = edges.SortNextRange;
        return edges;
    }
}
