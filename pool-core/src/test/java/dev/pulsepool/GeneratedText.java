package dev.pulsepool;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Text in a committed file that a test derives from the code. {@code -Ddocs.rewrite=true} brings it up to date. */
public final class GeneratedText {

    private GeneratedText() {}

    /** Checks what stands between the two marks. */
    public static void assertCurrent(Path file, String start, String expected, String end) throws IOException {
        String text = Files.readString(file).replace("\r\n", "\n");
        assertThat(text).contains(start, end);
        assertCurrent(
                file,
                text.substring(0, text.indexOf(start) + start.length()) + expected + text.substring(text.indexOf(end)));
    }

    /** Checks the whole file. */
    public static void assertCurrent(Path file, String expected) throws IOException {
        if (Boolean.getBoolean("docs.rewrite")) {
            Files.writeString(file, expected);
        }
        assertThat(file)
                .as("%s; run this test with -Ddocs.rewrite=true to update it", file)
                .usingCharset(StandardCharsets.UTF_8)
                .hasContent(expected);
    }
}
