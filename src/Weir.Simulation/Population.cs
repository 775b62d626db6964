namespace Weir.Simulation;

/// <summary>A fixed number of places for customers, each filled when it is first drawn. Some are drawn far more often than others.</summary>
internal sealed class Population<T>(int size, Dice dice, Func<int, T> create)
    where T : class
{
    private const int Tries = 20;

    private readonly T?[] _people = new T[size];

    public T Any() => _people[Draw(out int place)] ??= create(place);

    /// <summary>Null if a few draws find no one who fits. With <paramref name="leaves"/>, a newcomer takes the place afterwards.</summary>
    public T? Find(Func<T, bool> fits, bool leaves = false)
    {
        for (int tries = 0; tries < Tries; tries++)
        {
            if (_people[Draw(out int place)] is not { } person || !fits(person))
                continue;
            _people[place] = leaves ? null : person;
            return person;
        }

        return null;
    }

    // The first places come up about three times as often as the last.
    private int Draw(out int place) => place = Math.Min(size - 1, (int)(size * (1.5 - Math.Sqrt(2.25 - 2 * dice.Between(0.0, 1.0)))));
}
