namespace GlobalVars.Calculus.Syntax;

/// <summary>
/// What to write instead, for the words and signs that people bring from mCRL2, Promela, Murphi and TLA+. A hint is
/// looked up only where there is an error already, so none of these words is reserved.
/// </summary>
internal static class Habits
{
    public const string Block = "several variables change in one step with a block, as in '{ x := 1; y := 2 }'";
    public const string Guard = "a guard stands in parentheses: '(condition) -> P'";

    public const string Channel =
        "a buffered channel is a variable such as 'var c: list(4) of Msg = [];', "
        + "and a rendezvous is a handshake: 'comm send | receive -> pass;'";

    public const string Variant = "values with fields are written 'type Msg = variant {ask(from: Id), ok};'";

    public const string Map = "a map has the type 'map[K] of V', and is written '[k: K -> e]'";

    public const string Import = "another file's declarations come with 'import \"nodes.gvpa\";'";

    private const string Timeout =
        "there is no 'timeout'; write a step of its own, whose guard says that nothing else can happen, "
        + "as in '(c = []) -> expire.P'";

    private const string Comment = "a comment starts with '%' or '//', and runs to the end of the line";

    // Each is an error in any place, except in a comment or a quoted label.
    private static readonly (string Sign, string Hint)[] Signs =
    [
        ("/*", Comment),
        ("\\*", Comment),
        ("/\\", "conjunction is '&&'"),
        ("\\/", "disjunction is '||'"),
        ("/=", "inequality is '!='"),
        ("|->", Map),
        ("~>", "'p leads to q' is written 'ltl(always (p => eventually q))'"),
        ("~", "negation is '!'"),
        ("\\in", "membership is 'x in s'"),
        ("\\notin", "write '!(x in s)'"),
        ("\\A", "write 'forall x in s . e'"),
        ("\\E", "write 'exists x in s . e', or for a choice of steps 'sum x in s . P'"),
        ("\\cup", "the union of sets is 's + t'"),
        ("\\union", "the union of sets is 's + t'"),
        ("\\cap", "the intersection of sets is 's * t'"),
        ("\\subseteq", "write 's <= t'"),
        ("\\o", "lists are joined with '+'"),
        ("\\", "the difference of sets is 's - t'"),
        ("::", "options are joined with '+', as in '(x = 0) -> a.P + (x = 1) -> b.P'"),
    ];

    /// <summary>The sign that the text starts with, if it is one of another language.</summary>
    public static (string Sign, string Hint)? SignAt(ReadOnlySpan<char> text)
    {
        foreach (var known in Signs)
        {
            if (text.StartsWith(known.Sign, StringComparison.Ordinal))
                return known;
        }

        return null;
    }

    /// <summary>For a word at the start of a declaration. This and those below start with "; ", or are empty.</summary>
    public static string Declaration(string word) =>
        Hint(
            word switch
            {
                "sort" => "mCRL2's 'sort' is written 'type Colour = {green, red};' or 'type Id = 0..3;'",
                "map" or "eqn" or "function" =>
                    "a function is written 'fun next(i: Id): Id = ...;', and a constant 'const N = 3;'",
                "procedure" or "inline" => "statements get a name with 'block store(v: T) = { x := v };'",
                "des" => "the name of an Aldebaran file must end in .aut",
                "glob" or "byte" or "int" or "short" or "bit" or "bool" or "VARIABLE" or "VARIABLES" =>
                    "a global variable is written 'var x: 0..3 = 0;'",
                "#" or "CONSTANT" or "CONSTANTS" => "a constant is written 'const N = 3;'",
                "mtype" => "an enumeration is written 'type Kind = {ask, reply};'",
                "typedef" => "a record is written 'type Msg = record {kind: Kind, from: Id};'",
                "chan" => Channel,
                "proctype" or "active" or "process" =>
                    "a process is written 'proc P(i: Id) = ...;', and started by 'init par i: Id . P(i);'",
                "rule" => "a rule is a summand of a process: 'proc Rules = (condition) -> { x := 1 }.Rules + ...;'",
                "ruleset" => "a ruleset is a sum: 'proc Rules = sum i: Id . (condition) -> { x := i }.Rules;'",
                "startstate" or "Init" => "each variable gets its initial value where it is declared: 'var x: T = e;', "
                    + "or 'var x: T = any;' with a condition 'initially c;'",
                "Next" => "the actions are the summands of a process: 'proc Next = (c) -> { x := 1 }.Next + ...;'",
                "invariant" or "INVARIANT" => "an invariant is written 'prop safe = [true*] e;'",
                "ltl" or "never" or "PROPERTY" => "write 'prop served = ltl(always (p => eventually q));'",
                "EXTENDS" or "INSTANCE" => $"lists, sets, bags and integers are built in, and {Import}",
                "include" or "use" or "from" => Import,
                "MODULE" or "module" => $"a file needs no heading, and {Import}",
                "-" or "(" => Comment,
                _ => null,
            }
        );

    /// <summary>For the name of a type that is not declared.</summary>
    public static string Type(string name) =>
        Hint(
            name switch
            {
                "bool" or "boolean" or "BOOLEAN" or "bit" => "truth values have the type 'Bool'",
                "byte" => "write its range, 0..255, or a smaller one",
                "int" or "short" or "integer" => "every type is finite, so write a range such as 0..100",
                "enum" => "an enumeration is written '{a, b}'",
                "scalarset" => "write 'type Id = symmetric(N);'",
                "array" => "an array is declared with its axes: 'var a[Id]: Bool = false;'",
                "list" or "List" or "Seq" => "a list has a capacity: 'list(3) of T'",
                "Set" or "FSet" or "SUBSET" => "a set is written 'set of T'",
                "bag" or "Bag" or "FBag" or "multiset" => "a bag has a capacity: 'bag(3) of T'",
                "map" or "Map" => Map,
                "record" => "a record is written 'type Msg = record {kind: Kind, from: Id};'",
                "variant" or "union" => Variant,
                "chan" => Channel,
                _ => null,
            }
        );

    /// <summary>For the name of a value or a function that is not declared.</summary>
    public static string Value(string name) =>
        Hint(
            name switch
            {
                "len" or "Len" or "length" or "Cardinality" or "BagCardinality" => "write 'size(...)'",
                "subsets" or "powerset" or "SUBSET" =>
                    "'subsets(s)' stands only in a binder: 'sum t in subsets(s) . P'",
                "CopiesIn" or "MultiSetCount" => "write 'count(b, x)'",
                "Append" or "append" => "write 'q + [x]'",
                "empty" or "nempty" => "compare the list with '[]'",
                "full" or "nfull" => "compare 'size(q)' with the capacity",
                "null" or "NULL" or "None" or "undefined" or "UNDEFINED" => "a type 'T?' has the value 'nil'",
                "isundefined" => "write 'x = nil', for a variable of a type 'T?'",
                "timeout" => Timeout,
                "always" or "eventually" or "after" or "step" or "enabled" => OnlyInLtl(name),
                "any" => "'any' stands alone, as in 'var x: T = any;'; narrow that with 'initially c;', "
                    + "and choose in a step with 'sum v: T . P'",
                "_pid" or "self" => "give the process a parameter, as in 'init par i: Id . P(i);'",
                [.. var plain, '\''] => $"the next value of a variable is given in a block: '{{ {plain} := e }}'",
                _ => null,
            }
        );

    /// <summary>For a word that stands before a name in an expression.</summary>
    public static string Operator(string word) =>
        Hint(
            word switch
            {
                "CHOOSE" => "write 'the(x for x in s | condition)' if one value fits, 'min(...)' for the least, "
                    + "or 'sum x in s . P' to try each",
                "SUBSET" => "a binder ranges over 'subsets(s)', and the type of sets is 'set of T'",
                "UNION" => "write '{x for s in sets, x in s}'",
                "LET" => "write 'let v = e in e2'",
                "IF" => "write 'if(c, a, b)'",
                "always" or "eventually" => OnlyInLtl(word),
                "ENABLED" => "write 'enabled(a)' within 'ltl(...)', and '<a>true' elsewhere",
                _ => null,
            }
        );

    /// <summary>For the name of an action or a process that is not declared.</summary>
    public static string Step(string name) =>
        Hint(
            name switch
            {
                "atomic" or "d_step" => "a block is atomic by itself: '{ x := 1; y := 2 }.P'",
                "skip" => "a step that does nothing is 'tau'",
                "assert" => "'assert' is a statement of a block: '{ assert x = 1 }.P'",
                "do" or "while" or "goto" or "break" => "a process loops by calling itself: 'proc P = a.P;'",
                "run" => "processes are started with '||' or 'par'",
                "timeout" => Timeout,
                "else" => "write '(c) -> P <> Q'",
                "await" or "when" => Guard,
                "UNCHANGED" => "a variable that a step does not write keeps its value",
                "allow" => "there is no 'allow'; list the actions to forbid in 'encap({...}, P)'",
                "block" => "mCRL2's 'block' is written 'encap({...}, P)'",
                "rename" => "there is no 'rename'; 'hide({...}, P)' turns steps into tau",
                _ => null,
            }
        );

    /// <summary>For a word at the start of a statement that is no assignment.</summary>
    public static string Statement(string word) =>
        Hint(
            word switch
            {
                "while" or "do" => "the only loop in a block is 'for i: T { ... }'",
                "for" => "a loop is written 'for i: T { ... }'",
                "skip" or "UNCHANGED" => "leave it out: a variable that a step does not write keeps its value",
                "undefine" or "clear" => "write 'x := nil', for a variable of a type 'T?'",
                "elsif" or "elif" => "write 'else if'",
                "var" => "a local name is written 'let v = e'",
                "assign" => "in a block, an assignment is written 'x := e'",
                _ => null,
            }
        );

    /// <summary>For what follows a formula within <c>ltl(...)</c>.</summary>
    public static string InLtl(string word) =>
        Hint(
            word switch
            {
                "U" => "write 'f until g'",
                "W" => "write 'f unless g'",
                "->" => "implication is '=>'",
                "assuming" => "assumptions come after the whole formula: 'ltl(f) assuming justness'",
                _ => null,
            }
        );

    private static string OnlyInLtl(string word) => $"'{word}' is an operator only within 'ltl(...)'";

    private static string Hint(string? text) => text is null ? "" : $"; {text}";
}
