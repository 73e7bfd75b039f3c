using System.Diagnostics;

namespace GlobalVars.Calculus.Values;

/// <summary>Makes the domains of expressions from those of their parts.</summary>
internal static class Domains
{
    /// <summary>The smallest domain of a sort. Where it has a range, that is empty.</summary>
    public static Domain Least(Sort sort) =>
        sort.Kind switch
        {
            SortKind.Integer or SortKind.Nothing => new Domain(sort, 1, 0),
            SortKind.List => Domain.ListOf(Least(sort.Item!), capacity: 0),
            SortKind.Set => Domain.SetOf(Least(sort.Item!)),
            SortKind.Optional => Domain.OptionalOf(Least(sort.Item!)),
            _ => Domain.Of(sort),
        };

    /// <summary>The smallest domain that holds the value.</summary>
    public static Domain Around(Sort sort, Datum value)
    {
        Domain AroundItems() => Hull(sort.Item!, value.Items.Select(item => Around(sort.Item!, item)));

        return sort.Kind switch
        {
            SortKind.Integer => new Domain(sort, value.Number, value.Number),
            SortKind.List => Domain.ListOf(AroundItems(), value.Items.Length),
            SortKind.Set => Domain.SetOf(AroundItems()),
            SortKind.Optional when !value.IsNil => Domain.OptionalOf(Around(sort.Item!, value)),
            _ => Least(sort),
        };
    }

    public static Domain Hull(Sort sort, IEnumerable<Domain> domains) => domains.Aggregate(Least(sort), Hull);

    /// <summary>The smallest domain that encloses two of one sort.</summary>
    public static Domain Hull(Domain a, Domain b)
    {
        Debug.Assert(a.Sort == b.Sort);
        if (a.Encloses(b))
            return a;
        if (b.Encloses(a))
            return b;

        return a.Kind switch
        {
            SortKind.List => Domain.ListOf(Hull(a.Item!, b.Item!), Math.Max(a.Capacity, b.Capacity)),
            SortKind.Set => Domain.SetOf(Hull(a.Item!, b.Item!)),
            SortKind.Optional => Domain.OptionalOf(Hull(a.Item!, b.Item!)),
            _ => new Domain(a.Sort, Math.Min(a.Low, b.Low), Math.Max(a.High, b.High)),
        };
    }

    /// <summary>The same bounds in a sort that has <c>nil</c> in other places.</summary>
    public static Domain As(this Domain domain, Sort sort)
    {
        if (domain.Sort == sort)
            return domain;
        if (domain.Sort.IsOptional)
            return domain.Item!.As(sort);

        return sort.Kind switch
        {
            _ when domain.Sort == Sort.Nothing => Least(sort),
            SortKind.Optional => Domain.OptionalOf(domain.As(sort.Item!)),
            SortKind.List => Domain.ListOf(domain.Item!.As(sort.Item!), domain.Capacity),
            _ => Domain.SetOf(domain.Item!.As(sort.Item!)),
        };
    }

    /// <summary>Whether its sort says all there is to say of a domain, so that no value can be outside.</summary>
    public static bool IsUnbounded(this Domain domain) =>
        domain.Kind switch
        {
            SortKind.Integer or SortKind.List => false,
            SortKind.Set or SortKind.Optional => domain.Item!.IsUnbounded(),
            _ => true,
        };
}
