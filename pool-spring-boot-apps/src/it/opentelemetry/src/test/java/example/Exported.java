package example;

import com.jayway.jsonpath.JsonPath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The spans and the pools' metrics in the agent's log, where each export is a line of OTLP's JSON. */
final class Exported {

    record Span(String scope, String id, String parentId, String name, long start, Map<String, String> attributes) {

        /** An attribute that the semantic conventions have renamed; empty if the span has neither name. */
        String attribute(String current, String former) {
            return attributes.getOrDefault(current, attributes.getOrDefault(former, ""));
        }
    }

    private final List<Span> spans = new ArrayList<>();
    private final Map<String, Map<String, Long>> metricsByPool = new HashMap<>();

    Exported(List<String> log) {
        for (String line : log) {
            if (line.contains("OtlpJsonLoggingSpanExporter - ")) {
                for (Map<String, Object> group : all(json(line), "$.scopeSpans[*]")) {
                    String scope = JsonPath.read(group, "$.scope.name");
                    all(group, "$.spans[*]").forEach(span -> addSpan(scope, span));
                }
            } else if (line.contains("OtlpJsonLoggingMetricExporter - ")) {
                all(json(line), "$.scopeMetrics[*].metrics[*]").forEach(this::addMetric);
            }
        }
        spans.sort(Comparator.comparingLong(Span::start));
    }

    List<Span> spans() {
        return spans;
    }

    String nameOfParent(Span child) {
        return spans.stream()
                .filter(span -> span.id().equals(child.parentId()))
                .map(Span::name)
                .findAny()
                .orElse(child.parentId().isEmpty() ? "none" : "unknown");
    }

    /** A pool's values, and its histograms' counts, by name, state and unit. */
    Map<String, Long> metrics(String pool) {
        return metricsByPool.getOrDefault(pool, Map.of());
    }

    private void addSpan(String scope, Map<String, Object> span) {
        spans.add(new Span(
                scope,
                span.get("spanId").toString(),
                span.getOrDefault("parentSpanId", "").toString(),
                span.get("name").toString(),
                Long.parseLong(span.get("startTimeUnixNano").toString()),
                attributes(span)));
    }

    private void addMetric(Map<String, Object> metric) {
        for (Map<String, Object> point : all(metric, "$..dataPoints[*]")) {
            Map<String, String> attributes = attributes(point);
            String name = metric.get("name").toString();
            boolean current = name.startsWith("db.client.connection.");
            String pool = attributes.get(current ? "db.client.connection.pool.name" : "pool.name");
            String state = attributes.get(current ? "db.client.connection.state" : "state");
            if (pool != null && name.startsWith("db.client.connection")) {
                Object value = point.getOrDefault("asInt", point.get("count"));
                metricsByPool
                        .computeIfAbsent(pool, any -> new TreeMap<>())
                        .put(
                                name + (state == null ? " " : " " + state + " ") + metric.get("unit"),
                                Long.valueOf(value.toString()));
            }
        }
    }

    private static Map<String, String> attributes(Map<String, Object> owner) {
        Map<String, String> attributes = new TreeMap<>();
        if (owner.containsKey("attributes")) {
            for (Map<String, Object> attribute : all(owner, "$.attributes[*]")) {
                ((Map<?, ?>) attribute.get("value"))
                        .values()
                        .forEach(value -> attributes.put(attribute.get("key").toString(), value.toString()));
            }
        }
        return attributes;
    }

    private static Object json(String line) {
        return JsonPath.parse(line.substring(line.indexOf('{'))).json();
    }

    private static List<Map<String, Object>> all(Object json, String path) {
        return JsonPath.read(json, path);
    }
}
