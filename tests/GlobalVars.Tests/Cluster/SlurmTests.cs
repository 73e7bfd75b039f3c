namespace GlobalVars.Tests.Cluster;

/// <summary>The batch script under a real Slurm of one node, in namespaces of the test's own.</summary>
[Trait("Speed", "Slow")]
public sealed class SlurmTests : IDisposable
{
    private readonly Sandbox _box = new();
    private Child _slurm = null!;

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_job_that_is_warned_takes_a_checkpoint_and_resumes_when_it_is_queued_again()
    {
        Skip.IfNot(Environment.IsPrivilegedProcess && File.Exists("/usr/sbin/slurmd"), "It needs root and Slurm.");
        await StartSlurmAsync();
        _box.Environment["GVC"] = Child.Gvc;
        var (script, log) = (Path.Join(Repository.Root, "deploy", "slurm.sh"), _box.PathOf("log"));
        string[] explore = ["explore", Repository.Example("philosophers"), "-D", "N=15", "--checkpoint-every=0.1"];
        string Log() => File.Exists(log) ? File.ReadAllText(log) : "";
        Task LogSaysAsync(string text) =>
            Wait.UntilAsync(
                () => Task.FromResult(Log().Contains(text, StringComparison.Ordinal)),
                () => $"'{text}' in {Log()}"
            );

        var id = (await SlurmAsync(["sbatch", "--parsable", "--mem=800M", "--output", log, script, .. explore])).Trim();
        var job = "";
        await Wait.UntilAsync(
            async () =>
                (job = (await SlurmAsync("squeue", "-h", "-j", id, "-o", "%k")).Trim()).StartsWith(
                    "slurm-",
                    StringComparison.Ordinal
                ),
            Log
        );
        await _box.CheckpointAsync(job, above: 0);
        await SlurmAsync("scancel", "--batch", "--signal=USR1", id);
        await LogSaysAsync("so it is queued again");

        await LogSaysAsync("transitions  167,403,915");
        Assert.Contains("restored", Log(), StringComparison.Ordinal);
        await Wait.UntilAsync(
            async () =>
                (await SlurmAsync("scontrol", "show", "job", id)).Contains(
                    "JobState=COMPLETED",
                    StringComparison.Ordinal
                ),
            Log
        );
    }

    private async Task StartSlurmAsync()
    {
        var folder = _box.Folder;
        _box.Environment["SLURM_CONF"] = _box.Write(
            "slurm.conf",
            $"""
            ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmUser=root
            AuthType=auth/none
            CredType=cred/none
            AuthInfo=cred_expire=5
            ProctrackType=proctrack/linuxproc
            SelectType=select/cons_tres
            SchedulerParameters=sched_interval=1,batch_sched_delay=0
            SlurmdParameters=config_overrides
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/slurmctld.pid
            SlurmdPidFile={folder}/slurmd.pid
            MailProg=/bin/true
            NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000
            PartitionName=all Nodes=localhost Default=YES

            """
        );

        // The daemons look up addresses only where there is one beyond loopback.
        const string Start =
            "ip link set lo up; ip address add 10.77.0.1/32 dev lo; hostname localhost; "
            + "/usr/sbin/slurmctld -D -i & exec /usr/sbin/slurmd -D";
        _slurm = _box.StartTool(
            "unshare",
            "--net",
            "--uts",
            "--pid",
            "--mount-proc",
            "--kill-child",
            "sh",
            "-ec",
            Start
        );
        await _slurm.SaysAsync("slurmd started");
        await _slurm.SaysAsync("Running as primary");
    }

    private async Task<string> SlurmAsync(params string[] command) =>
        (await _box.StartTool("nsenter", ["--target", $"{_slurm.Id}", "--net", "--uts", .. command]).EndAsync())
            .Exits(0)
            .Out;
}
