namespace GlobalVars.Compiler.TermStorage;

/// <summary>The formats of a stored program. All are read, and the last is written.</summary>
internal enum ProgramVersion
{
    /// <summary>Scalars only, and every local state listed.</summary>
    Scalars = 1,

    /// <summary>Adds composite types, functions, blocks, premises, and components that keep values.</summary>
    Data = 2,

    /// <summary>Adds assumptions, and the equations that ask for fair cycles.</summary>
    Liveness = 3,

    /// <summary>Adds the reductions that the job runs under.</summary>
    Reductions = 4,

    /// <summary>
    /// Adds whether reads are observed. It has none of the faults that <c>Mends</c> looks for, and its representatives
    /// go by connected components.
    /// </summary>
    Mended = 5,

    /// <summary>Adds several initial states, roots, which files are imported, and products.</summary>
    Starts = 6,

    /// <summary>Adds the clauses of props, the columns of traces, and coverage.</summary>
    Reasons = 7,

    Current = Reasons,
}
