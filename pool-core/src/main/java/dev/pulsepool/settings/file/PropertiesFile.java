package dev.pulsepool.settings.file;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Secrets;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.regex.Pattern;

/** Parses a .properties file, and notes what {@link Properties#load} would misread without a word. */
final class PropertiesFile {
    private static final Pattern OTHER_FORMAT = Pattern.compile("(?i).*\\.(ya?ml|xml|json|toml)");
    private static final Pattern ESCAPE = Pattern.compile("\\\\(?:u\\p{XDigit}{4}|(.))");
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{(?:[^}$]|\\$(?!\\{))++}");
    private static final Pattern QUOTED = Pattern.compile("([\"'\\u201c\\u2018]).*[\"'\\u201d\\u2019]");
    private static final Pattern COMMENTED = Pattern.compile(".*\\h#(\\h.*)?");
    private static final String BLANK = "[\\h\\f\\u200b]";

    private final Path file;
    private final Map<String, Entry> entries = new LinkedHashMap<>();
    private final Map<String, Integer> firstLines = new HashMap<>();
    private boolean laterDocument;

    private PropertiesFile(Path file) {
        this.file = file;
    }

    static List<Entry> read(Path file) {
        List<String> lines = TextFile.lines(file);
        String first = lines.stream()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .findFirst()
                .orElse("");
        if (OTHER_FORMAT.matcher(file.toString()).matches() || first.startsWith("<") || first.startsWith("{")) {
            throw new PoolConfigurationException(
                    file + " is not in the .properties format; write one key=value a line");
        }
        return new PropertiesFile(file).parse(lines);
    }

    private List<Entry> parse(List<String> lines) {
        int next = 0;
        while (next < lines.size()) {
            int number = next + 1;
            String line = unindented(lines.get(next++));
            laterDocument |= !entries.isEmpty() && line.matches("[#!]---\\s*");
            if (line.isEmpty() || line.startsWith("#") || line.startsWith("!")) {
                continue;
            }
            StringBuilder joined = new StringBuilder(line);
            while (escapesWhatFollows(line, line.length()) && next < lines.size()) {
                joined.setLength(joined.length() - 1);
                line = unindented(lines.get(next++));
                joined.append(line);
            }
            add(number, joined.toString());
        }
        return List.copyOf(entries.values());
    }

    private static String unindented(String line) {
        return line.replaceFirst("^" + BLANK + "+", "");
    }

    private static boolean escapesWhatFollows(String text, int end) {
        int start = end;
        while (start > 0 && text.charAt(start - 1) == '\\') {
            start--;
        }
        return (end - start) % 2 == 1;
    }

    private void add(int number, String whole) {
        int end = whole.length();
        while (end > 0 && whole.substring(end - 1, end).matches(BLANK)) {
            end--;
        }
        String line = whole.substring(0, end);
        String key = unescape(line.split("(?<!\\\\)(?:[=:]|" + BLANK + ")", 2)[0], true);
        String where = file + " line " + number + ": " + Echo.key(key);
        Entry earlier = entries.get(key);
        List<String> errors = earlier == null ? new ArrayList<>() : earlier.errors();
        List<String> doubts = new ArrayList<>();
        String value = unescape(line.replaceFirst("^([^=:\\h]*)\\h*([=:])\\h*", "$1$2"), false);
        if (escapesWhatFollows(line, end) || hasStrayBackslash(line)) {
            errors.add(
                    where
                            + " has a backslash that would be dropped; write \\\\ for one, and nothing after one that continues a line");
        }
        if (PLACEHOLDER.matcher(line).find()) {
            errors.add(
                    where
                            + " has a ${...} placeholder, which the pool does not fill in; give the value, or write \\u0024 for a plain $");
        }
        if (line.indexOf(TextFile.UNDECODABLE) >= 0) {
            errors.add(where + " is neither UTF-8 nor Latin-1 throughout; type it again and save the file as UTF-8");
        }
        if (laterDocument) {
            errors.add(where + " stands after #---, but the pool knows no profiles; give it a file of one document");
        }
        if (end < whole.length() && Secrets.looksSecret(key) && !value.isEmpty()) {
            doubts.add(
                    where
                            + " ends in white space, which was left out; remove it, or write \\u0020 for a space that belongs to it.");
        }
        if (QUOTED.matcher(value).matches() || COMMENTED.matcher(value).matches()) {
            doubts.add(
                    where
                            + " has quotes around it or a # comment after it, which count as part of the value; remove them unless they are.");
        }
        if (earlier != null && !earlier.value().equals(value)) {
            errors.add(where + " has another value on line " + firstLines.get(key) + "; keep one of them");
        }
        firstLines.putIfAbsent(key, number);
        entries.put(key, new Entry(key, value, errors, doubts));
    }

    private static boolean hasStrayBackslash(String line) {
        return ESCAPE.matcher(line)
                .results()
                .anyMatch(escape -> escape.group(1) != null && !"tnrf\\ =:#!".contains(escape.group(1)));
    }

    /** The key or the value of one logical line, as the JDK reads it. */
    private static String unescape(String line, boolean key) {
        Properties one = new Properties();
        try {
            one.load(new StringReader(line));
        } catch (IOException | IllegalArgumentException malformedEscape) {
            // Reported as a stray backslash, if the pool uses this key.
            return line;
        }
        return (key ? one.keySet() : one.values())
                .stream().findFirst().orElse("").toString();
    }
}
