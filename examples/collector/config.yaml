receivers:
  otlp:
    protocols:
      http:
        # Takes JSON and protobuf, plain and gzipped.
        endpoint: 127.0.0.1:4318
        cors:
          # The origins of your pages.
          allowed_origins: ['http://localhost:*', 'http://127.0.0.1:*']
          # Name here each header that you give the channel, too. Content-Encoding is for enableGzip.
          allowed_headers: [Content-Type, Content-Encoding]
          # Spares most requests their preflight, which counts most as a page is left.
          max_age: 7200

exporters:
  # One line of OTLP/JSON for each request. Put the exporter of your back end in its place.
  file:
    path: telemetry.jsonl
    append: true
    flush_interval: 100ms

service:
  pipelines:
    traces: { receivers: [otlp], exporters: [file] }
    logs: { receivers: [otlp], exporters: [file] }
    metrics: { receivers: [otlp], exporters: [file] }
  telemetry:
    # The Collector would otherwise serve its own metrics on port 8888.
    metrics: { level: none }
