using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Weir.Storage.Hosting;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Web.Access;

/// <summary>Keeps the keys that seal cookies with the rest of the data, so that a session outlives a restart or a change of keeper.</summary>
internal sealed class StoredKeyRing(Node node) : IXmlRepository
{
    public IReadOnlyCollection<XElement> GetAllElements() => Shelves.CookieKeys.Read(node.Stores.Log).ConvertAll(XElement.Parse);

    public void StoreElement(XElement element, string friendlyName)
    {
        var writes = new WriteSet();
        Shelves.CookieKeys.Put(writes, Shelves.CookieKeys.KeyOf(friendlyName), element.ToString());
        node.Stores.Log.Write([writes]);
    }
}
