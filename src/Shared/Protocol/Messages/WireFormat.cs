using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Serialization;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;

namespace GlobalVars.Protocol.Messages;

/// <summary>
/// Messages as MessagePack, field by field. A name on the wire selects among this assembly's own messages, commands and
/// replies, and never names a type to load. Nothing here is stored, and all nodes speak the same protocol.
/// </summary>
internal static class WireFormat
{
    private static readonly Dictionary<string, Type> Messages = KindsOf<IWireMessage>();

    private static readonly MessagePackSerializerOptions Options = MessagePackSerializerOptions
        .Standard.WithSecurity(MessagePackSecurity.UntrustedData)
        .WithResolver(
            CompositeResolver.Create(
                [
                    new ByName<Command>(),
                    new ByName<Reply>(),
                    new AsBytes<NumberedEdge>(),
                    new AsBytes<QuotientEdge>(),
                    new AsBytes<BlockStep>(),
                    new AsBytes<EquationId>(),
                    new AsBytes<LabelId>(),
                    new AsBytes<FoundHop>(),
                ],
                [ContractlessStandardResolverAllowPrivate.Instance]
            )
        );

    public static string NameOf(object message)
    {
        var name = message.GetType().Name;
        return Find(Messages, name) == message.GetType() ? name : throw NotRegistered(name);
    }

    public static byte[] Write(object message) => MessagePackSerializer.Serialize(message.GetType(), message, Options);

    public static object Read(string name, byte[] bytes) =>
        MessagePackSerializer.Deserialize(Find(Messages, name), bytes, Options)
        ?? throw new SerializationException("The message is empty.");

    /// <summary>Makes the code for every kind of message now, and not in the middle of a job.</summary>
    public static void Prepare()
    {
        foreach (var kind in Messages.Values.Concat(KindsOf<Command>().Values).Concat(KindsOf<Reply>().Values))
            MessagePackSerializer.Deserialize(kind, MessagePackSerializer.Serialize(kind, obj: null, Options), Options);
    }

    private static Dictionary<string, Type> KindsOf<T>() =>
        typeof(WireFormat)
            .Assembly.GetTypes()
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(T)))
            .ToDictionary(type => type.Name);

    private static Type Find(Dictionary<string, Type> kinds, string name) =>
        kinds.GetValueOrDefault(name) ?? throw NotRegistered(name);

    private static SerializationException NotRegistered(string name) => new($"'{name}' is not a registered message.");

    /// <summary>A value of an abstract type, as the name of its class and then its fields.</summary>
    internal sealed class ByName<T> : IMessagePackFormatter<T?>
        where T : class
    {
        private const int NameAndFields = 2;

        private readonly Dictionary<string, Type> _kinds = KindsOf<T>();

        public void Serialize(ref MessagePackWriter writer, T? value, MessagePackSerializerOptions options)
        {
            if (value is null)
            {
                writer.WriteNil();
                return;
            }

            writer.WriteArrayHeader(NameAndFields);
            writer.Write(value.GetType().Name);
            MessagePackSerializer.Serialize(value.GetType(), ref writer, value, options);
        }

        public T? Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            if (reader.TryReadNil())
                return null;

            if (reader.ReadArrayHeader() != NameAndFields)
                throw new SerializationException($"A {typeof(T).Name} is malformed.");

            var kind = Find(_kinds, reader.ReadString() ?? "");
            return (T?)MessagePackSerializer.Deserialize(kind, ref reader, options);
        }
    }

    /// <summary>A long array of plain values, as it lies in memory.</summary>
    internal sealed class AsBytes<T> : IMessagePackFormatter<T[]?>
        where T : unmanaged
    {
        public void Serialize(ref MessagePackWriter writer, T[]? value, MessagePackSerializerOptions options) =>
            writer.Write(MemoryMarshal.AsBytes(value.AsSpan()));

        public T[] Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            var bytes = reader.ReadBytes() ?? default;
            var values = new T[bytes.Length / Unsafe.SizeOf<T>()];
            System.Buffers.BuffersExtensions.CopyTo(bytes, MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }
    }
}
