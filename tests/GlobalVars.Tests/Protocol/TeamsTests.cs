using GlobalVars.Protocol.Ids;

namespace GlobalVars.Tests.Protocol;

public sealed class TeamsTests
{
    [Fact]
    public void Every_shard_is_in_one_team_and_at_most_two_hops_from_any_other()
    {
        foreach (var dice in Dice.Cases(200))
        {
            WorkerShare NewShare(int _) => new(dice.Pick(1, 2, 3, 16), dice.Pick(1, 2, 7, 64, 1 + dice.Below(100)));
            var teams = new Teams([.. Enumerable.Range(0, 1 + dice.Below(6)).Select(NewShare)]);
            var sharding = new Sharding(teams.Shards);

            Assert.Equal(
                teams.Shares.Select(share => share.Shards),
                sharding.All.CountBy(teams.WorkerOf).Select(each => each.Value)
            );
            Assert.Equal(sharding.All, teams.All.SelectMany(teams.MembersOf).OrderBy(shard => shard.Value));
            foreach (var team in teams.All)
            {
                Assert.NotEmpty(teams.MembersOf(team));
                Assert.All(teams.MembersOf(team), shard => Assert.Equal(team, teams.TeamOf(shard)));
                Assert.DoesNotContain(sharding.All, shard =>
                    teams.NextHop(teams.NextHop(team, shard), shard) != teams.TeamOf(shard)
                );

                var hops = sharding.All.Select(shard => teams.NextHop(team, shard)).Distinct();
                Assert.Equal(teams.Workers - 1, hops.Count(hop => teams.WorkerOf(hop) != teams.WorkerOf(team)));
            }
        }
    }

    [Theory]
    [InlineData(1024, 2, 2)]
    [InlineData(128, 64, 64)]
    [InlineData(3, 2, 3)]
    [InlineData(1, 8, 1)]
    public void A_worker_has_a_team_for_each_core_unless_that_would_be_uneven(int shards, int cores, int expected) =>
        Assert.Equal(expected, new Teams(new WorkerShare(cores, shards)).Count);
}
