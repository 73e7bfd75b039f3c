// The engine uses every core, and the cluster tests depend on heartbeats arriving.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
