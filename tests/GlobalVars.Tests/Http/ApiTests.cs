using System.Net.Http.Headers;
using System.Text.Json.Nodes;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Http;

public sealed class ApiTests : IAsyncLifetime
{
    private Server _server = null!;

    public async Task InitializeAsync() => _server = await Server.StartAsync("--public-url", "https://gvc.example.org");

    public Task DisposeAsync()
    {
        _server.Dispose();
        return Task.CompletedTask;
    }

    [Fact]
    public async Task A_job_goes_from_submission_to_deletion()
    {
        Assert.Equal((200, "ok\n"), await SendAsync("GET /healthz"));
        const string Job = """
            {"command":"explore","job":"a b","out":"/etc/g.aut","inputs":[{"name":"m.gvpa","text":"act a; init a;"}]}
            """;
        Assert.Equal(201, (await SendAsync("POST /api/jobs", Job)).Status);
        Assert.Equal(409, (await SendAsync("POST /api/jobs", Job)).Status);
        await _server.Box.StatusAsync("a b", status => (string)status["status"]! == "done");
        var result = JsonNode.Parse((await SendAsync("GET /api/jobs/a%20b/result")).Body)!;
        Assert.Equal((2, "g.aut"), ((int)result["states"]!, (string)result["output"]!));
        Assert.Equal((200, "des (0,1,2)\n(0,\"a\",1)\n"), await SendAsync("GET /api/jobs/a%20b/output"));
        Assert.Equal(409, (await SendAsync("POST /api/jobs/a%20b/cancel")).Status);
        Assert.Matches("gvc_jobs\\{.*status=\"done\"\\} 1", (await SendAsync("GET /metrics")).Body);
        (await _server.Box.RunAsync("translate", Repository.Example("counter"), "--out", _server.Box.Folder))
            .Exits(0)
            .Says("terminates.mcf");
        Assert.Equal(200, (await SendAsync("DELETE /api/jobs/a%20b")).Status);
        Assert.Equal(404, (await SendAsync("GET /api/jobs/a%20b")).Status);
        Assert.Equal((200, """{"jobs":[]}"""), await SendAsync("GET /api/jobs"));
    }

    [Fact]
    public async Task Wrong_and_foreign_requests_are_refused_with_a_reason()
    {
        async Task RefusedAsync(
            int status,
            string reason,
            string route,
            string? body = null,
            Action<HttpRequestMessage>? adjust = null
        )
        {
            var answer = await SendAsync(route, body, adjust);
            Assert.Equal(status, answer.Status);
            Assert.Contains(
                reason,
                (string)JsonNode.Parse(answer.Body)!["error"]!["message"]!,
                StringComparison.Ordinal
            );
        }
        await RefusedAsync(403, "loopback name", "GET /api/jobs", adjust: r => r.Headers.Host = "rebound.example");
        await RefusedAsync(403, "another origin", "POST /api/jobs", "{}", r =>
            r.Headers.Add("Origin", "http://other.example")
        );
        await RefusedAsync(403, "another origin", "POST /api/jobs/j/cancel", adjust: r =>
            r.Headers.Add("Origin", "http://127.0.0.1:1")
        );
        await RefusedAsync(415, "application/json", "POST /api/jobs", "{}", r =>
            r.Content!.Headers.ContentType = new MediaTypeHeaderValue("text/plain")
        );
        await RefusedAsync(413, "too large", "POST /api/jobs", new string(' ', Limits.RequestBytes + 1), r =>
            r.Headers.ExpectContinue = true
        );
        await RefusedAsync(400, "not the JSON", "POST /api/jobs", "{\"command\":");
        await RefusedAsync(400, "needs an input", "POST /api/jobs", """{"command":"explore","inputs":[null]}""");
        await RefusedAsync(
            400,
            "expected a process",
            "POST /api/jobs",
            """{"command":"explore","inputs":[{"name":"m.gvpa","text":"init ;"}]}"""
        );
        await RefusedAsync(
            400,
            "no enabled step",
            "POST /api/simulate",
            """{"input":{"name":"m.gvpa","text":"init tau;"},"path":[{"choice":1}]}"""
        );
        await RefusedAsync(
            400,
            "cannot set",
            "POST /api/simulate",
            """{"input":{"name":"m.gvpa","text":"init tau;"},"path":[{"set":{"x":"1"}}]}"""
        );
        await RefusedAsync(404, "no such route", "GET /api/nothing");
    }

    [Fact]
    public async Task The_dashboard_may_post_through_a_reverse_proxy()
    {
        async Task<int> PostAsync(params string[] headers)
        {
            void AddHeaders(HttpRequestMessage request) =>
                Array.ForEach(headers, header => request.Headers.Add(header.Split(": ")[0], header.Split(": ")[1]));
            return (
                await SendAsync("POST /api/inspect", """{"input":{"name":"m.gvpa","text":"init tau;"}}""", AddHeaders)
            ).Status;
        }

        const string Outside = "Origin: https://proxy.example";
        Assert.Equal(200, await PostAsync(Outside, "Sec-Fetch-Site: same-origin"));
        Assert.Equal(200, await PostAsync(Outside, "X-Forwarded-Host: proxy.example"));
        Assert.Equal(200, await PostAsync(Outside, "X-Requested-With: gvc"));
        Assert.Equal(200, await PostAsync("Origin: https://gvc.example.org", "Host: gvc.example.org"));

        Assert.Equal(403, await PostAsync(Outside, "X-Forwarded-Host: gvc.example.org"));
        Assert.Equal(403, await PostAsync(Outside, "X-Requested-With: gvc", "Sec-Fetch-Site: cross-site"));
        Assert.Equal(403, await PostAsync(Outside, "Sec-Fetch-Site: same-origin", "Host: proxy.example"));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task An_upload_serves_one_job_at_any_coordinator_and_a_resume_may_change_its_format()
    {
        using var other = await Server.StartAsync("--store", _server.Box.PathOf("jobs.db"));
        var edges = string.Concat(Enumerable.Range(0, 400).Select(i => $"(0,a{i},{i + 1})\n"));
        using var file = new StringContent(
            $"des (0,400,401)\n{edges}",
            new MediaTypeHeaderValue("application/octet-stream")
        );
        using var uploaded = await other.Http.PostAsync(new Uri("api/uploads", UriKind.Relative), file);
        var id = (string)JsonNode.Parse(await uploaded.Content.ReadAsStringAsync())!["upload"]!;

        var job =
            $$"""{"command":"explore","job":"j \"1\"","out":"g.svg","inputs":[{"name":"g.aut","upload":"{{id}}"}]}""";
        Assert.Equal(201, (await SendAsync("POST /api/jobs", job)).Status);
        Assert.Contains("upload is unknown", (await SendAsync("POST /api/jobs", job)).Body, StringComparison.Ordinal);

        var box = _server.Box;
        (await box.RunAsync("status", "j \"1\"", "--wait")).Exits(2).Says("too large to draw");
        (await box.RunAsync("resume", "j \"1\"", "--out", box.PathOf("g.aut"))).Exits(0);
        Assert.Equal(400, Lts.FromAut(File.ReadAllText(box.PathOf("g.aut"))).Transitions);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_job_has_series_and_shows_its_verdicts_only_while_it_is_active()
    {
        var box = _server.Box;
        string[] props = ["--prop", "two_closes", "--formula", "[true*]<true>true"];
        (
            await box.RunAsync([
                "check",
                Repository.Example("unbounded"),
                .. props,
                "--job",
                "a\"b",
                "--shards",
                "1",
                "--detach",
            ])
        ).Exits(0);
        await box.StatusAsync("a\"b", status => (bool?)status["properties"]?[0]!["holds"] == true);
        Assert.Matches("\ngvc_job_states\\{name=\"a\\\\\"b\"\\} [0-9]+\n", (await SendAsync("GET /metrics")).Body);

        (await box.RunAsync("cancel", "a\"b")).Exits(0).Says("two_closes: holds");
        Assert.DoesNotContain("name=", (await SendAsync("GET /metrics")).Body, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_text_with_errors_is_analysed_and_a_job_gives_its_source_and_its_graph()
    {
        var (_, analysed) = await SendAsync(
            "POST /api/analyse",
            """{"input":{"name":"m.gvpa","text":"%😀\r\nconst N = 1 + 1, K = x;"}}"""
        );
        var analysis = JsonNode.Parse(analysed)!;
        Assert.Equal("""[{"name":"N","value":"2"},{"name":"K"}]""", analysis["constants"]!.ToJsonString());
        Assert.Equal("""{"start":4,"length":5,"role":"keyword"}""", analysis["colours"]![1]!.ToJsonString());
        Assert.Equal((25, 1), ((int)analysis["problems"]![0]!["start"]!, (int)analysis["problems"]![0]!["length"]!));
        Assert.Equal(400, (await SendAsync("POST /api/analyse", "{}")).Status);

        await SendAsync(
            "POST /api/jobs",
            """{"command":"explore","job":"j","inputs":[{"name":"/a/m.gvpa","text":"act a; init a;"}]}"""
        );
        Assert.Equal(
            (200, """{"files":[{"name":"m.gvpa","text":"act a; init a;"}]}"""),
            await SendAsync("GET /api/jobs/j/source")
        );
        Assert.Equal(404, (await SendAsync("GET /api/jobs/k/source")).Status);

        var graph = JsonNode.Parse(
            (await SendAsync("POST /api/jobs/j/graph", """{"paths":[null,[{"choice":0}]]}""")).Body
        )!;
        Assert.Equal("""[{"from":0,"label":"a","to":1,"choice":0}]""", graph["transitions"]!.ToJsonString());
        Assert.Equal("[[0],[0,1]]", graph["paths"]!.ToJsonString());
        Assert.Equal(400, (await SendAsync("POST /api/jobs/j/graph", """{"paths":[[null]]}""")).Status);
    }

    private async Task<(int Status, string Body)> SendAsync(
        string route,
        string? body = null,
        Action<HttpRequestMessage>? adjust = null
    )
    {
        using var request = new HttpRequestMessage(new HttpMethod(route.Split(' ')[0]), route.Split(' ')[1]);
        if (body is not null)
            request.Content = new StringContent(body, new MediaTypeHeaderValue("application/json"));
        adjust?.Invoke(request);
        using var response = await _server.Http.SendAsync(request);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}
