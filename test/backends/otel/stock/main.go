// Command stock is a service traced by the official otelhttp. Its arguments are the address to listen on and
// the URL to post its spans to.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: stock ADDRESS TRACES_URL")
	}
	exporter, err := otlptracehttp.New(context.Background(), otlptracehttp.WithEndpointURL(os.Args[2]))
	if err != nil {
		log.Fatal(err)
	}
	provider := trace.NewTracerProvider(
		trace.WithSyncer(exporter),
		trace.WithResource(resource.NewSchemaless(attribute.String("service.name", "stock"))),
	)

	routes := http.NewServeMux()
	routes.HandleFunc("GET /stock/{id}", func(response http.ResponseWriter, request *http.Request) {
		_, span := provider.Tracer("stock").Start(request.Context(), "count shelves")
		defer span.End()
		fmt.Fprint(response, `{"left":3}`)
	})
	log.Fatal(http.ListenAndServe(os.Args[1], otelhttp.NewHandler(routes, "stock",
		otelhttp.WithTracerProvider(provider),
		otelhttp.WithPropagators(propagation.TraceContext{}),
	)))
}
