namespace GlobalVars.Calculus.Bounds;

/// <summary>The bounds on inputs. docs/limits.md explains them; they may rise but never fall.</summary>
internal static class Limits
{
    /// <summary>Of a model, with all that it imports.</summary>
    public const int SourceBytes = 16 << 20;

    public const int ImportedFiles = 1_000;
    public const int Nesting = 25_000;
    public const int Cells = 100_000;

    /// <summary>Labels are 64-bit numbers. The rest of that range is kept for the edges of <c>set</c>.</summary>
    public const ulong Labels = 3UL << 62;

    /// <summary>Nodes visited or made while one term or formula has its binders and calls expanded.</summary>
    public const int Expansion = 4_000_000;

    /// <summary>Of a set whose subsets a binder ranges over.</summary>
    public const int SubsetMembers = 30;

    public const int InitialStates = 5_000_000;

    /// <summary>Values that are tried for cells, in the search for all initial states.</summary>
    public const int InitialTrials = 40_000_000;

    /// <summary>A translation writes them out.</summary>
    public const int TranslatedInitialStates = 10_000;

    public const int UnguardedCalls = 50_000;
    public const int TermDepth = 100_000;
    public const int Equations = 100_000;

    /// <summary>Of one prop, once their <c>forall</c>s are written out.</summary>
    public const int Assumptions = 10_000;

    /// <summary>Of the automaton for one <c>ltl</c>.</summary>
    public const int AutomatonStates = 4096;

    /// <summary>Operations on its transitions and their guards, while it is made.</summary>
    public const int AutomatonWork = 2_000_000;

    /// <summary>The <c>eventually</c>s and <c>until</c>s that one of its loops must all fulfil.</summary>
    public const int AutomatonMarks = 32;

    /// <summary>The files that the props of one job refine.</summary>
    public const int Specifications = 100;

    /// <summary>
    /// Of a graph that is held whole: a specification, or the quotient that a weak equivalence starts from.
    /// </summary>
    public const int HeldStates = 20_000_000;

    public const int HeldTransitions = 200_000_000;

    /// <summary>Of a specification, once it is deterministic.</summary>
    public const int NormalFormTransitions = 5_000_000;

    /// <summary>The different claims that the steps of a graph make, under justness.</summary>
    public const int Claims = 10_000;

    /// <summary>Of all symmetric types together, under symmetry reduction.</summary>
    public const int SymmetricValues = 1024;

    /// <summary>Of a distinguishing formula. A longer one would not fit in one command-line argument.</summary>
    public const int FormulaLength = 100_000;
    public const int LineBytes = 1 << 20;

    /// <summary>Of a result whose trace is replayed.</summary>
    public const int ResultBytes = 256 << 20;
    public const int AutLabelBytes = 20 << 20;
    public const long UploadBytes = 64L << 30;
    public const int StateWords = 32_768;

    /// <summary>Of one value, and so also the possible members of a set. It is the width of the widest state.</summary>
    public const int ValueBits = StateWords * 64;
    public const int ProgramBytes = 48 << 20;
    public const int Shards = 1024;
    public const int RequestBytes = 48 << 20;
    public const int QueuedJobs = 1000;
    public const int SimulatedSteps = 20_000;
    public const int Diagnostics = 20;

    /// <summary>An editor reads no further once so many declarations have had a fault of syntax.</summary>
    public const int SkippedDeclarations = 1_000;
}

/// <summary>A job ran into a bound on its resources. It is incomplete, and its input is not at fault.</summary>
internal class LimitException(string message) : Exception(message);
