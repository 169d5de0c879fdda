using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;
using Microsoft.Extensions.Options;

namespace TeraPart.Cli;

/// <summary>
/// Notes and detail on standard error. The console logger and its thread start only when there is something to say.
/// </summary>
internal sealed class ConsoleLog(LogLevel least) : ILogger, IDisposable
{
    private readonly Lazy<ConsoleLoggerProvider> _provider = new(() =>
    {
        Console.SetError(StandardStreams.Error);
        return new ConsoleLoggerProvider(new FixedOptions(), [new BareFormatter()]);
    });

    public Action? BeforeMessage { get; set; }

    public bool IsEnabled(LogLevel logLevel) => logLevel >= least;

    public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        if (!IsEnabled(logLevel))
            return;
        BeforeMessage?.Invoke();
        _provider.Value.CreateLogger(nameof(TeraPart)).Log(logLevel, eventId, state, exception, formatter);
    }

    public void Dispose()
    {
        if (_provider.IsValueCreated)
            _provider.Value.Dispose();
    }

    private sealed class BareFormatter() : ConsoleFormatter(nameof(BareFormatter))
    {
        public override void Write<TState>(
            in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
        {
            string prefix = logEntry.LogLevel switch
            {
                >= LogLevel.Warning => "warning: ",
                LogLevel.Information => "note: ",
                _ => "",
            };
            textWriter.WriteLine(prefix + logEntry.Formatter(logEntry.State, logEntry.Exception));
        }
    }

    private sealed class FixedOptions : IOptionsMonitor<ConsoleLoggerOptions>
    {
        public ConsoleLoggerOptions CurrentValue { get; } = new()
        {
            FormatterName = nameof(BareFormatter),
            LogToStandardErrorThreshold = LogLevel.Trace,
        };

        public ConsoleLoggerOptions Get(string? name) => CurrentValue;

        public IDisposable? OnChange(Action<ConsoleLoggerOptions, string?> listener) => null;
    }
}
