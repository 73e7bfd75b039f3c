using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Programs;

/// <summary>An expression whose value each step of a trace shows.</summary>
/// <param name="Value">Ground.</param>
internal sealed record TraceColumn(string Text, Expr Value);
