using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Explore;

/// <summary>
/// Divides a frontier among scouts. States that are close in value tend to be close in the graph, so each scout gets a
/// range of values, and with luck seldom meets another. The parts depend on the states alone and not on their order, so
/// every scout works out its own, and together they leave nothing out.
/// </summary>
internal sealed unsafe class FrontierParts(Arena arena, StateShape shape)
{
    // By state: the word by which it is sorted, and where it starts in the frontier.
    private readonly Scratch<ulong> _values = new(arena);
    private readonly Scratch<int> _starts = new(arena);

    /// <summary>Replaces the states of a buffer by one of so many parts, which may be empty.</summary>
    public void Copy(RowBuffer frontier, int part, int parts, RowBuffer into)
    {
        Sort(frontier);
        into.Clear();
        foreach (var start in _starts.Span[FirstOf(part, parts)..FirstOf(part + 1, parts)])
            into.Add(shape.RowAt(frontier.Start + start));
    }

    private void Sort(RowBuffer frontier)
    {
        _starts.Clear();
        for (var start = 0; start < frontier.Words; start += shape.WordsOf(frontier.Start + start))
            _starts.Add(start);

        var word = LastDifferingWord(frontier);
        _values.Clear();
        foreach (var start in _starts.Span)
            _values.Add(frontier.Start[start + word]);

        _values.Span.Sort(_starts.Span);
    }

    // Among the words that all states have. 0 if there is none.
    private int LastDifferingWord(RowBuffer frontier)
    {
        var common = _starts.Count > 0 ? int.MaxValue : 0;
        foreach (var start in _starts.Span)
            common = Math.Min(common, shape.WordsOf(frontier.Start + start));

        for (var word = common - 1; word > 0; word--)
        {
            foreach (var start in _starts.Span)
            {
                if (frontier.Start[start + word] != frontier.Start[word])
                    return word;
            }
        }

        return 0;
    }

    // Equal values are sorted in any order, so they must all be in the same part.
    private int FirstOf(int part, int parts)
    {
        var values = _values.Span;
        var even = (int)((long)values.Length * part / parts);
        return even < values.Length ? values.IndexOf(values[even]) : even;
    }
}
