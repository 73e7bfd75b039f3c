using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Worker.Channels;

/// <summary>Where an <see cref="Exchange"/> sends its messages.</summary>
internal interface ITransport
{
    void Send(TeamId to, IJobMessage message);

    /// <summary>Tells the job that this team has done its part of a round.</summary>
    void Report(long round, Tally tally);
}
