// Package telemetry exports an app's traces and metrics: over OTLP/HTTP if the OTEL_* variables ask for
// that, and to Prometheus if it has an address.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	global "go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetrichttp"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdkresource "go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/otel"
)

// flushTimeout keeps a collector that is down from holding up the shutdown.
const flushTimeout = 5 * time.Second

// New returns the plugin. An empty metricsAddr leaves Prometheus out.
func New(config app.Config, metricsAddr string) app.Plugin { return telemetry{config, metricsAddr} }

type telemetry struct {
	config      app.Config
	metricsAddr string
}

func (t telemetry) Install(a *app.App) error {
	traces, tracesErr := exports("TRACES")
	metrics, metricsErr := exports("METRICS")
	if err := cmp.Or(tracesErr, metricsErr); err != nil {
		a.OnStart(func(context.Context) error { return err }, app.Priority(-1))
		return nil //nolint:nilerr // only the start fails, so routes and openapi still work
	}
	if !traces && !metrics && t.metricsAddr == "" {
		return nil
	}
	logger := cmp.Or(t.config.Logger, slog.Default())
	warn := func(err error) { logger.Warn("telemetry failed", "error", err) }
	global.SetErrorHandler(global.ErrorHandlerFunc(warn))

	ctx := context.Background()
	service, err := sdkresource.New(ctx, sdkresource.WithTelemetrySDK(),
		sdkresource.WithAttributes(semconv.ServiceName(t.config.Name), semconv.ServiceVersion(t.config.Version)), sdkresource.WithFromEnv())
	if errors.Is(err, sdkresource.ErrPartialResource) {
		warn(err)
	} else if err != nil {
		return err
	}
	config := otel.Config{Propagator: propagator(logger)}
	var flushes []func(context.Context) error
	if traces {
		exporter, err := otlptracehttp.New(ctx)
		if err != nil {
			return err
		}
		provider := sdktrace.NewTracerProvider(sdktrace.WithResource(service), sdktrace.WithBatcher(exporter))
		config.TracerProvider, flushes = provider, append(flushes, provider.Shutdown)
	}
	var readers []sdkmetric.Option
	if metrics {
		exporter, err := otlpmetrichttp.New(ctx)
		if err != nil {
			return err
		}
		readers = append(readers, sdkmetric.WithReader(sdkmetric.NewPeriodicReader(exporter)))
	}
	if t.metricsAddr != "" {
		reader, err := servePrometheus(a, t.metricsAddr, logger)
		if err != nil {
			return err
		}
		readers = append(readers, sdkmetric.WithReader(reader))
	}
	if readers != nil {
		provider := sdkmetric.NewMeterProvider(append(readers, sdkmetric.WithResource(service))...)
		config.MeterProvider, flushes = provider, append(flushes, provider.Shutdown)
	}
	a.Install(otel.New(config)).OnPostShutdown(func(ctx context.Context) error {
		flush(ctx, flushes, warn)
		return nil
	})
	return nil
}

// propagator follows OTEL_PROPAGATORS, which the SDK does not read.
func propagator(logger *slog.Logger) propagation.TextMapPropagator {
	var chosen []propagation.TextMapPropagator
	for name := range strings.SplitSeq(cmp.Or(strings.TrimSpace(os.Getenv("OTEL_PROPAGATORS")), "tracecontext,baggage"), ",") {
		switch name = strings.ToLower(strings.TrimSpace(name)); name {
		case "tracecontext":
			chosen = append(chosen, propagation.TraceContext{})
		case "baggage":
			chosen = append(chosen, propagation.Baggage{})
		case "none", "":
		default:
			logger.Warn("OTEL_PROPAGATORS can have tracecontext, baggage or none; another is passed over", "name", name)
		}
	}
	return propagation.NewCompositeTextMapPropagator(chosen...)
}

// flush only warns, since lost telemetry is no reason for a failed exit.
func flush(ctx context.Context, flushes []func(context.Context) error, warn func(error)) {
	ctx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	var all sync.WaitGroup
	for _, one := range flushes {
		all.Go(func() {
			if err := one(ctx); err != nil {
				warn(err)
			}
		})
	}
	all.Wait()
}

// exports reports whether the environment asks for a signal, TRACES or METRICS. The exporters read
// the rest of their settings themselves, but pass over those that they cannot honour.
func exports(signal string) (bool, error) {
	exporterName := "OTEL_" + signal + "_EXPORTER"
	exporter := strings.ToLower(os.Getenv(exporterName))
	endpointName, endpoint := otlpSetting(signal, "ENDPOINT")
	protocolName, protocol := otlpSetting(signal, "PROTOCOL")
	switch {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return false, nil
	case exporter != "" && exporter != "otlp":
		return false, fmt.Errorf("%s is %q, but has to be otlp or none", exporterName, exporter)
	case protocol != "" && protocol != "http/protobuf":
		return false, fmt.Errorf("%s is %q, but has to be http/protobuf", protocolName, protocol)
	case endpoint != "" && !isHTTPURL(endpoint): // it may hold a password, so the error does not repeat it
		return false, fmt.Errorf("%s has to be a URL such as http://localhost:4318", endpointName)
	}
	return true, nil
}

// otlpSetting returns the variable for one signal if it is set, and else the one for all.
func otlpSetting(signal, setting string) (name, value string) {
	if name = "OTEL_EXPORTER_OTLP_" + signal + "_" + setting; os.Getenv(name) == "" {
		name = "OTEL_EXPORTER_OTLP_" + setting
	}
	return name, strings.TrimSpace(os.Getenv(name))
}

func isHTTPURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != ""
}
