namespace Weir.Simulation;

internal sealed record Place(string City, string Country, double Latitude, double Longitude)
{
    private const double KmPerDegree = 111;

    /// <summary>A point up to about so far away, north or south and east or west.</summary>
    public Place Near(Dice dice, double km) =>
        this with
        {
            Latitude = Math.Round(Latitude + dice.Between(-km, km) / KmPerDegree, 5),
            Longitude = Math.Round(Longitude + dice.Between(-km, km) / KmPerDegree / Math.Cos(double.DegreesToRadians(Latitude)), 5),
        };

    public Place Other(Dice dice, IReadOnlyList<Place> places) => dice.Pick([.. places.Where(place => place.City != City)]);
}
