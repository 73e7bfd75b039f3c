using System.CommandLine;

namespace GlobalVars.Cli.Commands;

/// <summary>A command with what it does and the examples that its help ends in.</summary>
internal sealed class Verb : Command
{
    public Verb(string name, string description, Symbol[] parameters)
        : base(name, description)
    {
        foreach (var argument in parameters.OfType<Argument>())
            Arguments.Add(argument);
        foreach (var option in parameters.OfType<Option>())
            Options.Add(option);
    }

    /// <summary>Returns the exit code.</summary>
    public required Func<Invocation, Task<int>> Run { get; init; }

    /// <summary>Without the leading <c>gvc</c>.</summary>
    public required string[] Examples { get; init; }

    /// <summary>Whether each of its options can be given as a <c>GVC_*</c> variable.</summary>
    public bool ReadsVariables { get; init; }
}
