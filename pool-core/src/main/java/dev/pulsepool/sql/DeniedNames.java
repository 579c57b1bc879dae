package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;

/** The denied tables and schemas, compared without regard to letter case or quotes. */
final class DeniedNames {

    private static final List<String> BEFORE_TABLE = List.of("from", "join", "into", "update", "table");
    private static final List<String> BEFORE_SCHEMA = List.of("database", "schema", "exists");
    private static final List<String> CHOOSING_SCHEMAS = List.of("use", "show", "set");

    private final Set<String> tables;
    private final Set<String> schemas;

    DeniedNames(List<String> tables, List<String> schemas) {
        this.tables = lowerCase(tables);
        this.schemas = lowerCase(schemas);
    }

    static Set<String> lowerCase(List<String> names) {
        return names.stream().map(name -> name.toLowerCase(Locale.ROOT)).collect(Collectors.toUnmodifiableSet());
    }

    boolean isTable(String name) {
        return tables.contains(name.toLowerCase(Locale.ROOT));
    }

    /**
     * Every mention of a denied table counts, unless the parser shows that it is a column.
     *
     * @param columns how many columns the parser finds that are named like a denied table
     */
    boolean occurIn(Tokens tokens, IntSupplier columns) {
        if (tables.isEmpty() && schemas.isEmpty()) {
            return false;
        }
        int mentions = 0;
        boolean choosesSchema = false;
        for (int i = 0; i < tokens.size(); i++) {
            if (i == 0 || tokens.is(i - 1, ';')) {
                choosesSchema = tokens.isAny(i, CHOOSING_SCHEMAS);
            }
            String name = choosesSchema && tokens.kind(i) == Token.STRING
                    ? tokens.content(i).toLowerCase(Locale.ROOT)
                    : tokens.name(i);
            boolean qualifies = tokens.is(i + 1, '.');
            if (schemas.contains(name) && (qualifies || choosesSchema || tokens.isAny(i - 1, BEFORE_SCHEMA))) {
                return true;
            }
            if (qualifies && tables.contains(name + "." + tokens.name(i + 2))) {
                return true;
            }
            if (tokens.isName(i) && tables.contains(name)) {
                if (tokens.isAny(i - 1, BEFORE_TABLE)) {
                    return true;
                }
                mentions++;
            }
        }
        return mentions > 0 && mentions > columns.getAsInt();
    }
}
