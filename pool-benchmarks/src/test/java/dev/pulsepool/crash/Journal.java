package dev.pulsepool.crash;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/** What the bank has told its customers, in a file that outlives it. */
final class Journal {
    /** It divides the size of a page, so a kill cannot tear an entry. */
    private static final int ENTRY_BYTES = 16;

    enum Kind {
        STARTED,
        COMMITTED,
        ROLLED_BACK,
        /** The commit failed without saying how it ended. */
        UNKNOWN,
        /** What the pools' {@code inDoubt()} add up to has changed. */
        SHOWN_IN_DOUBT,
        RESTING
    }

    private final Path file;

    Journal(Path home) throws IOException {
        file = Files.write(home.resolve("journal"), new byte[0], StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }

    void write(Kind kind, long value) {
        byte[] entry = ByteBuffer.allocate(ENTRY_BYTES)
                .putLong(kind.ordinal())
                .putLong(value)
                .array();
        try {
            Files.write(file, entry, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    List<Long> read(Kind kind) throws IOException {
        ByteBuffer entries = ByteBuffer.wrap(Files.readAllBytes(file));
        List<Long> values = new ArrayList<>();
        while (entries.remaining() >= ENTRY_BYTES) {
            boolean wanted = entries.getLong() == kind.ordinal();
            long value = entries.getLong();
            if (wanted) {
                values.add(value);
            }
        }
        return values;
    }
}
