namespace Weir.Learning;

/// <summary>The history cannot answer what was asked of it. The message says why.</summary>
internal sealed class LearningException(string message) : Exception(message);
