using System.Net;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;

namespace GlobalVars.Store.Objects;

/// <summary>Objects in an S3 bucket. Each process finds its keys, region and server as Amazon's own tools do.</summary>
internal sealed class S3Objects(S3Address address) : ObjectStore(address.ToString())
{
    private const string NoSuchKey = "NoSuchKey";
    private const string NoSuchBucket = "NoSuchBucket";

    // For one object of a megabyte. The next checkpoint is another try.
    private const int Retries = 3;
    private static readonly TimeSpan MostTime = TimeSpan.FromSeconds(100);

    // One that cannot be made is tried again at the next use.
    private readonly Lazy<AmazonS3Client> _client = new(NewClient, LazyThreadSafetyMode.PublicationOnly);

    private AmazonS3Client Client => _client.Value;

    protected override async Task PutAsync(string name, byte[] bytes)
    {
        using var patience = new CancellationTokenSource(MostTime);
        var request = new PutObjectRequest
        {
            BucketName = address.Bucket,
            Key = address.Prefix + name,
            InputStream = new MemoryStream(bytes, writable: false),
            UseChunkEncoding = false,
        };
        await Client.PutObjectAsync(request, patience.Token);
    }

    protected override async Task<byte[]?> GetAsync(string name)
    {
        using var patience = new CancellationTokenSource(MostTime);
        try
        {
            using var response = await Client.GetObjectAsync(address.Bucket, address.Prefix + name, patience.Token);
            using var bytes = new MemoryStream();
            await response.ResponseStream.CopyToAsync(bytes, patience.Token);
            return bytes.ToArray();
        }
        catch (AmazonS3Exception e) when (e is { StatusCode: HttpStatusCode.NotFound, ErrorCode: NoSuchKey })
        {
            return null;
        }
    }

    protected override async Task DeleteUnderAsync(string prefix)
    {
        try
        {
            while (await TryDeleteSomeAsync(address.Prefix + prefix)) { }
        }
        catch (AmazonS3Exception e) when (e.ErrorCode == NoSuchBucket)
        {
            // The objects have gone with it.
        }
    }

    // A server's own words may quote the request with its key, so only its code is passed on.
    protected override string? ReasonFor(Exception failure) =>
        failure switch
        {
            DeleteObjectsException e => $"the server answers {e.Response.DeleteErrors[0].Code}",
            AmazonServiceException { StatusCode: not 0 } e =>
                $"the server answers {(int)e.StatusCode} {e.ErrorCode}".TrimEnd(),
            HttpRequestException or IOException or WebException => failure.Message,
            OperationCanceledException or TimeoutException => "the server does not answer",
            AmazonServiceException or AmazonClientException =>
                "no keys, region or server are found; set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, "
                    + "and AWS_REGION or AWS_ENDPOINT_URL",
            _ => null,
        };

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is [_, ..] value ? value : null;

    private static AmazonS3Client NewClient()
    {
        // The events have checksums of their own, and not every server knows those of the protocol.
        var settings = new AmazonS3Config
        {
            MaxErrorRetry = Retries,
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };

        // Other servers mostly have no host name for each bucket, and no regions.
        if ((Variable("AWS_ENDPOINT_URL_S3") ?? Variable("AWS_ENDPOINT_URL")) is { } server)
        {
            settings.ServiceURL = server;
            settings.ForcePathStyle = true;
            settings.AuthenticationRegion = Variable("AWS_REGION") ?? Variable("AWS_DEFAULT_REGION") ?? "us-east-1";
        }

        return new AmazonS3Client(settings);
    }

    // A page of a listing has no more keys than one request can delete.
    private async Task<bool> TryDeleteSomeAsync(string prefix)
    {
        using var patience = new CancellationTokenSource(MostTime);
        var listing = new ListObjectsV2Request { BucketName = address.Bucket, Prefix = prefix };
        var page = await Client.ListObjectsV2Async(listing, patience.Token);
        if (page.S3Objects is not [_, ..] objects)
            return false;

        var deletion = new DeleteObjectsRequest
        {
            BucketName = address.Bucket,
            Objects = objects.ConvertAll(each => new KeyVersion { Key = each.Key }),
        };
        await Client.DeleteObjectsAsync(deletion, patience.Token);
        return true;
    }
}
