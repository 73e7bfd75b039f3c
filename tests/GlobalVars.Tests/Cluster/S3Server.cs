using Amazon.S3;

namespace GlobalVars.Tests.Cluster;

/// <summary>SeaweedFS on loopback, started when a test first needs it.</summary>
public sealed class S3Server : IDisposable
{
    public const string Key = "AKIAGVCTESTKEY";
    public const string Secret = "gvc-test-secret-4711";

    private readonly Sandbox _box = new();
    private readonly int _port = Ports.Free();
    private AmazonS3Client? _client;

    public AmazonS3Client Client => _client!;

    private string Url => $"http://127.0.0.1:{_port}";

    /// <summary>Gives a sandbox's processes the server and its keys, and returns an empty bucket.</summary>
    internal async Task<string> NewBucketAsync(Sandbox box)
    {
        var weed = Repository.OnPath("weed");
        Skip.If(weed is null, "SeaweedFS is not installed.");
        _client ??= Start(weed);

        var bucket = $"test-{Guid.NewGuid():N}";
        await Wait.UntilAsync(() => TryMakeAsync(bucket), () => "the S3 server");
        box.Environment["AWS_ENDPOINT_URL"] = Url;
        box.Environment["AWS_ACCESS_KEY_ID"] = Key;
        box.Environment["AWS_SECRET_ACCESS_KEY"] = Secret;
        box.Environment["AWS_EC2_METADATA_DISABLED"] = "true";
        return bucket;
    }

    public async Task<List<string>> KeysAsync(string bucket) =>
        (await Client.ListObjectsV2Async(new() { BucketName = bucket })).S3Objects?.ConvertAll(each => each.Key) ?? [];

    public void Dispose()
    {
        _client?.Dispose();
        _box.Dispose();
    }

    private AmazonS3Client Start(string weed)
    {
        var users = _box.Write(
            "users.json",
            $$"""
            {"identities": [{
                "name": "test",
                "credentials": [{"accessKey": "{{Key}}", "secretKey": "{{Secret}}"}],
                "actions": ["Admin", "Read", "Write", "List"]
            }]}
            """
        );
        string[] otherPorts =
        [
            "master.port",
            "master.port.grpc",
            "volume.port",
            "volume.port.grpc",
            "filer.port",
            "filer.port.grpc",
            "s3.port.grpc",
        ];
        _box.StartTool(
            weed,
            [
                "-logtostderr",
                "server",
                "-s3",
                "-dir=.",
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
                "-master.telemetry=false",
                "-master.raftHashicorp",
                "-master.electionTimeout=1s",
                "-master.volumeSizeLimitMB=64",
                "-volume.max=200",
                "-s3.port.iceberg=0",
                $"-s3.port={_port}",
                $"-s3.config={users}",
                $"-s3.localSocket={_box.PathOf("s3.sock")}",
                $"-filer.localSocket={_box.PathOf("filer.sock")}",
                .. otherPorts.Select(name => $"-{name}={Ports.Free()}"),
            ]
        );
        var settings = new AmazonS3Config
        {
            ServiceURL = Url,
            ForcePathStyle = true,
            AuthenticationRegion = "us-east-1",
            MaxErrorRetry = 0,
        };
        return new AmazonS3Client(Key, Secret, settings);
    }

    // The server takes objects only a moment after it takes buckets.
    private async Task<bool> TryMakeAsync(string bucket)
    {
        try
        {
            if ((await Client.ListBucketsAsync()).Buckets?.Exists(each => each.BucketName == bucket) != true)
                await Client.PutBucketAsync(bucket);
            await Client.PutObjectAsync(
                new()
                {
                    BucketName = bucket,
                    Key = "trial",
                    ContentBody = "trial",
                }
            );
            await Client.DeleteObjectAsync(bucket, "trial");
            return true;
        }
        catch (Exception e) when (e is HttpRequestException or AmazonS3Exception)
        {
            return false;
        }
    }
}
