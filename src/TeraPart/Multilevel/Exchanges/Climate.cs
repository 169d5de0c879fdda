namespace TeraPart.Multilevel.Exchanges;

/// <summary>How a stretch of annealing is run. A price is what a block pays for being out of bounds.</summary>
/// <param name="Rise">The factor on the price of a block that is out of bounds after a sweep.</param>
/// <param name="Fall">The factor on that of any other.</param>
internal readonly record struct Climate(float Temperature, float LeastPrice, float MostPrice, float Rise, float Fall)
{
    /// <summary>
    /// What a block pays for leaving more room unused than its slack. That room is missing elsewhere, and this shows
    /// the search where it lies.
    /// </summary>
    public float PriceOfWaste { get; init; }

    /// <summary>For edges that are so many times heavier.</summary>
    public Climate Times(float factor) =>
        new(factor * Temperature, factor * LeastPrice, factor * MostPrice, Rise, Fall)
        {
            PriceOfWaste = factor * PriceOfWaste,
        };

    public float Clamp(float price) => Math.Clamp(price, LeastPrice, MostPrice);
}
