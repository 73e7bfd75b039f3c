using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>What all parts of one translation write their names and data with.</summary>
internal sealed class Mcrl2Vocabulary
{
    public Mcrl2Vocabulary(Model model, IEnumerable<Expr> constants)
    {
        Model = model;
        Names = new Mcrl2Names(model, constants);
        Types = new DataTypes(model, Names);
        Valuation = new ValuationData(model, Names, Types);
        Data = new DataWriter(Names, Types, Valuation);
    }

    public Model Model { get; }

    public Mcrl2Names Names { get; }

    public DataTypes Types { get; }

    public ValuationData Valuation { get; }

    public DataWriter Data { get; }
}
