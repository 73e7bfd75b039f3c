using System.Text.Json;
using System.Text.Json.Nodes;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Replaying;

/// <summary>A run in our JSON: the evidence in a result or a status, or a line of a simulation.</summary>
/// <param name="Name">Of the prop that it is about, if any.</param>
/// <param name="Start">The value of each cell at its start, if it says.</param>
internal sealed record StoredRun(
    string? Name,
    bool IsWitness,
    Dictionary<string, string>? Start,
    string[] Trace,
    string[] Loop
)
{
    /// <summary>Counterexamples come first.</summary>
    /// <exception cref="ModelException">The text is no such JSON, or has no run.</exception>
    public static List<StoredRun> AllIn(string file, string text)
    {
        try
        {
            var root = JsonNode.Parse(text)!;
            var result = root["result"] ?? root;
            JsonNode?[] places = [.. result["properties"]?.AsArray() ?? [], result["error"], result];
            List<StoredRun> runs =
            [
                .. places
                    .Where(place => place?["trace"] is not null)
                    .Select(place => Of(place!))
                    .OrderBy(run => run.IsWitness),
            ];
            return runs.Count > 0 ? runs : throw new ModelException("this JSON has no trace to replay", file);
        }
        catch (JsonException e)
        {
            throw new ModelException(
                "this starts like JSON, but is not one whole JSON object",
                file,
                (int?)e.LineNumber + 1
            );
        }
        catch (Exception e) when (e is InvalidOperationException or ArgumentException)
        {
            throw new ModelException("this JSON is no result of gvc: a trace is a list of labels", file);
        }
    }

    /// <exception cref="ModelException">None has that name.</exception>
    public static StoredRun Named(string name, List<StoredRun> runs, string file)
    {
        if (runs.Find(run => run.Name == name) is { } named)
            return named;

        var suggestion = Spelling.Suggest(name, runs.Select(run => run.Name).OfType<string>());
        throw new ModelException($"--prop {name}: the result has no trace for such a prop{suggestion}", file);
    }

    private static StoredRun Of(JsonNode place)
    {
        static string TextOf(JsonNode? node) => (string?)node ?? throw new InvalidOperationException();

        var firstState = (place["states"] as JsonArray)?.FirstOrDefault();
        return new StoredRun(
            (string?)place["name"],
            IsWitness: (bool?)place["holds"] == true,
            (place["initial"]?["valuation"] ?? firstState)
                ?.AsObject()
                .ToDictionary(cell => cell.Key, cell => TextOf(cell.Value)),
            [.. place["trace"]!.AsArray().Select(TextOf)],
            [.. (place["loop"]?.AsArray() ?? []).Select(TextOf)]
        );
    }
}
