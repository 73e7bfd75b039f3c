using GlobalVars.Calculus.Text;
using GlobalVars.Clustering.Actors;
using GlobalVars.Protocol;
using Microsoft.Extensions.Logging;

namespace GlobalVars.Coordinator.Hosting;

/// <summary>Logs the other nodes as they come and go.</summary>
/// <param name="self">The address of this one.</param>
internal sealed class MemberLog(ILogger logger, string self)
{
    // By address: as each was last logged.
    private readonly Dictionary<string, MemberView> _logged = [];

    /// <param name="members">All that there are, and those that were lost lately.</param>
    public void Record(List<MemberView> members)
    {
        lock (_logged)
        {
            foreach (
                var gone in _logged.Values.ExceptBy(members.Select(each => each.Address), each => each.Address).ToList()
            )
            {
                _logged.Remove(gone.Address);
                if (gone.Status != "lost")
                    logger.Note($"{gone.Role} {gone.Address} has left");
            }

            foreach (var member in members.Where(each => each.Address != self))
                Record(member);
        }
    }

    private void Record(MemberView member)
    {
        var before = _logged.GetValueOrDefault(member.Address)?.Status;
        if (member.Status == before)
            return;

        var name = $"{member.Role} {member.Address}";
        var memory = member.MaxMemory is { } bytes ? $" and {Sizes.Format(bytes)}" : "";
        switch (member.Status)
        {
            case "up" when before == "unreachable":
                logger.Note($"{name} is back");
                break;
            case "up":
                logger.Note($"{name} has joined, with {Spelling.Count(member.Cores, "core")}{memory}");
                break;
            case "unreachable" or "lost":
                logger.Warn($"{name} is {member.Status}");
                break;
            default:
                return;
        }

        _logged[member.Address] = member;
    }
}
