package dev.pulsepool.generator;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Writes the classes that forward JDBC calls to the driver. The handles extend them and override what needs logic. */
public final class DelegationGenerator {
    private static final Set<String> HAND_WRITTEN = Set.of("unwrap", "isWrapperFor", "close", "isClosed");

    /** All overloads of each of these come to one method of the handle, with their first arguments. */
    private static final Map<String, String> CREATIONS =
            Map.of("createStatement", "plain(", "prepareStatement", "prepared(a0, ", "prepareCall", "callable(a0, ");

    /** A result set sends these to the server, so the session must be up to date first. */
    private static final Set<String> ROW_WORK =
            Set.of("updateRow", "insertRow", "deleteRow", "refreshRow", "moveToInsertRow");

    /** These leave something on a statement that a driver's cache would pass on. */
    private static final Set<String> TUNING = Set.of(
            "setMaxRows",
            "setLargeMaxRows",
            "setMaxFieldSize",
            "setFetchSize",
            "setFetchDirection",
            "setQueryTimeout",
            "addBatch");

    /** Drivers know these without asking the server. */
    private static final Pattern IDENTITY =
            Pattern.compile("getDatabaseProduct.*|getDriver.*|get(Database|JDBC)M..orVersion|getURL");

    /** The drivers that the pool knows answer these without asking the server. Another may not. */
    private static final Pattern CONSTANT =
            Pattern.compile("supports(?!MixedCase).*|null.*|all.*|uses.*|dataDefinition.*"
                    + "|.*Are(Visible|Detected)|get.*(Term|Separator|Functions|QuoteString|Escape|Characters)|isCatalogAtStart"
                    + "|locatorsUpdateCopy|generatedKeyAlwaysReturned|getSQLStateType|getResultSetHoldability");

    /** Driver objects through which a borrower can go on using the connection. */
    private static final Set<String> EXPOSED = Set.of("Blob", "Clob", "NClob", "Array", "SQLXML", "Ref", "Struct");

    private static final String FAILED = """
            /** Sees every failure, and gives the exception to throw. */
            abstract SQLException failed(SQLException e);
            """;
    private static final String WRAP = """
            /** Gives the borrower's handle for a result set of the driver. */
            abstract @Nullable ResultSet wrap(@Nullable ResultSet result) throws SQLException;
            """;
    private static final String EXPOSE = """
            /** Sees each result that may be a driver object tied to the connection. */
            abstract <T> @Nullable T exposed(@Nullable T value) throws SQLException;
            """;

    private static final String OVERLOADS = """
            abstract Statement plain(Loan.Call<Statement> creation) throws SQLException;

            abstract PreparedStatement prepared(String sql, Loan.Call<PreparedStatement> creation) throws SQLException;

            abstract CallableStatement callable(String sql, Loan.Call<CallableStatement> creation) throws SQLException;

            abstract void changeClientInfo(Loan.Change change) throws SQLException;
            """;
    private static final String SET_CLIENT_INFO = """
            %s throws SQLClientInfoException {
                try {
                    changeClientInfo(connection -> connection.setClientInfo(%s));
                } catch (SQLClientInfoException e) {
                    throw e;
                } catch (SQLException e) {
                    throw new SQLClientInfoException(e.getMessage(), e.getSQLState(), e.getErrorCode(), Map.of(), e);
                }
            }""";

    private static final String RUN = """
            abstract <T> T runText(String text, StatementHandle.Execution<S, T> execution) throws SQLException;

            abstract <T> T runBatch(StatementHandle.Execution<S, T> execution) throws SQLException;
            """;
    private static final String TUNED = """
            /** The driver's object, for a call that changes its limits or its batch. */
            abstract S tuned() throws SQLException;
            """;
    private static final String ASK = """
            /** A question whose answer is a plain value. */
            interface Question<T> {
                T of(DatabaseMetaData metaData) throws SQLException;
            }

            abstract <T> T ask(boolean constant, Question<T> question) throws SQLException;
            """;

    /**
     * One class to write.
     *
     * @param declaration what stands between the class name and {@code implements}
     * @param target the method that gives the driver's object
     * @param members source of the constructor and the abstract methods
     */
    private record Forwarder(String jdbcType, String declaration, String target, List<String> members) {
        String className() {
            return "Forwarding" + jdbcType;
        }

        String implemented() {
            return jdbcType.equals("Connection") ? "Handle" : jdbcType;
        }

        boolean hasParameters() {
            return jdbcType.equals("PreparedStatement") || jdbcType.equals("CallableStatement");
        }
    }

    private static final List<Forwarder> FORWARDERS = List.of(
            new Forwarder("Connection", "", "work", List.of(work("Connection"), FAILED, EXPOSE, OVERLOADS)),
            new Forwarder(
                    "Statement", "<S extends Statement>", "open", List.of(open("S"), RUN, TUNED, FAILED, WRAP, EXPOSE)),
            new Forwarder(
                    "PreparedStatement",
                    "<S extends PreparedStatement> extends StatementHandle<S>",
                    "open",
                    List.of(constructor("PreparedStatement", "S"))),
            new Forwarder(
                    "CallableStatement",
                    " extends PreparedStatementHandle<CallableStatement>",
                    "open",
                    List.of(constructor("CallableStatement", "CallableStatement"))),
            new Forwarder("ResultSet", "", "open", List.of(open("ResultSet"), work("ResultSet"), FAILED, EXPOSE)),
            new Forwarder(
                    "DatabaseMetaData",
                    "",
                    "work",
                    List.of(work("DatabaseMetaData"), raw("DatabaseMetaData"), ASK, FAILED, WRAP)));

    private DelegationGenerator() {}

    /** Takes the root directory of the generated sources. */
    public static void main(String[] args) throws IOException {
        for (Forwarder forwarder : FORWARDERS) {
            source(forwarder).writeUnder(Path.of(args[0]));
        }
    }

    private static SourceFile source(Forwarder forwarder) {
        SourceFile file = new SourceFile(DelegationGenerator.class, "dev.pulsepool.jdbc", forwarder.className());
        // java.sql.Date is named because java.util has a Date too. JDBC states no nullness, so neither do these
        // classes.
        file.add(0, """
                import dev.pulsepool.dialect.scan.Effects;
                import java.sql.*;
                import java.sql.Date;
                import java.util.*;
                import org.jspecify.annotations.NullUnmarked;
                import org.jspecify.annotations.Nullable;

                /** Forwards the methods of {@link %3$s} to the driver. */
                @NullUnmarked
                abstract class %1$s%2$s implements %4$s {
                """.formatted(
                        forwarder.className(), forwarder.declaration, forwarder.jdbcType, forwarder.implemented()));
        forwarder.members.forEach(member -> file.add(1, member));
        for (JdbcMethod method : JdbcMethod.declaredBy(forwarder.jdbcType)) {
            if (!HAND_WRITTEN.contains(method.name())) {
                file.add(1, forward(forwarder, method));
            }
        }
        file.add(0, "}");
        return file;
    }

    private static String forward(Forwarder forwarder, JdbcMethod method) {
        String head = "@Override\n" + (method.deprecated() ? "@Deprecated\n@SuppressWarnings(\"deprecation\")\n" : "")
                + "public %s%s %s(%s)"
                        .formatted(method.typeParameters(), method.result(), method.name(), method.parameters());
        if (method.name().equals("setClientInfo")) {
            return SET_CLIENT_INFO.formatted(head, method.arguments());
        }
        if (CREATIONS.containsKey(method.name())) {
            return "%s throws SQLException {\n    return %sconnection -> connection.%s(%s));\n}"
                    .formatted(head, CREATIONS.get(method.name()), method.name(), method.arguments());
        }
        if (method.name().startsWith("execute")) {
            return head + " throws SQLException {\n    return " + execution(method) + ";\n}";
        }
        if (!method.throwsSqlException()) {
            return head + " {\n    " + call("raw", method) + "\n}";
        }
        if (forwarder.jdbcType.equals("DatabaseMetaData") && !method.result().equals("ResultSet")) {
            String body = IDENTITY.matcher(method.name()).matches()
                    ? call("raw", method)
                    : "return ask(%s, metaData -> metaData.%s(%s));"
                            .formatted(CONSTANT.matcher(method.name()).matches(), method.name(), method.arguments());
            return head + " throws SQLException {\n    " + body + "\n}";
        }
        boolean tunes = forwarder.jdbcType.endsWith("Statement") && TUNING.contains(method.name());
        String target = tunes ? "tuned" : ROW_WORK.contains(method.name()) ? "work" : forwarder.target;
        return """
                %s throws SQLException {
                    try {
                        %s
                    } catch (SQLException e) {
                        throw failed(e);
                    }
                %s}""".formatted(
                        head, call(target, method), recording(forwarder, method).indent(4));
    }

    private static String execution(JdbcMethod method) {
        String runner = method.name().endsWith("Batch")
                ? "runBatch("
                : method.parameterTypes().isEmpty() ? "run(" : "runText(a0, ";
        String run = "%sstatement -> statement.%s(%s))".formatted(runner, method.name(), method.arguments());
        return method.result().equals("ResultSet") ? "wrap(" + run + ")" : run;
    }

    private static String call(String target, JdbcMethod method) {
        String call = "%s().%s(%s)".formatted(target, method.name(), method.arguments());
        if (method.result().equals("void")) {
            return call + ";";
        }
        if (method.result().equals("ResultSet")) {
            return "return wrap(" + call + ");";
        }
        boolean exposes = EXPOSED.contains(method.result()) || method.name().equals("getObject");
        return "return " + (exposes ? "exposed(" + call + ")" : call) + ";";
    }

    /** The guard keeps primitives from being boxed while nobody records parameters. */
    private static String recording(Forwarder forwarder, JdbcMethod method) {
        if (!forwarder.hasParameters() || !method.name().startsWith("set")) {
            return "";
        }
        return "if (recordsParameters()) {\n    bound(a0, %s);\n}"
                .formatted(method.name().equals("setNull") ? "null" : "a1");
    }

    private static String work(String type) {
        return "/** The driver's object, ready for a call that may reach the server. */\nabstract " + type
                + " work() throws SQLException;";
    }

    private static String open(String type) {
        return "/** The driver's object, provided that this handle is open. */\nabstract " + type
                + " open() throws SQLException;";
    }

    private static String raw(String type) {
        return "/** The driver's object, for the methods that cannot throw. */\nabstract " + type + " raw();";
    }

    private static String constructor(String jdbcType, String delegateType) {
        return """
                Forwarding%s(ConnectionHandle connection, %s delegate, @Nullable String sql, Effects effects) {
                    super(connection, delegate, sql, effects);
                }""".formatted(jdbcType, delegateType);
    }
}
