package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.Uid;
import dev.pulsepool.PoolConfigurationException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The directory {@code xa.log-dir}, locked for this process. It holds one file for each unfinished decision. */
final class TransactionLog implements AutoCloseable {

    static final String RECORDS = "transactions";

    private static final Logger LOG = LoggerFactory.getLogger(TransactionLog.class);

    private final XaSettings settings;
    private final Path records;
    private final LogLock lock;
    private final int id;

    // Whoever touches a record holds the read lock. So none is touched once another process can have the directory.
    private final ReadWriteLock use = new ReentrantReadWriteLock();

    private TransactionLog(XaSettings settings, LogLock lock) throws IOException {
        this.settings = settings;
        this.records = settings.logDir().resolve(RECORDS);
        this.lock = lock;
        this.id = identify();
        try (Stream<Path> files = Files.list(records)) {
            for (Path file : files.filter(TransactionLog::isUnfinished).toList()) {
                Files.delete(file);
            }
        }
        Path probe = records.resolve("probe" + DurableFiles.UNFINISHED);
        DurableFiles.write(probe, new byte[1]);
        Files.delete(probe);
    }

    static TransactionLog open(XaSettings settings) {
        try {
            Files.createDirectories(settings.logDir());
            LogLock lock = new LogLock(settings.logDir());
            try {
                return new TransactionLog(settings, lock);
            } catch (IOException | RuntimeException e) {
                lock.close();
                throw e;
            }
        } catch (IOException e) {
            throw new PoolConfigurationException(
                    "xa.log-dir " + settings.logDir() + " cannot be written (" + e + "); name a directory that the"
                            + " user of this process may create and write, on storage that outlives the process",
                    e);
        }
    }

    private int identify() throws IOException {
        if (Files.exists(settings.logDir().resolve(LogIdentity.FILE))) {
            int known = LogIdentity.check(settings);
            if (!Files.isDirectory(records)) {
                throw incomplete(RECORDS);
            }
            return known;
        }
        Files.createDirectories(records);
        if (!transactions().isEmpty()) {
            throw incomplete(LogIdentity.FILE);
        }
        DurableFiles.syncParent(settings.logDir());
        return LogIdentity.create(settings);
    }

    private PoolConfigurationException incomplete(String missing) {
        return new PoolConfigurationException("xa.log-dir " + settings.logDir() + " holds a log without its \""
                + missing + "\"; put that back, or name a new directory and finish by hand the branches that are then"
                + " reported");
    }

    private static boolean isUnfinished(Path file) {
        return file.toString().endsWith(DurableFiles.UNFINISHED);
    }

    XaSettings settings() {
        return settings;
    }

    int id() {
        return id;
    }

    boolean isOpen() {
        return lock.isHeld();
    }

    Path fileOf(Uid transaction) {
        return records.resolve(transaction.fileStringForm());
    }

    /** Those that have a record, running ones included. */
    List<Uid> transactions() throws IOException {
        try (Stream<Path> files = Files.list(records)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.matches("(-?\\p{XDigit}+_){4}-?\\p{XDigit}+"))
                    .map(Uid::new)
                    .toList();
        } catch (UncheckedIOException e) {
            throw new IOException(e);
        }
    }

    /** Null only on proof that there is no record, because that rolls the transaction back. */
    @Nullable
    LogRecord read(Uid transaction) throws IOException {
        Path file = fileOf(transaction);
        use.readLock().lock();
        try {
            requireOpen();
            return LogRecord.parse(
                    Files.readAllBytes(file), Files.getLastModifiedTime(file).toInstant());
        } catch (NoSuchFileException e) {
            if (!Files.isDirectory(records) || !isStillThisLog()) {
                throw new IOException("The log in " + settings.logDir() + " was removed or replaced while in use", e);
            }
            return null;
        } finally {
            use.readLock().unlock();
        }
    }

    private boolean isStillThisLog() throws IOException {
        try {
            return LogIdentity.check(settings) == id;
        } catch (PoolConfigurationException | NoSuchFileException another) {
            return false;
        }
    }

    void write(Uid transaction, byte[] record) throws IOException {
        Path file = fileOf(transaction);
        use.readLock().lock();
        try {
            requireOpen();
            boolean first = Files.notExists(file);
            try {
                DurableFiles.write(file, record);
            } catch (IOException e) {
                if (first) {
                    // The transaction now rolls back, so no decision to commit may stay behind.
                    Files.deleteIfExists(file);
                }
                throw e;
            }
        } finally {
            use.readLock().unlock();
        }
    }

    /** Not synced: a record that comes back after a power cut is found to be finished, and removed again. */
    void remove(Uid transaction) throws IOException {
        use.readLock().lock();
        try {
            requireOpen();
            Files.deleteIfExists(fileOf(transaction));
        } finally {
            use.readLock().unlock();
        }
    }

    private void requireOpen() throws IOException {
        if (!isOpen()) {
            throw new IOException("The log in " + settings.logDir() + " is closed");
        }
    }

    @Override
    public void close() {
        use.writeLock().lock();
        try {
            lock.close();
        } catch (IOException e) {
            LOG.warn("The lock on {} could not be released", settings.logDir(), e);
        } finally {
            use.writeLock().unlock();
        }
    }
}
