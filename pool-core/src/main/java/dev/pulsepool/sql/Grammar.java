package dev.pulsepool.sql;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.Node;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.parser.StringProvider;
import net.sf.jsqlparser.parser.feature.Feature;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.UnsupportedStatement;

/**
 * The only class that names JSqlParser. The artifact pool-sql-parser holds a relocated copy of both, so this must use
 * nothing else but the JDK.
 */
public final class Grammar implements BiFunction<String, BooleanSupplier, Optional<List<String>>> {

    /** The name of each column in the SQL; absent if it does not parse before the time is up. */
    @Override
    public Optional<List<String>> apply(String sql, BooleanSupplier timeIsUp) {
        try {
            TimedParser parser = new TimedParser(sql, timeIsUp);
            boolean understood = parser.Statements().stream().noneMatch(UnsupportedStatement.class::isInstance);
            return understood && !parser.interrupted ? Optional.of(columns(parser.getASTRoot())) : Optional.empty();
        } catch (ParseException | RuntimeException | StackOverflowError e) {
            return Optional.empty();
        }
    }

    private static List<String> columns(Node root) {
        Set<Column> found = Collections.newSetFromMap(new IdentityHashMap<>());
        Deque<Node> pending = new ArrayDeque<>(List.of(root));
        while (!pending.isEmpty()) {
            Node node = pending.pop();
            if (node.jjtGetValue() instanceof Column column) {
                found.add(column);
            }
            for (int i = 0; i < node.jjtGetNumChildren(); i++) {
                pending.push(node.jjtGetChild(i));
            }
        }
        return found.stream().map(Column::getUnquotedColumnName).toList();
    }

    /** The library's own timeout needs a thread. This looks at the clock whenever the grammar asks for a feature. */
    private static final class TimedParser extends CCJSqlParser {
        private final BooleanSupplier timeIsUp;

        TimedParser(String sql, BooleanSupplier timeIsUp) {
            super(new StringProvider(sql));
            this.timeIsUp = timeIsUp;
        }

        @Override
        public boolean getAsBoolean(Feature feature) {
            if (timeIsUp.getAsBoolean()) {
                interrupted = true;
                throw new CancellationException();
            }
            return super.getAsBoolean(feature);
        }
    }
}
