using System.Runtime.Serialization;
using System.Text.Json;
using Akka.Actor;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using Microsoft.Extensions.Logging.Abstractions;

namespace GlobalVars.Tests.Protocol;

public sealed class SerializationTests : IDisposable
{
    private static readonly Type[] All =
    [
        .. new[] { typeof(Command), typeof(StoredEvent) }
            .SelectMany(t => t.Assembly.GetTypes())
            .Where(t => t is { IsClass: true, IsAbstract: false }),
    ];

    private readonly ActorSystem _node;
    private int _counter;

    public SerializationTests()
    {
        var address = new HostPort("127.0.0.1", Ports.Free());
        _node = ClusterSetup.Create(new NodeSettings(Roles.Worker, address, address, [], null), NullLogger.Instance);
    }

    public void Dispose() => _node.Terminate().Wait();

    [Fact]
    public void Every_message_and_command_survives_the_wire()
    {
        var commands = All.Where(typeof(Command).IsAssignableFrom).Select(type => (Command)Sample(type)).ToList();
        var messages = All.Where(typeof(IWireMessage).IsAssignableFrom)
            .Select(Sample)
            .Concat(commands.Select(c => new BeginRound(new Attempt("j", 1), 2, [new Order(c, [ShardId.First])], 3)))
            .ToList();
        Assert.InRange(commands.Count, 10, 100);
        foreach (var message in messages)
        {
            var serializer = Assert.IsType<WireSerializer>(_node.Serialization.FindSerializerFor(message));
            var copy = _node.Serialization.Deserialize(
                serializer.ToBinary(message),
                serializer.Identifier,
                serializer.Manifest(message)
            );
            Assert.Equal(Describe(message), Describe(copy));
            if (message is BeginRound begin)
                Assert.Equal(Describe(begin.Orders[0].Command), Describe(((BeginRound)copy).Orders[0].Command));
        }
    }

    [Fact]
    public void Every_reply_survives_the_wire()
    {
        var replies = All.Where(typeof(Reply).IsAssignableFrom).Select(type => (Reply)Sample(type)).ToList();
        Assert.InRange(replies.Count, 10, 100);
        foreach (var reply in replies)
        {
            var message = (RoundDone)Sample(typeof(RoundDone)) with
            {
                Reports = [new ShardReport(ShardId.First, reply, 1, 2)],
            };
            var copy = (RoundDone)WireFormat.Read(WireFormat.NameOf(message), WireFormat.Write(message));
            Assert.Equal(Describe(reply), Describe(copy.Reports[0].Reply!));
        }
    }

    [Fact]
    public void Every_event_survives_the_store_and_only_in_its_own_place()
    {
        foreach (
            var stored in All.Where(typeof(StoredEvent).IsAssignableFrom).Select(type => (StoredEvent)Sample(type))
        )
        {
            var row = EventCodec.Encode("stream", 7, stored);
            Assert.Equal(Describe(stored), Describe(EventCodec.Decode("stream", 7, row)!));
            Assert.Null(EventCodec.Decode("stream", 8, row));
            Assert.Null(EventCodec.Decode("other", 7, row));
        }
    }

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "System.Version")]
    [InlineData(3, "")]
    [InlineData(7101, "System.Version")]
    public void A_node_reads_no_type_that_is_not_registered(int serializer, string manifest) =>
        Assert.Throws<SerializationException>(() =>
            _node.Serialization.Deserialize("{\"$type\":\"System.Version\"}"u8.ToArray(), serializer, manifest)
        );

    private static string Describe(object value) =>
        value.GetType().Name + JsonSerializer.Serialize(value, value.GetType());

    // An instance in which every field has a value of its own.
    private object Sample(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        _counter++;
        if (type == typeof(string))
            return $"text {_counter}";
        if (type == typeof(Guid))
            return Guid.NewGuid();
        if (type == typeof(DateTime))
            return DateTime.UnixEpoch.AddDays(_counter);
        if (type == typeof(ReadOnlyMemory<byte>))
            return new ReadOnlyMemory<byte>([1, 2, (byte)_counter]);
        if (type == typeof(Command))
            return new Continue();
        if (type == typeof(Reply))
            return new StillSaving();
        if (type.IsEnum)
            return Enum.ToObject(type, 1);
        if (type.IsPrimitive)
            return Convert.ChangeType((_counter % 100) + 1, type, null);
        if (type.IsArray)
        {
            var array = Array.CreateInstance(type.GetElementType()!, 2);
            for (var i = 0; i < 2; i++)
                array.SetValue(Sample(type.GetElementType()!), i);
            return array;
        }
        var constructor = type.GetConstructors().Single();
        var sample = constructor.Invoke([.. constructor.GetParameters().Select(p => Sample(p.ParameterType))]);
        foreach (var property in type.GetProperties().Where(p => p.CanWrite))
            property.SetValue(sample, Sample(property.PropertyType));
        return sample;
    }
}
