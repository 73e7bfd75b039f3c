using System.Text.Json.Nodes;

namespace GlobalVars.Tests.Support;

/// <summary>Checks the figures of examples/expected.json, with any further options.</summary>
internal static class Expectations
{
    public static (long States, long Transitions, long Deadlocks, long Depth) Counts(JsonNode result) =>
        ((long)result["states"]!, (long)result["transitions"]!, (long)result["deadlocks"]!, (long)result["depth"]!);

    public static async Task ExploreAsync(Sandbox box, params string[] options)
    {
        foreach (var entry in Having("explore"))
            Assert.Equal(Counts(entry["explore"]!), Counts((await box.JsonAsync(["explore", .. Repository.Arguments(entry), .. options])).Exits(0).Json));
    }

    private static List<JsonNode> Having(string command)
    {
        var entries = Repository.Expected.OfType<JsonNode>().Where(entry => entry[command] is not null).ToList();
        Assert.NotEmpty(entries);
        return entries;
    }
}
