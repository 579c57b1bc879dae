package dev.pulsepool.benchmarks.report;

import java.util.Locale;
import java.util.Map;

/** An SVG chart of horizontal bars in groups. Each group has its own scale, and its own background for dark pages. */
public final class BarChart {
    private static final int WIDTH = 720;
    private static final int LABEL_WIDTH = 200;
    private static final int LONGEST_BAR = 440;
    private static final int LINE = 20;

    private final String title;
    private final String highlighted;
    private final StringBuilder body = new StringBuilder();
    private int baseline = 28;

    /** Bars whose label starts with {@code highlighted} stand out. */
    public BarChart(String title, String highlighted) {
        this.title = title;
        this.highlighted = highlighted;
        text(16, "font-size=\"16\" font-weight=\"bold\"", title);
    }

    public void group(String heading, Map<String, Double> bars) {
        baseline += LINE + 14;
        text(16, "font-weight=\"bold\"", heading);
        double longest =
                bars.values().stream().mapToDouble(Double::doubleValue).max().orElse(1);
        bars.forEach((label, value) -> {
            baseline += LINE;
            int length = Math.max(1, (int) Math.round(LONGEST_BAR * value / longest));
            text(LABEL_WIDTH - 8, "text-anchor=\"end\"", label);
            body.append(String.format(
                    Locale.ROOT,
                    "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"14\" fill=\"%s\"/>\n",
                    LABEL_WIDTH,
                    baseline - 12,
                    length,
                    label.startsWith(highlighted) ? "#0b62d6" : "#9aa4b1"));
            text(LABEL_WIDTH + length + 6, "text-anchor=\"start\"", Figures.fixed(value, 2));
        });
    }

    public String toSvg() {
        return String.format(Locale.ROOT, """
                <svg xmlns="http://www.w3.org/2000/svg" width="%1$d" height="%2$d" viewBox="0 0 %1$d %2$d" role="img" \
                font-family="sans-serif" font-size="13" fill="#1f2328">
                <title>%3$s</title>
                <rect width="100%%" height="100%%" fill="#fff"/>
                %4$s</svg>
                """, WIDTH, baseline + LINE, escape(title), body);
    }

    private void text(int x, String attributes, String content) {
        body.append(String.format(
                Locale.ROOT, "<text x=\"%d\" y=\"%d\" %s>%s</text>\n", x, baseline, attributes, escape(content)));
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;").replace("<", "&lt;");
    }
}
