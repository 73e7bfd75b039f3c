using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Storage;

/// <summary>Everything that a job runs from. It is stored with the job and sent to every worker.</summary>
internal sealed class JobProgram(TransitionSystem system)
{
    private const int Version = 1;

    public TransitionSystem System { get; } = system;

    public ulong[][] Seeds => [System.Initial()];

    /// <summary>Whether any shard can expand any state.</summary>
    public bool CanRunAhead => System is LoweredModel;

    public byte[] ToBytes() => DeepStack.Run(() =>
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Number(Version);
        ModelFormat.Write(writer, (LoweredModel)System);
        return bytes.ToArray();
    });

    public static JobProgram FromBytes(byte[] bytes) => DeepStack.Run(() =>
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        if (reader.Number() is var version && version != Version) throw new InvalidDataException($"The program has format {version}, which this version cannot read.");
        return new JobProgram(ModelFormat.Read(reader));
    });
}
