namespace GlobalVars.Calculus.Temporal;

/// <summary>The numbers are part of the stored format: add at the end.</summary>
internal enum LetterKind
{
    /// <summary>A condition on the state.</summary>
    State,

    /// <summary>The state has a step in a label set.</summary>
    Enabled,

    /// <summary>A condition on the state and the next one.</summary>
    Change,

    /// <summary>The next step is in a label set.</summary>
    Step,
}

/// <summary>Something that is true or false at a point of a path.</summary>
/// <param name="Number">That of its condition among the job's atoms, or of its label set.</param>
internal readonly record struct Letter(LetterKind Kind, int Number)
{
    public bool DependsOnStep => Kind is LetterKind.Change or LetterKind.Step;

    public bool IsCondition => Kind is LetterKind.State or LetterKind.Change;
}

/// <param name="Target">Null if the path is accepted however it goes on.</param>
/// <param name="Marks">For each mark, the guard under which it has that. It has those that are not listed.</param>
internal sealed record AutomatonMove(int? Target, Guard Guard, Guard[] Marks);

/// <param name="Accepts">The guard under which the path is accepted, whatever the next step is.</param>
/// <param name="AcceptsEnd">The guard under which a path that ends here is accepted.</param>
/// <param name="IsRecurrent">Whether it lies on a cycle that can have every mark.</param>
internal sealed record AutomatonState(Guard Accepts, Guard AcceptsEnd, AutomatonMove[] Moves, bool IsRecurrent);

/// <summary>
/// A generalised Büchi automaton with its marks on the moves. It starts in state 0, and accepts an infinite path if
/// some run keeps to recurrent states in the end, and has every mark again and again.
/// </summary>
/// <param name="Nodes">Of its guards. Their letters are places in <paramref name="Letters"/>.</param>
internal sealed record Automaton(Letter[] Letters, GuardNode[] Nodes, AutomatonState[] States)
{
    public int Marks { get; } =
        States.SelectMany(state => state.Moves).Select(move => move.Marks.Length).DefaultIfEmpty().Max();

    /// <summary>If not, each path that it accepts has a finite start that shows so.</summary>
    public bool AcceptsLoops { get; } = States.Any(state => state.IsRecurrent);
}
