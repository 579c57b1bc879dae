package example;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** A module's files in the local repository. A suffix is what follows the version in a file's name. */
record Published(String name) {

    static final String VERSION = System.getProperty("pulsepool.version");
    static final Path CLONE = Path.of(System.getProperty("clone"));

    Path built() {
        return CLONE.resolve(Path.of(name, "target", name + "-" + VERSION + ".jar"));
    }

    Path file(String suffix) {
        Path group = Path.of(System.getProperty("repository"), "dev", "pulsepool");
        return group.resolve(Path.of(name, VERSION, name + "-" + VERSION + suffix));
    }

    List<String> entries(String suffix) throws IOException {
        try (ZipFile jar = new ZipFile(file(suffix).toFile())) {
            return jar.stream().map(ZipEntry::getName).toList();
        }
    }

    String read(String suffix, String entry) throws IOException {
        try (FileSystem jar = FileSystems.newFileSystem(file(suffix))) {
            return Files.readString(jar.getPath(entry));
        }
    }

    DocumentContext billOfMaterials() throws IOException {
        return JsonPath.parse(Files.readString(file("-cyclonedx.json")));
    }
}
