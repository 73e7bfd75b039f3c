using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Coordinator.Http;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Cli.Hosting;

/// <summary>No coordinator can answer now. One may later.</summary>
internal sealed class ClusterUnreachableException(string message) : Exception(message);

/// <summary>A coordinator has refused the request, with the result that a local run would have given.</summary>
internal sealed class ApiException(JobResult result) : Exception(result.Error?.Message)
{
    public JobResult Result { get; } = result;
}

/// <summary>Calls the API at the first of a cluster's addresses that answers.</summary>
internal sealed class ApiClient : IDisposable
{
    private static readonly TimeSpan ConnectTime = TimeSpan.FromSeconds(5);

    // For requests that only read. The others may compile a model or wait for a checkpoint.
    private static readonly TimeSpan ReadTime = TimeSpan.FromSeconds(20);

    private readonly HttpClient _http;
    private readonly Uri[] _addresses;
    private readonly CancellationToken _interrupt;
    private int _current;

    /// <param name="authority">Trusted in place of the system's.</param>
    public ApiClient(Uri[] addresses, string? token, X509Certificate2Collection? authority, CancellationToken interrupt)
    {
        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = ConnectTime,
            AllowAutoRedirect = false,
            UseProxy = !addresses.All(address => address.IsLoopback),
        };
        if (authority is not null)
        {
            handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, handshake, errors) =>
                IsTrusted(authority, certificate, handshake, errors);
        }

        _addresses = addresses;
        _interrupt = interrupt;
        _http = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        if (token is not null)
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    private delegate Task<T> BodyReader<T>(Stream body, CancellationToken patience);

    /// <param name="content">Called anew for each address that is tried.</param>
    public Task<T> CallAsync<T>(
        HttpMethod method,
        string route,
        JsonTypeInfo<T> type,
        Func<HttpContent>? content = null
    )
    {
        async Task<T> ReadAsync(Stream body, CancellationToken patience) =>
            (await JsonSerializer.DeserializeAsync(body, type, patience))!;

        return SendAsync(method, route, content, ReadAsync);
    }

    public Task DownloadAsync(string route, Stream file)
    {
        var hasBegun = false;

        async Task<Stream> CopyAsync(Stream body, CancellationToken patience)
        {
            // An earlier try may have left a part.
            if (hasBegun && !file.CanSeek)
                throw new IOException("the download broke off in the middle");
            if (hasBegun)
                file.SetLength(0);
            hasBegun = true;

            // A large file may take any time.
            await body.CopyToAsync(file, _interrupt);
            return file;
        }

        return SendAsync(HttpMethod.Get, route, content: null, CopyAsync);
    }

    public void Dispose() => _http.Dispose();

    // The chain is checked against our authority and not the system's. The name must still be right.
    private static bool IsTrusted(
        X509Certificate2Collection authority,
        X509Certificate? certificate,
        X509Chain? handshake,
        SslPolicyErrors errors
    )
    {
        var otherErrors = errors & ~SslPolicyErrors.RemoteCertificateChainErrors;
        return otherErrors == SslPolicyErrors.None
            && TlsIdentity.IsIssuedBy(authority, certificate as X509Certificate2, TlsIdentity.SentIn(handshake));
    }

    // For a request without a time limit, a cancellation means that connecting took too long.
    private static bool CannotHaveArrived(Exception e) =>
        e
            is OperationCanceledException
                or HttpRequestException
                {
                    HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
                };

    private static string CauseOf(Exception e) =>
        e switch
        {
            OperationCanceledException => "no answer in time",
            JsonException => "the answer is not from gvc",
            _ => e.GetBaseException().Message,
        };

    private static async Task<Exception> RefusalAsync(
        HttpResponseMessage response,
        Stream body,
        CancellationToken patience
    )
    {
        var isJson = response.Content.Headers.ContentType?.MediaType == "application/json";
        var result = isJson ? await JsonSerializer.DeserializeAsync(body, JobJson.Contract.JobResult, patience) : null;
        if (result?.Error is null)
            return new HttpRequestException($"it answers {(int)response.StatusCode} {response.ReasonPhrase}");

        // Another coordinator may be available.
        return response.StatusCode == HttpStatusCode.ServiceUnavailable
            ? new HttpRequestException(result.Error.Message)
            : new ApiException(result);
    }

    private bool IsNoAnswer(Exception e) =>
        e switch
        {
            HttpRequestException or HttpIOException or JsonException => true,
            IOException => e.InnerException is SocketException,
            OperationCanceledException => !_interrupt.IsCancellationRequested,
            _ => false,
        };

    private async Task<T> SendAsync<T>(HttpMethod method, string route, Func<HttpContent>? content, BodyReader<T> read)
    {
        for (var tried = 1; ; tried++)
        {
            var address = _addresses[_current];
            try
            {
                using var request = new HttpRequestMessage(method, new Uri(address, route))
                {
                    Content = content?.Invoke(),
                };
                return await SendOnceAsync(request, read);
            }
            catch (Exception e) when (IsNoAnswer(e))
            {
                _current = (_current + 1) % _addresses.Length;

                var mayRepeat = method == HttpMethod.Get || CannotHaveArrived(e);
                if (mayRepeat && tried < _addresses.Length)
                    continue;

                var server = address.GetLeftPart(UriPartial.Authority);
                throw new ClusterUnreachableException($"cannot reach the cluster at {server}: {CauseOf(e)}");
            }
        }
    }

    private async Task<T> SendOnceAsync<T>(HttpRequestMessage request, BodyReader<T> read)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(_interrupt);
        if (request.Method == HttpMethod.Get)
            patience.CancelAfter(ReadTime);

        // So a refusal comes before a large body is sent.
        request.Headers.ExpectContinue = request.Content is not null;
        using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, patience.Token);
        var body = await response.Content.ReadAsStreamAsync(patience.Token);
        return response.IsSuccessStatusCode
            ? await read(body, patience.Token)
            : throw await RefusalAsync(response, body, patience.Token);
    }
}
