using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Edges;

/// <summary>
/// Walks the edges that leave some states, by expanding those again. It yields when credit runs out, so a state with a
/// great many edges is sent in parts. Meanwhile nothing else may expand a state of the graph.
/// </summary>
/// <param name="isWanted">Null for all of the sources.</param>
internal struct OutEdgeCursor(Graph graph, StateRange sources, Predicate<StateId>? isWanted = null)
{
    private StateRange _sources = sources;
    private SuccessorCursor _steps;

    public readonly StateId Source => _sources.Current;

    public readonly LabelId Label => _steps.Label;

    /// <summary>The edge's position among those of its source.</summary>
    public readonly int Place => _steps.Place;

    public readonly Row Target => _steps.Target;

    /// <summary>Whether the present source has more edges.</summary>
    public readonly bool IsWithinState => _steps.HasMore;

    public readonly bool HasMore => _steps.HasMore || _sources.HasMore;

    /// <summary>False at the end, and also while there is no credit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext(Credit credit)
    {
        if (!credit.IsLeft)
            return false;

        while (!_steps.MoveNext())
        {
            if (!_sources.MoveNext())
                return false;

            if (isWanted?.Invoke(_sources.Current) != false)
                _steps = graph.StepsOf(_sources.Current);
        }

        return true;
    }
}
