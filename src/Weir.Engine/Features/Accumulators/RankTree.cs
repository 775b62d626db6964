using Weir.Language.Values;

namespace Weir.Engine.Features.Accumulators;

/// <summary>A bag of numbers that adds, removes and finds the n-th smallest in logarithmic time: a treap with subtree sizes.</summary>
internal sealed class RankTree
{
    // Node 0 stands for no node, and its size stays 0.
    private Node[] _nodes = new Node[4];
    private int _root,
        _used = 1,
        _free;

    public long Count => _nodes[_root].Size;

    /// <summary>Adds copies of a value or, when <paramref name="copies"/> is negative, removes ones that are there.</summary>
    public void Change(Value value, long copies)
    {
        if (_free == 0 && _used == _nodes.Length)
            Array.Resize(ref _nodes, 2 * _used);
        _root = Change(_root, value, copies);
    }

    /// <summary>The smallest has rank 0.</summary>
    public Value At(long rank)
    {
        for (int at = _root; ;)
        {
            ref var node = ref _nodes[at];
            long below = _nodes[node.Left].Size;
            if (rank >= below && rank < below + node.Copies)
                return node.Value;
            (at, rank) = rank < below ? (node.Left, rank) : (node.Right, rank - below - node.Copies);
        }
    }

    public IEnumerable<(Value Value, long Copies)> Entries() =>
        _nodes.Take(_used).Where(node => node.Copies > 0).Select(node => (node.Value, node.Copies));

    public void Clear() => (_root, _used, _free) = (0, 1, 0);

    private int Change(int at, Value value, long copies)
    {
        if (at == 0)
            return NewNode(value, copies);
        ref var node = ref _nodes[at];
        node.Size += copies;
        int order = Numbers.Compare(value, node.Value);
        if (order == 0)
        {
            if ((node.Copies += copies) > 0)
                return at;
            int joined = Join(node.Left, node.Right);
            (node.Left, _free) = (_free, at);
            return joined;
        }

        ref int branch = ref order < 0 ? ref node.Left : ref node.Right;
        int child = branch = Change(branch, value, copies);
        if (child == 0 || _nodes[child].Priority <= node.Priority)
            return at;

        ref int inner = ref order < 0 ? ref _nodes[child].Right : ref _nodes[child].Left;
        (branch, inner) = (inner, at);
        _nodes[child].Size = node.Size;
        node.Size = _nodes[node.Left].Size + _nodes[node.Right].Size + node.Copies;
        return child;
    }

    private int Join(int left, int right)
    {
        if (left == 0 || right == 0)
            return left + right;
        long size = _nodes[left].Size + _nodes[right].Size;
        int top = _nodes[left].Priority > _nodes[right].Priority ? left : right;
        if (top == left)
            _nodes[left].Right = Join(_nodes[left].Right, right);
        else
            _nodes[right].Left = Join(left, _nodes[right].Left);
        _nodes[top].Size = size;
        return top;
    }

    private int NewNode(Value value, long copies)
    {
        int at = _free == 0 ? _used++ : _free;
        if (at == _free)
            _free = _nodes[at].Left;
        // The hash is seeded at random, so no input can unbalance the tree. No result depends on the tree's shape.
        _nodes[at] = new()
        {
            Value = value,
            Copies = copies,
            Size = copies,
            Priority = value.GetHashCode(),
        };
        return at;
    }

    private struct Node
    {
        public Value Value;
        public long Copies,
            Size;
        public int Left,
            Right,
            Priority;
    }
}
