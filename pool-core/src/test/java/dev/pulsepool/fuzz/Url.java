package dev.pulsepool.fuzz;

import java.util.List;

/**
 * A JDBC URL out of a grammar, with a password in one of the places where drivers take it.
 *
 * @param hosts how many it names
 */
record Url(String text, int hosts) {
    /** Stands in each stretch of a password, so that no part can show unnoticed. */
    static final String SECRET = "zq7x";

    static final List<String> PIECES = List.of(
            "jdbc:",
            ":",
            "//",
            "/",
            "@",
            "?",
            "&",
            ";",
            ",",
            "=",
            "(",
            ")",
            "{",
            "}",
            "[",
            "]",
            " ",
            "\n",
            "password=");

    static Url of(Round round) {
        int count = 1 + round.below(3);
        StringBuilder hosts = new StringBuilder(host(round));
        for (int i = 1; i < count; i++) {
            hosts.append(',').append(host(round));
        }
        String scheme =
                round.pick("jdbc:", "jdbc:", "jdbc:p6spy:") + round.pick("mysql", "mariadb", "postgresql") + "://";
        String name =
                round.anyCase(round.pick("password", "password2", "sslpassword", "pwd", "accessToken", "clientKey"));
        String query = "/shop?" + round.pick("", "user=me@corp&", "a=1&");
        return switch (round.below(8)) {
            case 0 ->
                new Url(
                        "jdbc:mysql://app:" + password(round, "@:;&,()# ") + "@" + hosts + "/shop"
                                + round.pick("", "?a=1"),
                        count);
            case 1 ->
                new Url(
                        "jdbc:mysql://(host=db," + name + "=" + password(round, "@:#&") + ",port=1)," + hosts + "/shop",
                        count + 1);
            case 2 ->
                new Url(
                        "jdbc:mysql://address=(host=db)(" + name + "=" + password(round, "@:#&,") + ")(port=1)/shop",
                        1);
            case 3 ->
                new Url(
                        "jdbc:sqlserver://db;" + name + "={"
                                + password(round, "@:;=} ").replace("}", "}}") + "};a=1",
                        1);
            case 4 -> new Url("jdbc:oracle:thin:app/" + password(round, "@:#&,") + "@//db:1521/shop", 1);
            case 5 ->
                new Url(
                        round.pick("jdbc:db2://db:1/shop:", "jdbc:teradata://db/", "jdbc:h2:tcp://db/shop;") + name
                                + "=" + password(round, "@:#&"),
                        1);
            default ->
                new Url(
                        scheme + hosts + query + name + "=" + password(round, "@:;,()#/?= ") + round.pick("", "&b=2"),
                        count);
        };
    }

    private static String host(Round round) {
        return round.pick("db", "db.example", "10.0.0.1", "[::1]") + round.pick("", ":1234");
    }

    private static String password(Round round, String signs) {
        StringBuilder password = new StringBuilder(SECRET);
        while (!round.oneIn(3)) {
            password.append(signs.charAt(round.below(signs.length()))).append(SECRET);
        }
        return password.toString();
    }
}
