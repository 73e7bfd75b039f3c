using System.Net;
using System.Net.Http.Headers;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Protocol.Hosting;

namespace GlobalVars.Cli.Hosting;

/// <summary>No coordinator can answer now. One may later.</summary>
internal sealed class UnreachableException(string message) : Exception(message);

/// <summary>A coordinator has refused the request, with the result that a local run would have given.</summary>
internal sealed class ApiException(JobResult result) : Exception(result.Error?.Message)
{
    public JobResult Result { get; } = result;
}

/// <summary>Calls the API at the first of a cluster's addresses that answers.</summary>
internal sealed class ApiClient : IDisposable
{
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
            ConnectTimeout = TimeSpan.FromSeconds(5),
            AllowAutoRedirect = false,
            UseProxy = !addresses.All(a => a.IsLoopback),
        };
        if (authority is not null)
        {
            handler.SslOptions.RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
                (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0
                && TlsIdentity.IsIssuedBy(authority, certificate as X509Certificate2);
        }
        (_addresses, _interrupt, _http) = (
            addresses,
            interrupt,
            new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan }
        );
        if (token is not null)
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    public Task<T> CallAsync<T>(
        HttpMethod method,
        string route,
        JsonTypeInfo<T> type,
        Func<HttpContent>? content = null
    ) =>
        SendAsync(method, route, content, async (body, patience) =>
            (await JsonSerializer.DeserializeAsync(body, type, patience))!
        );

    public Task DownloadAsync(string route, Stream file) => SendAsync(HttpMethod.Get, route, null, async (body, _) =>
        {
            file.SetLength(0);
            await body.CopyToAsync(file, _interrupt);
            return true;
        });

    public void Dispose() => _http.Dispose();

    private async Task<T> SendAsync<T>(
        HttpMethod method,
        string route,
        Func<HttpContent>? content,
        Func<Stream, CancellationToken, Task<T>> read
    )
    {
        for (var tried = 1; ; tried++)
        {
            var address = _addresses[_current];
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(_interrupt);
            if (method == HttpMethod.Get)
                patience.CancelAfter(ReadTime);
            try
            {
                using var request = new HttpRequestMessage(method, new Uri(address, route))
                {
                    Content = content?.Invoke(),
                };
                request.Headers.ExpectContinue = content is not null;
                using var response = await _http.SendAsync(
                    request,
                    HttpCompletionOption.ResponseHeadersRead,
                    patience.Token
                );
                var body = await response.Content.ReadAsStreamAsync(patience.Token);
                if (response.IsSuccessStatusCode)
                    return await read(body, patience.Token);
                var refusal =
                    response.Content.Headers.ContentType?.MediaType == "application/json"
                        ? await JsonSerializer.DeserializeAsync(body, JobJson.Contract.JobResult, patience.Token)
                        : null;
                if (refusal?.Error is not null && response.StatusCode != HttpStatusCode.ServiceUnavailable)
                    throw new ApiException(refusal);
                throw new HttpRequestException(
                    refusal?.Error?.Message ?? $"it answers {(int)response.StatusCode} {response.ReasonPhrase}"
                );
            }
            catch (Exception e)
                when (e
                        is HttpRequestException
                            or HttpIOException
                            or JsonException
                            or IOException { InnerException: System.Net.Sockets.SocketException }
                    || (e is OperationCanceledException && !_interrupt.IsCancellationRequested)
                )
            {
                _current = (_current + 1) % _addresses.Length;
                // A request that changes something is repeated only if it cannot have arrived.
                var mayRepeat =
                    method == HttpMethod.Get
                    || e
                        is HttpRequestException
                            {
                                HttpRequestError: HttpRequestError.ConnectionError
                                    or HttpRequestError.NameResolutionError
                            }
                            or OperationCanceledException;
                if (tried < _addresses.Length && mayRepeat)
                    continue;
                var cause =
                    e is OperationCanceledException ? "no answer in time"
                    : e is JsonException ? "the answer is not from gvc"
                    : e.GetBaseException().Message;
                throw new UnreachableException(
                    $"cannot reach the cluster at {address.GetLeftPart(UriPartial.Authority)}: {cause}"
                );
            }
        }
    }
}
