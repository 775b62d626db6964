using Weir.Language.Values;

namespace Weir.Engine.Features;

/// <summary>What an aggregation gave for a key and the event's own value. It holds for as long as nothing is added under that key.</summary>
internal record struct KnownRead(bool IsKnown, Value Key, Value Own, Value Result);
