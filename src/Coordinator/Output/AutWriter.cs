using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Output;

/// <summary>The Aldebaran format.</summary>
/// <param name="tau">The spelling of the silent step. Null for the usual one.</param>
internal sealed class AutWriter(Stream output, LabelTable labels, string? tau) : TextGraphWriter(output, labels)
{
    public override void Begin(long states, long transitions) => Write($"des (0,{transitions},{states})\n");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Edge(long source, LabelId label, long target)
    {
        Write("("u8);
        Write(source);
        Write(",\""u8);
        Write(label);
        Write("\","u8);
        Write(target);
        Write(")\n"u8);
    }

    protected override string Escape(string text) => text == "tau" ? tau ?? text : text;
}
