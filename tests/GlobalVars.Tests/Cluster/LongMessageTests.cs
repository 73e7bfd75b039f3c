namespace GlobalVars.Tests.Cluster;

/// <summary>What teams have to tell may be longer than a frame of Akka's.</summary>
[Trait("Speed", "Slow")]
public sealed class LongMessageTests
{
    [SkippableFact]
    public Task A_graph_with_70_MB_of_captions_is_written_by_a_cluster() =>
        TestCluster.RunAsync(null, 1, 1, async cluster =>
        {
            var (box, name) = (cluster.Box, new string('v', 40_000));
            var model = box.Model(
                $"var {name}: 0..1899 = 0; proc P = sum n: 0..1899 . ({name} = 0) -> {{ {name} := n }}.P; init P;"
            );

            var result = await box.JsonAsync("explore", model, "--out", box.PathOf("g.dot"), "--shards", "1");

            Assert.Equal(1900, result.Exits(0)["states"]);
            Assert.InRange(new FileInfo(box.PathOf("g.dot")).Length, 1900 * 40_000, 1900 * 43_000);
        });
}
