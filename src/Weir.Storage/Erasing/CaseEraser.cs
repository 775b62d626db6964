using System.Text;
using Weir.Storage.Log;
using Weir.Storage.Packs;
using Weir.Storage.Records;
using Weir.Storage.Review;
using Weir.Storage.Stores;

namespace Weir.Storage.Erasing;

/// <summary>Removes a person's cases with their comments, and their decisions from other people's cases.</summary>
internal static class CaseEraser
{
    private const int CasesPerRead = 1000;

    public static void Erase(IStore log, ActivePack active, Person person, HashSet<long> positions, ErasureResult result)
    {
        for (long next = 0; Shelves.Cases.Read(log, Shelves.Cases.KeyOf(next), CasesPerRead) is [.., var last] page; next = last.Number + 1)
        {
            var edit = new CaseEdit(log, active);
            foreach (var found in page)
            {
                var others = found.Positions.FindAll(position => !positions.Contains(position));
                if (others.Count == 0 && found.Positions.Count > 0 || person.Has(found.Field, Encoding.UTF8.GetBytes(found.Key)))
                {
                    edit.Remove(found.Number);
                    result.Removed.Cases++;
                }
                else if (others.Count < found.Positions.Count)
                {
                    edit.Keep(edit.Take(found.Number)!, others, LogView.OfDecisions(log));
                }
            }

            if (result.DryRun || edit.Touched == 0)
                continue;
            var writes = new WriteSet();
            edit.WriteTo(writes);
            log.Write([writes]);
        }
    }
}
