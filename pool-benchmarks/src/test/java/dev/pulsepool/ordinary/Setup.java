package dev.pulsepool.ordinary;

import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * How both pools are configured.
 *
 * @param url turns the plain URL, which names one host and the database, into the one to use
 * @param initSql null for none
 * @param settings for this pool alone, as HikariCP has nothing like them
 */
record Setup(int size, UnaryOperator<String> url, String initSql, boolean autoCommit, Map<String, Object> settings) {

    /** One connection, so that each borrower meets whatever the last one left. */
    static final Setup PLAIN = new Setup(1, UnaryOperator.identity(), null, true, Map.of());

    Setup withSize(int connections) {
        return new Setup(connections, url, initSql, autoCommit, settings);
    }

    Setup withInitSql(String sql) {
        return new Setup(size, url, sql, autoCommit, settings);
    }

    Setup withoutAutoCommit() {
        return new Setup(size, url, initSql, false, settings);
    }

    Setup with(String key, Object value) {
        Map<String, Object> more = new HashMap<>(settings);
        more.put(key, value);
        return new Setup(size, url, initSql, autoCommit, Map.copyOf(more));
    }

    Setup withUrlOptions(String options) {
        return withUrl(plain -> plain + "&" + options);
    }

    Setup withoutDatabase() {
        return withUrl(plain -> plain.replaceFirst("/\\w+\\?", "/?"));
    }

    /** Both hosts are the same relay, so that it counts whichever the driver picks. */
    Setup withTwoHosts() {
        return withUrl(plain -> plain.replaceFirst("//([^/]+):(\\d+)/", "//$1:$2,localhost:$2/"));
    }

    /** Two hosts in one of the MySQL drivers' modes, such as {@code loadbalance}. */
    Setup withTwoHosts(String mode) {
        return withTwoHosts().withUrl(plain -> plain.replaceFirst("://", ":" + mode + "://"));
    }

    private Setup withUrl(UnaryOperator<String> change) {
        return new Setup(size, plain -> change.apply(url.apply(plain)), initSql, autoCommit, settings);
    }
}
