using GlobalVars.Store.Databases;

namespace GlobalVars.Store.Journals;

/// <summary>What a coordinator last said of itself.</summary>
/// <param name="Workers">How many its cluster has.</param>
/// <param name="Leader">The leader of its cluster, which names that cluster; empty before it has joined one.</param>
/// <param name="Seen">Unix milliseconds by its own clock.</param>
internal sealed record Announcement(string Address, int Protocol, int Workers, string Leader, long Seen);

/// <summary>
/// The live coordinators, in the store that all nodes share. A node finds its cluster here even when its seeds are
/// gone, and coordinators that have each formed a cluster find each other.
/// </summary>
internal sealed class CoordinatorRegistry(EventStore store)
{
    public const string CreateTable = """
        create table if not exists gvc_coordinators (
          address text primary key,
          protocol integer not null,
          workers integer not null,
          leader text not null,
          seen bigint not null)
        """;

    private const string Upsert = """
        insert into gvc_coordinators values (@p0, @p1, @p2, @p3, @p4)
        on conflict (address) do update set protocol = @p1, workers = @p2, leader = @p3, seen = @p4
        """;

    private const long FreshMilliseconds = 30_000;

    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public Task AnnounceAsync(Announcement own) =>
        store.QueryAsync(Upsert, own.Address, own.Protocol, own.Workers, own.Leader, own.Seen);

    public Task WithdrawAsync(string address) =>
        store.QueryAsync("delete from gvc_coordinators where address = @p0", address);

    public static bool IsFresh(Announcement announcement) => announcement.Seen > Now - FreshMilliseconds;

    /// <summary>All that have not withdrawn, which includes those that have died.</summary>
    public async Task<List<Announcement>> ListAsync()
    {
        var rows = await store.QueryAsync(
            "select address, protocol, workers, leader, seen from gvc_coordinators order by address"
        );
        return rows.ConvertAll(row => new Announcement(
            Address: (string)row[0],
            Protocol: Database.ToInt(row[1]),
            Workers: Database.ToInt(row[2]),
            Leader: (string)row[3],
            Seen: (long)row[4]
        ));
    }
}
