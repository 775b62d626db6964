using Weir.Language.Diagnostics;

namespace Weir.Learning.Labels;

internal static class Classes
{
    /// <exception cref="LearningException">There are not both frauds and legitimate events.</exception>
    public static void Require(long frauds, long legitimate, string where)
    {
        if (frauds + legitimate == 0)
            throw new LearningException($"no event in {where} has a label");
        if (frauds == 0 || legitimate == 0)
        {
            throw new LearningException(
                $"{where} has one class only: all its {Wording.Count(frauds + legitimate, "labelled event")} are {(frauds == 0 ? "legitimate" : "frauds")}"
            );
        }
    }
}
