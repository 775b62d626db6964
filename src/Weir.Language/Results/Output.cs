using Weir.Language.Compilation;

namespace Weir.Language.Results;

/// <summary>What a source makes one document for.</summary>
internal enum SourceKind
{
    Decision,
    Rule,

    /// <summary>The first of the rules that fired which meets the condition.</summary>
    FirstRule,
    Row,
    Member,

    /// <summary>A record that was rejected, with those of its fields that could be read.</summary>
    Rejection,
}

/// <summary>A source as one event type, or a report's rows, evaluates it. Without an id or a key, it gets the usual one.</summary>
internal sealed record DocumentPlan(Evaluator? When, Evaluator? Id, Evaluator? Key, DocumentTemplate Fields);

/// <summary>One way in which an output gets documents. <paramref name="Ordinal"/> is its place among the output's sources.</summary>
internal sealed record OutputSource(string Output, int Ordinal, SourceKind Kind, string? Report)
{
    /// <summary>By the index of an event type, and null for one that it is not for. A source of rows has just one.</summary>
    public required DocumentPlan?[] Plans { get; init; }

    /// <summary>The document is the event's own record or the whole row, with the fields added.</summary>
    public required bool PassesRecord { get; init; }

    /// <summary>The event types as which its documents are decided.</summary>
    public required IReadOnlyList<int> FeedsBack { get; init; }

    public required bool IsLogged { get; init; }
}

/// <summary>A named stream of documents.</summary>
internal sealed record Output(string Name, IReadOnlyList<OutputSource> Sources, string? Topic)
{
    /// <summary>Null unless MongoDB keeps it by default. The members that identify a document there; with none, its id does.</summary>
    public IReadOnlyList<string>? CollectionKey { get; init; }

    public bool PassesRecord => Sources.Any(source => source.PassesRecord);

    public IReadOnlyList<string> Columns =>
        [.. Sources.SelectMany(source => source.Plans).SelectMany(plan => plan?.Fields.Columns ?? []).Distinct()];
}
