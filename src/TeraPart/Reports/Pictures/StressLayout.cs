using System.Numerics;

namespace TeraPart.Reports;

/// <summary>
/// Places the points of a small graph so that their distances are like those in the graph, by stochastic gradient
/// descent on the stress (Zheng, Pawar and Goodman, 2019). It takes time and memory for every pair.
/// </summary>
internal static class StressLayout
{
    private const int Rounds = 24;
    private const double LastStep = 0.05;

    /// <summary>Returns points within a square of side 1.</summary>
    /// <param name="areApart">Such points keep one step further apart than the graph says.</param>
    public static Vector2[] Of(int[][] neighbors, Func<int, int, bool> areApart)
    {
        int count = neighbors.Length;
        short[][] distances = [.. Enumerable.Range(0, count).Select(point => DistancesFrom(point, neighbors))];
        // Points without a path between them lie a little further apart than most with one.
        int unconnected = 2 + distances.Max(row => row.Max()) / 2;
        var random = new Random(0);
        Vector2[] points = [.. distances.Select(_ => new Vector2(random.NextSingle(), random.NextSingle()))];

        int[] order = [.. Enumerable.Range(0, count)];
        double firstStep = 4.0 * unconnected * unconnected;
        for (int round = 0; round < Rounds; round++)
        {
            float step = (float)(firstStep * Math.Pow(LastStep / firstStep, round / (Rounds - 1.0)));
            random.Shuffle(order);
            // Pairs come by their distance in the shuffled order, so that no point has all its turns in a row.
            for (int gap = 1; gap < count; gap++)
            {
                for (int place = 0; place + gap < count; place++)
                {
                    var (one, other) = (order[place], order[place + gap]);
                    int wanted = distances[one][other] < 0 ? unconnected : distances[one][other];
                    Relax(ref points[one], ref points[other], wanted + (areApart(one, other) ? 1 : 0), step);
                }
            }
        }
        return Fitted(points);
    }

    private static void Relax(ref Vector2 one, ref Vector2 other, float wanted, float step)
    {
        var between = one - other;
        float length = Math.Max(1e-4f, between.Length());
        var move = between * (Math.Min(1, step / (wanted * wanted)) * (length - wanted) / (2 * length));
        one -= move;
        other += move;
    }

    /// <summary>In edges, and -1 where there is no path.</summary>
    private static short[] DistancesFrom(int start, int[][] neighbors)
    {
        var distances = new short[neighbors.Length];
        Array.Fill(distances, (short)-1);
        distances[start] = 0;
        var queue = new Queue<int>([start]);
        while (queue.TryDequeue(out int point))
        {
            foreach (int next in neighbors[point])
            {
                if (distances[next] >= 0)
                    continue;
                distances[next] = (short)(distances[point] + 1);
                queue.Enqueue(next);
            }
        }
        return distances;
    }

    private static Vector2[] Fitted(Vector2[] points)
    {
        var least = points.Aggregate(Vector2.Min);
        var most = points.Aggregate(Vector2.Max);
        // A single point has no extent to divide by.
        float extent = Math.Max(1e-3f, Math.Max(most.X - least.X, most.Y - least.Y));
        return Array.ConvertAll(points, point => new Vector2(0.5f) + (point - (least + most) / 2) / extent);
    }
}
