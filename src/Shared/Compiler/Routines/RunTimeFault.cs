using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Routines;

/// <summary>Compiled code only flags a run-time error. The literal SOS says what it is.</summary>
internal static class RunTimeFault
{
    /// <summary>Returned in place of a truth value or of a count of transitions.</summary>
    public const int Result = StateTest.Fault;
}
