using System.Text.Json.Nodes;

namespace GlobalVars.Tests.Support;

internal static class JobWaits
{
    /// <summary>Waits for a job's status to meet a condition, and returns that status.</summary>
    public static async Task<JsonNode> StatusAsync(this Sandbox box, string job, Func<JsonNode, bool> condition)
    {
        Outcome? last = null;
        await Wait.UntilAsync(
            async () =>
            {
                if ((last = await box.JsonAsync("status", job)).Code != 0)
                    return false;
                if (condition(last.Json))
                    return true;
                Assert.False((string?)last.Json["status"] is "done" or "failed", $"The job ended too soon: {last}");
                return false;
            },
            () => $"a status of {job}; the last was {last}"
        );
        return last!.Json;
    }

    /// <summary>Waits for a commit of more than so many states, and returns its count.</summary>
    public static async Task<long> CheckpointAsync(this Sandbox box, string job, long above) =>
        (long)
            (await box.StatusAsync(job, status => (long?)status["checkpoint"]?["states"] > above))["checkpoint"]![
                "states"
            ]!;
}
