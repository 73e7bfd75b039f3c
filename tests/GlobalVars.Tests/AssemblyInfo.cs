// The cluster tests spend much of their time waiting for a failure to be noticed, and others fill that time. More at
// once would gain nothing on two cores, and would delay the clusters' heartbeats.
[assembly: CollectionBehavior(MaxParallelThreads = 2)]
[assembly: TestCollectionOrderer("GlobalVars.Tests.Support.SlowFirst", "GlobalVars.Tests")]
