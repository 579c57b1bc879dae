package dev.pulsepool.settings;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Keeps credentials out of messages, logs and endpoints. Where a URL is ambiguous it hides too much, not too little. */
public final class Secrets {
    /** Stands in for a secret of any length. */
    public static final String MASK = "****";

    private static final Pattern SECRET_NAME =
            Pattern.compile("(?i)passw|passphrase|pwd|secret|token|credential|(?:pass|key)$");
    private static final Pattern SECRET_SQL = Pattern.compile("(?i)passw|passphrase|secret|token|identified|key\\b");
    private static final Pattern PARAMETER = Pattern.compile("([?&;(,:/])\\s*+([\\w.%-]++)\\s*+=");
    private static final Pattern END_IN_QUERY = Pattern.compile("&[\\w.%-]++=");
    private static final Pattern END_IN_LIST = Pattern.compile(";\\s*+[\\w. -]++=");
    private static final Pattern END_IN_HOST = Pattern.compile(",\\s*+[\\w.-]++\\s*+=|\\)(?=[(,/?\\]]|$)");
    private static final Pattern FIRST_PARAMETER = Pattern.compile("[?;][\\w.%-]++=");
    private static final Pattern USER_AND_NO_PORT = Pattern.compile("[^/:?;\\[(]*+:(?!\\d++(?:[/,?;]|$))");
    private static final Pattern ORACLE_LOGIN = Pattern.compile("(?is)^(jdbc:(?:\\w++:)++[^/@:]++/).*@");

    private static final Pattern INIT_SQL_NAME = Pattern.compile("(?i)init[-_.]?sql|init[-_.]?connection[-_.]?sql");
    private static final Pattern FIRST_WORD = Pattern.compile("\\s*+([A-Za-z]{1,12})\\s++\\S");
    private static final Pattern QUOTED_REST = Pattern.compile("(?s)near ['\"].*");
    private static final Pattern STRING = Pattern.compile("'([^']*+)'");

    private Secrets() {}

    /** Whether a key of this pool, another pool or a driver holds SQL for new connections. */
    public static boolean isInitSql(String key) {
        return INIT_SQL_NAME.matcher(key).find();
    }

    /** A statement's first word alone: no pattern can tell which of its values is a secret. */
    public static String abridgeSql(String sql) {
        Matcher word = FIRST_WORD.matcher(sql);
        return word.lookingAt() ? word.group(1) + " " + MASK : MASK;
    }

    /** An error message without the statement, the part of it that a syntax error quotes, and its strings. */
    public static String withoutValuesOf(String sql, String message) {
        String safe = message.replace(sql.strip(), abridgeSql(sql));
        if (safe.equals(message)) {
            safe = QUOTED_REST.matcher(safe).replaceFirst("near " + MASK);
        }
        for (Matcher string = STRING.matcher(sql); string.find(); ) {
            safe = string.group(1).length() > 2 ? safe.replace(string.group(1), MASK) : safe;
        }
        return safe;
    }

    /** A value that is masked already, with init-sql cut down as well. */
    public static String abridge(String key, String value) {
        return isInitSql(key) && !value.isBlank() ? abridgeSql(value) : value;
    }

    /** Whether a property or variable of this name is likely to hold a credential. */
    public static boolean looksSecret(String name) {
        return SECRET_NAME.matcher(name).find();
    }

    /** Whether a statement is likely to hold a credential. */
    public static boolean looksSecretSql(String sql) {
        return SECRET_SQL.matcher(sql).find();
    }

    /** Hides the password in {@code user:password@}, and password-like parameters of the query or of a host. */
    public static String maskUrl(String url) {
        return maskLogin(maskParameters(url));
    }

    /** A value as it may be shown under this key. */
    static String mask(Key key, String value) {
        ReplicaKey replica = ReplicaKey.of(key);
        if (replica != null) {
            Key inner = replica.inner();
            if (inner != null) {
                return mask(inner, value);
            }
            return replica.isWeight() ? maskUrl(value) : MASK;
        }
        String part = key.part();
        boolean hidden = key.setting().secret()
                || (key.setting().type() == SettingType.MAP && (part == null || looksSecret(part)))
                || (key.setting() == Setting.INIT_SQL
                        && SECRET_SQL.matcher(value).find());
        return hidden ? MASK : maskUrl(value);
    }

    private static String maskParameters(String url) {
        StringBuilder masked = new StringBuilder();
        Matcher parameter = PARAMETER.matcher(url);
        int copied = 0;
        int from = 0;
        while (parameter.find(from)) {
            from = parameter.end();
            if (looksSecret(parameter.group(2)) || isInitSql(parameter.group(2))) {
                masked.append(url, copied, from).append(MASK);
                copied = endOfValue(url, url.charAt(parameter.start()), from);
                from = copied;
            }
        }
        return masked.append(url, copied, url.length()).toString();
    }

    /** A value runs to the next parameter, so that a separator inside a password does not expose the rest. */
    private static int endOfValue(String url, char introducer, int start) {
        Pattern end = switch (introducer) {
            case '?', '&' -> END_IN_QUERY;
            case '(', ',', '/' -> END_IN_HOST;
            default -> END_IN_LIST;
        };
        Matcher next = end.matcher(url);
        int from = url.startsWith("{", start) ? endOfBraces(url, start) : start;
        return next.find(from) ? next.start() : url.length();
    }

    /** A brace that is doubled belongs to the value. */
    private static int endOfBraces(String url, int open) {
        int close = url.indexOf('}', open);
        while (close >= 0 && url.startsWith("}}", close)) {
            close = url.indexOf('}', close + 2);
        }
        return close < 0 ? url.length() : close;
    }

    private static String maskLogin(String url) {
        Matcher oracle = ORACLE_LOGIN.matcher(url);
        if (oracle.find()) {
            return oracle.group(1) + MASK + url.substring(oracle.end() - 1);
        }
        int slashes = url.indexOf("//");
        if (slashes < 0) {
            return url;
        }
        int hosts = slashes + 2;
        Matcher parameters = FIRST_PARAMETER.matcher(url);
        // An @ among the parameters is usually part of a user name, unless what precedes cannot be host:port.
        int at = url.lastIndexOf('@', parameters.find(hosts) ? parameters.start() : url.length());
        if (at < hosts
                && USER_AND_NO_PORT.matcher(url).region(hosts, url.length()).lookingAt()) {
            at = url.lastIndexOf('@');
        }
        int colon = url.indexOf(':', hosts);
        return colon >= 0 && colon < at ? url.substring(0, colon + 1) + MASK + url.substring(at) : url;
    }
}
