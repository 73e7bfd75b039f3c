using Xunit.Abstractions;

namespace GlobalVars.Tests.Support;

/// <summary>Starts the classes with real clusters first, so that the run does not end with one of them alone.</summary>
public sealed class SlowFirst : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections
            .OrderBy(collection => RankOf(collection.DisplayName))
            .ThenBy(collection => collection.DisplayName, StringComparer.Ordinal);

    private static int RankOf(string name)
    {
        string[] slowestFirst = ["FailureTests", ".Cluster.", ".Recovery.", ".Http.", ".Inputs.", ""];
        return Array.FindIndex(slowestFirst, part => name.Contains(part, StringComparison.Ordinal));
    }
}
