using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Channels;

/// <summary>Where an <see cref="Exchange"/> sends its messages.</summary>
internal interface ITransport
{
    bool IsRemote(ShardId shard);

    void Send(ShardId to, IJobMessage message);

    /// <summary>Tells the job that this shard has done its part of a round.</summary>
    void Report(long round, Tally tally, Reply? reply);
}
