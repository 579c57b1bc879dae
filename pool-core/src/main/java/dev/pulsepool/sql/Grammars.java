package dev.pulsepool.sql;

import dev.pulsepool.PoolConfigurationException;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;

/** Finds the relocated {@link Grammar} of pool-sql-parser, or else the one on the application's own JSqlParser. */
final class Grammars {

    private static final String RELOCATED = "dev.pulsepool.parser.Grammar";

    private Grammars() {}

    static BiFunction<String, BooleanSupplier, Optional<List<String>>> load() {
        try {
            BiFunction<String, BooleanSupplier, Optional<List<String>>> grammar = find();
            // Shows a version that does not fit, and loads classes that would count against the first statement's time.
            var unused = grammar.apply("SELECT a FROM t WHERE b = 1", () -> false);
            return grammar;
        } catch (ReflectiveOperationException | LinkageError e) {
            throw new PoolConfigurationException(
                    "sql.guard.enabled is true, but the guard's parser is missing. Add the dependency"
                            + " dev.pulsepool:pool-sql-parser (or com.github.jsqlparser:jsqlparser 5.4 or later), or"
                            + " switch the guard off.",
                    e);
        }
    }

    @SuppressWarnings("unchecked") // The copy implements what Grammar does.
    private static BiFunction<String, BooleanSupplier, Optional<List<String>>> find()
            throws ReflectiveOperationException {
        try {
            return (BiFunction<String, BooleanSupplier, Optional<List<String>>>) Class.forName(RELOCATED)
                    .asSubclass(BiFunction.class)
                    .getConstructor()
                    .newInstance();
        } catch (ClassNotFoundException e) {
            return new Grammar();
        }
    }
}
