package dev.pulsepool.spring.xa;

import dev.pulsepool.PoolConfigurationException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Properties;

/**
 * The file that says whose log a directory is. Every branch carries the log's id, so a log can tell its own branches
 * from those of a log that was lost, whatever the clocks say.
 */
final class LogIdentity {

    static final String FILE = "log.properties";

    private static final int FORMAT = 1;

    private LogIdentity() {}

    /** Returns the new log's id, which is never the 0 that Narayana gives other resources. */
    static int create(XaSettings settings) throws IOException {
        int id = new SecureRandom().nextInt(1, Integer.MAX_VALUE);
        StringBuilder nodeName = new StringBuilder();
        settings.nodeName()
                .chars()
                .forEach(c -> nodeName.append(
                        c > ' ' && c <= '~' && c != '\\' ? Character.toString(c) : "\\u%04x".formatted(c)));
        String text = "# Pulse Pool's XA log. Do not edit it, copy it, or restore it from a backup.\n"
                + "format=" + FORMAT + "\nnode-name=" + nodeName + "\nid=" + id
                + "\ncreated=" + Instant.now().truncatedTo(ChronoUnit.SECONDS) + "\n";
        DurableFiles.write(settings.logDir().resolve(FILE), text.getBytes(StandardCharsets.US_ASCII));
        return id;
    }

    /** Returns the log's id, if this release and this node may use the log. */
    static int check(XaSettings settings) throws IOException {
        Path file = settings.logDir().resolve(FILE);
        Properties identity = new Properties();
        try (InputStream in = Files.newInputStream(file)) {
            identity.load(in);
        }
        int format = number(identity, "format", file);
        if (format > FORMAT) {
            throw new PoolConfigurationException("xa.log-dir " + settings.logDir() + " holds a log of format " + format
                    + ", and this release reads format " + FORMAT + "; run the release that wrote it, or let that"
                    + " finish all that is in doubt and then name a new directory");
        }
        String owner = identity.getProperty("node-name");
        if (!settings.nodeName().equals(owner)) {
            throw new PoolConfigurationException("xa.node-name is \"" + settings.nodeName() + "\", but the log in "
                    + settings.logDir() + " belongs to \"" + owner + "\", whose branches nobody would finish; set the"
                    + " name back. To rename a node, stop it with nothing in doubt and give it a new xa.log-dir");
        }
        return number(identity, "id", file);
    }

    private static int number(Properties identity, String key, Path file) {
        try {
            return Integer.parseInt(identity.getProperty(key, ""));
        } catch (NumberFormatException e) {
            throw new PoolConfigurationException(
                    file + " is damaged: it has no number for \"" + key + "\"; repair it, or name a new xa.log-dir"
                            + " and finish by hand the branches that are then reported",
                    e);
        }
    }
}
