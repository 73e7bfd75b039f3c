using System.Text;
using GlobalVars.Store.Databases;

namespace GlobalVars.Tests.Cluster;

/// <summary>The bulk of checkpoints in a folder or in S3. Jobs with keys run as processes, for the variables.</summary>
[Trait("Speed", "Slow")]
public sealed class CheckpointPlaceTests(S3Server s3) : IClassFixture<S3Server>, IDisposable
{
    private static readonly string[] Explore =
    [
        "explore",
        Repository.Example("philosophers"),
        "-D",
        "N=10",
        "--shards",
        "2",
    ];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("intact")]
    [InlineData("missing")]
    [InlineData("cut")]
    [InlineData("changed")]
    [InlineData("swapped")]
    public async Task A_damaged_file_falls_back_to_the_checkpoint_before(string damage)
    {
        var folder = _box.PathOf("bulk");
        var first = (
            await _box.JsonAsync([.. Explore, "--job", "j", "--max-states", "1000", "--checkpoints", folder])
        ).Exits(3);
        var earlier = Directory.GetFiles(folder, "*", SearchOption.AllDirectories);
        var second = (await _box.JsonAsync("resume", "j", "--max-states", "20000")).Exits(3);
        string[] later = [.. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Except(earlier)];
        Assert.Equal((2, 2, 0), (earlier.Length, later.Length, await BulkRowsAsync()));

        var bytes = await File.ReadAllBytesAsync(later[0]);
        File.Delete(later[0]);
        if (Damaged(bytes, damage, other: await File.ReadAllBytesAsync(later[1])) is { } left)
            await File.WriteAllBytesAsync(later[0], left);
        var result = (await _box.JsonAsync("resume", "j", "--max-states", "1e6")).Exits(0);

        Assert.Equal((59_049, 459_270, 2, 10), Expectations.Counts(result.Json));
        Assert.Equal((damage == "intact" ? second : first)["states"], result["resumedFromStates"]);
        Assert.Equal(damage != "intact", result.Error.Contains("is damaged", StringComparison.Ordinal));
        Assert.Empty(Directory.GetFiles(folder, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task A_job_may_change_its_place_and_delete_empties_them_all()
    {
        string[] folders = [_box.PathOf("one"), _box.PathOf("another one")];
        var kept = _box.Write("one/job/not ours", "");
        (await _box.JsonAsync([.. Explore, "--job", "j", "--max-states", "500"])).Exits(3);
        (await _box.JsonAsync("resume", "j", "--max-states", "3000", "--checkpoints", folders[0])).Exits(3);
        var last = (await _box.JsonAsync("resume", "j", "--max-states", "20000", "--checkpoints", folders[1])).Exits(3);
        Assert.Equal(last["states"], (await _box.JsonAsync("resume", "j")).Exits(3)["resumedFromStates"]);

        (await _box.RunAsync("delete", "j")).Exits(0);

        Assert.Equal([kept], folders.SelectMany(each => Directory.GetFiles(each, "*", SearchOption.AllDirectories)));
    }

    [Fact]
    public async Task A_folder_that_is_not_mounted_loses_nothing()
    {
        var (folder, away) = (_box.PathOf("bulk"), _box.PathOf("away"));
        _box.Environment["GVC_CHECKPOINTS"] = folder;
        var stopped = (await _box.JsonAsync([.. Explore, "--job", "j", "--max-states", "1000"])).Exits(3);

        Directory.Move(folder, away);
        (await _box.RunAsync("resume", "j", "--max-states", "1e6")).Exits(3).Says("the folder is not there");
        (await _box.RunAsync("delete", "j")).Exits(3).Says("the folder is not there");
        Directory.Move(away, folder);

        Assert.Equal(stopped["states"], (await _box.JsonAsync("resume", "j")).Exits(0)["resumedFromStates"]);
    }

    [Fact]
    public async Task A_job_that_finishes_in_the_middle_of_a_checkpoint_leaves_no_file()
    {
        var folder = _box.PathOf("bulk");
        string[] options = ["--checkpoints", folder, "--checkpoint-every", "0.001"];
        for (var job = 0; job < 5; job++)
            (await _box.JsonAsync([.. Explore, .. options, "--job", $"j{job}"])).Exits(0);

        Assert.Empty(Directory.GetFiles(folder, "*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("s3://key:hunter2@bucket/a", 2, "keys go in AWS_ACCESS_KEY_ID")]
    [InlineData("s3://bucket/a?secret=hunter2", 2, "keys go in AWS_ACCESS_KEY_ID")]
    [InlineData("s3://bucket/../a", 2, "s3://BUCKET/PREFIX")]
    [InlineData("s3://", 2, "s3://BUCKET/PREFIX")]
    [InlineData("gs://bucket", 2, "s3://BUCKET/PREFIX")]
    [InlineData("/dev/null/none", 3, "the checkpoints in /dev/null/none cannot be written")]
    public async Task A_place_that_is_none_is_refused_before_any_work(string place, int code, string message)
    {
        var result = (await _box.RunAsync([.. Explore, "--checkpoints", place])).Exits(code).Says(message);

        Assert.DoesNotContain("hunter2", result.ToString(), StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task In_s3_damage_falls_back_and_wrong_keys_lose_nothing()
    {
        var bucket = await s3.NewBucketAsync(_box);
        var first = (
            await RunAsync([.. Explore, "--job", "j", "--max-states", "1000", "--checkpoints", $"s3://{bucket}/a/b/"])
        ).Exits(3);
        var earlier = await s3.KeysAsync(bucket);
        Assert.All(earlier, key => Assert.StartsWith("a/b/job/", key, StringComparison.Ordinal));
        foreach (var damage in new[] { "missing", "cut" })
        {
            var next = (await RunAsync("resume", "j", "--max-states", "20000")).Exits(3);
            Assert.Equal(first["states"], next["resumedFromStates"]);
            var key = (await s3.KeysAsync(bucket)).Except(earlier).First();
            earlier = await s3.KeysAsync(bucket);
            if (damage == "missing")
                await s3.Client.DeleteObjectAsync(bucket, key);
            else
                await s3.Client.PutObjectAsync(
                    new()
                    {
                        BucketName = bucket,
                        Key = key,
                        ContentBody = "0123456789",
                    }
                );
        }

        _box.Environment["AWS_SECRET_ACCESS_KEY"] = "wrong";
        (await RunAsync("resume", "j", "--checkpoints", _box.PathOf("elsewhere"))).Exits(3).Says("403");
        (await RunAsync("delete", "j")).Says("cannot be deleted");
        _box.Environment["AWS_SECRET_ACCESS_KEY"] = S3Server.Secret;

        var last = (await RunAsync("resume", "j", "--max-states", "20000")).Exits(3).Says("is damaged");
        Assert.Equal(first["states"], last["resumedFromStates"]);
        AssertHasNoKeys(
            Encoding.Latin1.GetString([.. Directory.GetFiles(_box.Folder, "jobs.db*").SelectMany(File.ReadAllBytes)])
        );
        (await RunAsync("delete", "j")).Exits(0);
        Assert.Empty(await s3.KeysAsync(bucket));
    }

    [SkippableFact]
    public async Task A_cluster_recovers_from_s3_with_one_restore_when_a_worker_is_started_again()
    {
        var bucket = await s3.NewBucketAsync(_box);
        var variables = _box
            .Environment.Where(each => each.Key.StartsWith("AWS_", StringComparison.Ordinal))
            .ToDictionary();
        variables["GVC_CHECKPOINTS"] = $"s3://{bucket}";
        await TestCluster.RunAsync(store: null, coordinators: 1, workers: 2, variables, async cluster =>
        {
            var coordinator = cluster.Coordinators[0].Process;
            await cluster.StartLongJobAsync("j");
            Assert.NotEmpty(await s3.KeysAsync(bucket));

            cluster.Workers[0].Process.Kill();
            await coordinator.SaysAsync("going back to the last checkpoint");
            cluster.Workers[0].Restart();

            await cluster.FinishLongJobAsync("j");
            await Wait.UntilAsync(async () => (await s3.KeysAsync(bucket)).Count == 0, () => "the objects to go");
            var recovery = coordinator.Log[coordinator.Log.IndexOf("is unreachable", StringComparison.Ordinal)..];
            Assert.Single(recovery.Split('\n'), line => line.Contains("restored", StringComparison.Ordinal));
            Assert.Contains($"worker {cluster.Workers[0].Address} has joined", recovery, StringComparison.Ordinal);
            Assert.DoesNotContain("checkpoint of", recovery, StringComparison.Ordinal);
            AssertHasNoKeys(cluster.Logs);
        });
    }

    private static byte[]? Damaged(byte[] bytes, string damage, byte[] other) =>
        damage switch
        {
            "missing" => null,
            "cut" => bytes[..^1],
            "changed" => [.. bytes[..100], (byte)~bytes[100], .. bytes[101..]],
            "swapped" => other,
            _ => bytes,
        };

    private static void AssertHasNoKeys(string text)
    {
        Assert.DoesNotContain(S3Server.Key, text, StringComparison.Ordinal);
        Assert.DoesNotContain(S3Server.Secret, text, StringComparison.Ordinal);
    }

    private async Task<Outcome> RunAsync(params string[] args)
    {
        var outcome = await _box.Start([.. args, "--json"]).EndAsync();
        AssertHasNoKeys(outcome.ToString());
        return outcome;
    }

    private async Task<int> BulkRowsAsync()
    {
        var database = Database.At(_box.PathOf("jobs.db"));
        var rows = await database.QueryAsync("select 1 from gvc_journal where persistence_id like '%/work/%'");
        database.CloseConnections();
        return rows.Count;
    }
}
