namespace Weir.Formats.Input;

/// <summary>A whole file cannot be read as the pack needs. The message names the file and the cause.</summary>
internal sealed class InputException(string message) : Exception(message);
