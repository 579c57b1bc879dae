package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.Syntax;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Remembers a result for SQL that repeats. It holds the text weakly, since literals in it must not be kept. */
final class TextCache<V> {

    private static final int SLOTS = 4096;

    private static final class Entry<V> extends WeakReference<String> {
        final Syntax syntax;
        final V value;

        Entry(String sql, Syntax syntax, V value) {
            super(sql);
            this.syntax = syntax;
            this.value = value;
        }
    }

    // A text has two neighbouring slots. Writers may overwrite each other: a lost result is only worked out again.
    private final AtomicReferenceArray<@Nullable Entry<V>> slots = new AtomicReferenceArray<>(SLOTS);

    @Nullable
    V get(String sql, Syntax syntax) {
        int slot = slotOf(sql);
        V found = valueAt(slot, sql, syntax);
        return found != null ? found : valueAt(slot ^ 1, sql, syntax);
    }

    private @Nullable V valueAt(int slot, String sql, Syntax syntax) {
        Entry<V> entry = slots.get(slot);
        return entry != null && sql.equals(entry.get()) && entry.syntax.equals(syntax) ? entry.value : null;
    }

    void put(String sql, Syntax syntax, V value) {
        int slot = slotOf(sql);
        Entry<V> former = slots.getAndSet(slot, new Entry<>(sql, syntax, value));
        if (former != null && !former.refersTo(null)) {
            slots.set(slot ^ 1, former);
        }
    }

    void removeIf(Predicate<V> unwanted) {
        for (int slot = 0; slot < SLOTS; slot++) {
            Entry<V> entry = slots.get(slot);
            if (entry != null && unwanted.test(entry.value)) {
                slots.compareAndSet(slot, entry, null);
            }
        }
    }

    private static int slotOf(String sql) {
        int hash = sql.hashCode();
        return (hash ^ (hash >>> 16)) & (SLOTS - 1);
    }
}
