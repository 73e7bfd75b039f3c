namespace GlobalVars.Compiler.Routines;

/// <summary>A place in a routine that can be jumped to.</summary>
internal sealed class Mark
{
    /// <summary>The number of the statement that follows it.</summary>
    public int Place { get; set; }
}

internal enum StatementKind : byte
{
    /// <summary>Gives the register that is its place the value.</summary>
    Set,

    /// <summary>Writes the value to the bits that its place would load.</summary>
    Store,

    /// <summary>Jumps to its mark if the value is true.</summary>
    Jump,

    /// <summary>Jumps to the one of its cases that has the value as its place, if there is one.</summary>
    Switch,

    /// <summary>Makes room for so many more transitions.</summary>
    Reserve,

    /// <summary>
    /// Starts a transition in that room, with the value as its label and a copy of the state as its target.
    /// </summary>
    Begin,

    /// <summary>Appends that transition if the value is true. Otherwise the next one takes its place.</summary>
    Commit,

    /// <summary>Ends the routine with the value.</summary>
    Return,
}

internal readonly record struct Statement(
    StatementKind Kind,
    Node Value,
    Node? Place = null,
    Mark? Mark = null,
    List<Mark>? Cases = null
);

/// <summary>The rows that a routine appends.</summary>
/// <param name="Copied">The words that a row starts with from the state.</param>
/// <param name="Words">Its length. The routine must write all words beyond the copied ones that are read.</param>
internal readonly record struct RowFormat(int Copied, int Words);

/// <summary>A routine's statements, with the registers and the scratch memory that they use.</summary>
internal sealed record Listing(Statement[] Statements, int Registers, int ScratchWords, RowFormat Row)
{
    public long Size { get; } = Statements.Sum(statement => statement.Value.Size + (statement.Place?.Size ?? 0));
}
