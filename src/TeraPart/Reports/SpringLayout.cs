using System.Numerics;

namespace TeraPart.Reports;

/// <summary>A spring between two points, with a strength from 0 to 1.</summary>
internal readonly record struct Tie(int From, int To, double Strength);

/// <summary>Places points so that they repel each other, while ties pull them together.</summary>
internal static class SpringLayout
{
    private const int Steps = 400;

    /// <summary>A pull to the centre keeps loose points in the picture.</summary>
    private const float Gravity = 0.1f;

    /// <summary>Keeps the repulsion finite where two points meet.</summary>
    private const float Softening = 0.01f;

    private const double LeastStiffness = 0.05;
    private const double StiffnessPerStrength = 0.5;

    /// <summary>A point moves by this share of the force on it, but no further than the step's reach.</summary>
    private const float Mobility = 0.1f;
    private const float FirstReach = 2;

    /// <summary>Added to a force before dividing by it.</summary>
    private const float TinyForce = 1e-6f;

    public static Vector2[] Of(int count, Tie[] ties)
    {
        Vector2[] points = OnCircle(count);
        for (int step = 0; step < Steps; step++)
        {
            Vector2[] forces = ForcesOn(points, ties);
            // The reach shrinks to nothing, so that the points come to rest.
            float reach = FirstReach * (1 - (float)step / Steps);
            for (int index = 0; index < count; index++)
                points[index] += forces[index] * Math.Min(Mobility, reach / (forces[index].Length() + TinyForce));
        }
        return points;
    }

    /// <summary>A good start, since consecutive blocks are mostly neighbours already.</summary>
    private static Vector2[] OnCircle(int count)
    {
        var points = new Vector2[count];
        for (int index = 0; index < count; index++)
        {
            float angle = MathF.Tau * index / count;
            points[index] = MathF.Sqrt(count) * new Vector2(MathF.Cos(angle), MathF.Sin(angle));
        }
        return points;
    }

    private static Vector2[] ForcesOn(Vector2[] points, Tie[] ties)
    {
        var forces = new Vector2[points.Length];
        foreach (var (index, point) in points.Index())
        {
            forces[index] = -Gravity * point;
            foreach (var other in points)
                forces[index] += (point - other) / (Vector2.DistanceSquared(point, other) + Softening);
        }
        foreach (var (from, to, strength) in ties)
        {
            float stiffness = (float)(LeastStiffness + StiffnessPerStrength * strength);
            var pull = (points[to] - points[from]) * Vector2.Distance(points[from], points[to]) * stiffness;
            forces[from] += pull;
            forces[to] -= pull;
        }
        return forces;
    }
}
