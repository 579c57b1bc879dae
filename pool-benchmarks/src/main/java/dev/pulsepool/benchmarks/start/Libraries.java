package dev.pulsepool.benchmarks.start;

import dev.pulsepool.benchmarks.pools.Contender;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Picks from this JVM's class path what Boot's starters for the web, JDBC and the actuator would bring. */
final class Libraries {
    private static final Pattern BOOTS = artifacts("""
            spring-(aop|beans|context|core|expression|jdbc|tx|web|webmvc) spring-boot spring-boot-(?!.*validation)[a-z-]+ \
            tomcat-embed-[a-z]+ jackson-[a-z]+ micrometer-(commons|core|jakarta9|observation) HdrHistogram \
            logback-[a-z]+ log4j-(api|to-slf4j) slf4j-api jul-to-slf4j commons-logging snakeyaml jspecify \
            jakarta.annotation-api HikariCP mysql-connector-j""");
    private static final Pattern OF_HIKARI = artifacts("HikariCP");
    private static final Pattern OF_PULSE =
            artifacts("pool-core pool-spring-boot-autoconfigure pool-spring-boot-starter pool-sql-parser");

    private Libraries() {}

    /** The starter comes on top of Boot's, so HikariCP is on both class paths. */
    static List<Path> ofApplication(Contender pool) {
        return classPath()
                .filter(entry -> is(BOOTS, entry) || (pool == Contender.PULSE && is(OF_PULSE, entry)))
                .toList();
    }

    static List<Path> ofPool(Contender pool) {
        return classPath()
                .filter(entry -> is(pool == Contender.PULSE ? OF_PULSE : OF_HIKARI, entry))
                .toList();
    }

    static long bytes(List<Path> libraries) throws IOException {
        long bytes = 0;
        for (Path library : libraries) {
            try (Stream<Path> files = Files.walk(library)) {
                bytes += files.filter(Files::isRegularFile)
                        .mapToLong(file -> file.toFile().length())
                        .sum();
            }
        }
        return bytes;
    }

    private static Stream<Path> classPath() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .map(entry -> Path.of(entry).toAbsolutePath());
    }

    private static Pattern artifacts(String names) {
        return Pattern.compile("(" + names.replace(' ', '|') + ")(-\\d.*\\.jar)?");
    }

    /** A module that is not packaged yet is there as MODULE/target/classes. */
    private static boolean is(Pattern artifacts, Path entry) {
        int name = entry.getNameCount() - (entry.endsWith("target/classes") ? 3 : 1);
        return name >= 0 && artifacts.matcher(entry.getName(name).toString()).matches();
    }
}
